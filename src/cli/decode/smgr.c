#include <errno.h>

#include "base/text.h"
#include "cli/commands.h"
#include "cli/decode/capture.h"
#include "cli/decode/qmi_services.h"
#include "sensors/drivers/smgr/kinds.h"
#include "sensors/drivers/smgr/protocol.h"

/* By sensor id: those that phones are known to use, until a list in the input says otherwise. */
static char kinds[UINT8_MAX + 1][16] = {
	[0x00] = "ACCEL",
	[0x0A] = "GYRO",
	[0x14] = "MAG",
	[0x28] = "PROX_LIGHT",
};

static int report_subject(const struct qmi_message *message, const char *key, size_t size,
			  struct json_object *out)
{
	struct reader in = qmi_tlv(message, SMGR_TLV_SUBJECT);

	report_uint(out, key, size == 1 ? reader_u8(&in) : reader_le16(&in));
	return reader_ok(&in) ? 0 : -EBADMSG;
}

static int report_group_request(const struct qmi_message *message, struct json_object *out)
{
	return report_subject(message, "group", 2, out);
}

static int report_group(const struct qmi_message *message, struct json_object *out)
{
	struct reader group = qmi_tlv(message, SMGR_TLV_GROUP);
	struct reader in = qmi_tlv(message, SMGR_TLV_GROUP_DATA);
	struct reader data = reader_slice(&in, reader_le16(&in));

	report_uint(out, "group", reader_le16(&group));
	if (!reader_ok(&group) || !reader_ok(&data))
		return -EBADMSG;
	report_uint(out, "length", data.left);
	report_hex(out, "data", data.at, data.left);
	return 0;
}

static int report_list(const struct qmi_message *message, struct json_object *out)
{
	struct json_object *sensors = report_array(out, "sensors");
	struct smgr_entries entries;
	struct smgr_listed listed;
	int error = smgr_parse_list(message, &entries);

	while (!error && smgr_next_listed(&entries, &listed)) {
		struct json_object *sensor = report_object(sensors, NULL);

		report_uint(sensor, "sensor", listed.sensor);
		report_string(sensor, "kind", listed.kind);
		text_copy(kinds[listed.sensor], sizeof(kinds[0]), listed.kind);
	}
	return error;
}

static const struct smgr_kind *report_data_type(uint8_t sensor, uint8_t data_type,
						struct json_object *out)
{
	const struct smgr_kind *kind = smgr_kind_find(kinds[sensor], data_type);

	report_uint(out, "sensor", sensor);
	report_uint(out, "data_type", data_type);
	if (kind)
		report_string(out, "meaning", kind->name);
	return kind;
}

static int report_describe_request(const struct qmi_message *message, struct json_object *out)
{
	return report_subject(message, "sensor", 1, out);
}

static int report_descriptions(const struct qmi_message *message, struct json_object *out)
{
	struct json_object *list = report_array(out, "descriptions");
	struct smgr_description description;
	struct smgr_entries entries;
	int error = smgr_parse_descriptions(message, &entries);

	while (!error && smgr_next_description(&entries, &description)) {
		struct json_object *entry = report_object(list, NULL);

		report_data_type(description.sensor, description.data_type, entry);
		report_string(entry, "name", description.name);
		report_string(entry, "vendor", description.vendor);
		report_uint(entry, "max_rate_hz", description.max_rate_hz);
		report_uint(entry, "current_ua", description.current_ua);
		report_float(entry, "range", (float)description.range / SMGR_ONE);
		report_float(entry, "resolution", (float)description.resolution / SMGR_ONE);

		struct json_object *rates = report_array(entry, "rates_hz");

		for (size_t i = 0; i < description.rate_count; i++)
			report_uint(rates, NULL, description.rates_hz[i]);
	}
	return error;
}

static int report_report_request(const struct qmi_message *message, struct json_object *out)
{
	struct smgr_report_request request;
	struct smgr_item item;

	if (smgr_parse_report_request(message, &request) < 0)
		return -EBADMSG;
	report_uint(out, "report", request.report);
	if (request.action == SMGR_ADD || request.action == SMGR_DELETE)
		report_string(out, "action", request.action == SMGR_ADD ? "add" : "delete");
	else
		report_format(out, "action", "%u", request.action);
	report_float(out, "report_rate_hz", (float)request.report_rate / SMGR_ONE);

	struct json_object *items = report_array(out, "items");

	while (smgr_next_item(&request.items, &item)) {
		struct json_object *entry = report_object(items, NULL);

		report_data_type(item.sensor, item.data_type, entry);
		report_uint(entry, "rate_hz", item.rate_hz);
	}
	return 0;
}

static int report_acknowledgement(const struct qmi_message *message, struct json_object *out)
{
	struct reader report = qmi_tlv(message, SMGR_TLV_REPORT_ID);
	struct reader acknowledgement = qmi_tlv(message, SMGR_TLV_ACKNOWLEDGEMENT);

	if (reader_left(&report))
		report_uint(out, "report", reader_u8(&report));
	if (reader_left(&acknowledgement))
		report_uint(out, "acknowledgement", reader_u8(&acknowledgement));
	return 0;
}

static void report_sample(const struct smgr_kind *kind, const int32_t sample[static 3],
			  struct json_object *out)
{
	struct json_object *list = report_array(out, "raw");
	float values[3];

	for (size_t i = 0; i < 3; i++)
		report_int(list, NULL, sample[i]);
	if (!kind)
		return;
	list = report_array(out, "values");
	for (size_t i = 0, count = smgr_kind_convert(kind, sample, values); i < count; i++)
		report_float(list, NULL, values[i]);
}

static int report_samples(const struct qmi_message *message, struct json_object *out)
{
	struct smgr_samples samples;
	int32_t sample[3];

	if (smgr_parse_samples(message, &samples) < 0)
		return -EBADMSG;
	report_uint(out, "report", samples.report);

	const struct smgr_kind *kind = report_data_type(samples.sensor, samples.data_type, out);

	report_uint(out, "ticks", samples.ticks);

	struct json_object *list = report_array(out, "samples");

	while (smgr_next_sample(&samples.entries, sample))
		report_sample(kind, sample, report_object(list, NULL));
	return 0;
}

static const struct form {
	enum smgr_message id;
	enum qmi_kind kind;
	const char *name;
	int (*report)(const struct qmi_message *message, struct json_object *out);
} forms[] = {
	{ SMGR_READ_GROUP, QMI_REQUEST, "read_group", report_group_request },
	{ SMGR_READ_GROUP, QMI_RESPONSE, "read_group", report_group },
	{ SMGR_LIST, QMI_REQUEST, "list" },
	{ SMGR_LIST, QMI_RESPONSE, "list", report_list },
	{ SMGR_DESCRIBE, QMI_REQUEST, "describe", report_describe_request },
	{ SMGR_DESCRIBE, QMI_RESPONSE, "describe", report_descriptions },
	{ SMGR_REPORT, QMI_REQUEST, "report", report_report_request },
	{ SMGR_REPORT, QMI_RESPONSE, "report", report_acknowledgement },
	{ SMGR_SAMPLES, QMI_INDICATION, "samples", report_samples },
};

static const struct form *form_of(const struct qmi_message *message)
{
	for (size_t i = 0; i < ARRAY_SIZE(forms); i++)
		if (forms[i].id == message->id && forms[i].kind == message->kind)
			return &forms[i];
	return NULL;
}

static const char *message_name(const struct qmi_message *message)
{
	return form_of(message) ? form_of(message)->name : NULL;
}

static int describe(const struct qmi_message *message, struct json_object *out, const char **cause)
{
	const struct form *form = form_of(message);
	struct reader own = qmi_tlv(message, QMI_TLV_RESULT);
	struct reader group = qmi_tlv(message, SMGR_TLV_GROUP);
	int result = message->kind == QMI_RESPONSE ? smgr_result(message) : 0;

	*cause = "its result is missing, or has neither two nor four bytes";
	if (result < 0)
		return result;
	/* The header has the four-byte form already. */
	if (message->kind == QMI_RESPONSE && own.left == 2) {
		report_string(out, "result", result ? "failure" : "success");
		if (own.at[1])
			report_uint(out, "error", own.at[1]);
	}
	if (result && message->id == SMGR_READ_GROUP && group.left == 2)
		report_uint(out, "group", reader_le16(&group));
	*cause = "one of its TLVs is missing, or shorter than its counts say";
	return form && form->report && !result ? form->report(message, out) : 0;
}

static const struct qmi_service_decoder services[] = {
	{ SMGR_SERVICE, "smgr", message_name, NULL, describe },
	{ SMGR_REGISTRY_SERVICE, "smgr-registry", message_name, NULL, describe },
};

const struct qmi_service_table smgr_service_table = { services, ARRAY_SIZE(services) };

static int decode(const uint8_t *bytes, size_t length, struct json_object *out, const char **cause)
{
	struct qmi_message message;

	if (qmi_message_parse(bytes, length, &message, cause) < 0)
		return qrtr_report(bytes, length, out) ? 0 : -EBADMSG;
	*cause = "it is no known message of the Sensor Manager; try 'handset decode qmi'";
	if (!form_of(&message))
		return -ENOMSG;
	qmi_report_header(&message, out);
	report_string(out, "message_name", message_name(&message));
	return describe(&message, out, cause);
}

static int run(int count, char **operands)
{
	return capture_decode(count, operands, decode);
}

const struct command decode_smgr_command = {
	.name = "smgr",
	.operands = CAPTURE_OPERAND,
	.summary = "Print the traffic of a Qualcomm Sensor Manager and its registry",
	.details =
		"The input is hex, a \\x.. string, or a log made by strace -xx -s 65536. Samples\n"
		"come as they were sent, and as values in Android's units and axes.",
	.example = "handset decode smgr 00 0100 0600 0400 01 0100 28",
	.min_operands = 1,
	.max_operands = OPERANDS_ANY,
	.run = run,
};
