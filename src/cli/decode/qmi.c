#include <errno.h>
#include <strings.h>

#include "base/text.h"
#include "cli/commands.h"
#include "cli/decode/capture.h"
#include "cli/decode/qmi_services.h"
#include "qmi/qmux.h"
#include "qmi/qrtr.h"

#define UNKNOWN_SERVICE UINT32_MAX

static const char *service_option;
static uint32_t chosen_service = UNKNOWN_SERVICE;

/* All decoders that the build has, by index; NULL past the last. */
static const struct qmi_service_decoder *decoder_at(size_t index)
{
	static const struct qmi_service_table *const tables[] = { &ssc_service_table,
								  &smgr_service_table,
								  &modem_service_table };

	for (size_t i = 0; i < ARRAY_SIZE(tables); i++) {
		size_t count = tables[i] ? tables[i]->count : 0;

		if (index < count)
			return &tables[i]->services[index];
		index -= count;
	}
	return NULL;
}

static const struct qmi_service_decoder *decoder_for(uint32_t service)
{
	static const struct qmi_service_decoder nameless;
	const struct qmi_service_decoder *decoder;

	for (size_t i = 0; (decoder = decoder_at(i)); i++)
		if (decoder->number == service)
			return decoder;
	return &nameless;
}

static uint32_t guess_service(const struct qmi_message *message)
{
	const struct qmi_service_decoder *decoder;

	for (size_t i = 0; (decoder = decoder_at(i)); i++)
		if (decoder->recognizes && decoder->recognizes(message))
			return decoder->number;
	return UNKNOWN_SERVICE;
}

static void report_name(struct json_object *out, const char *key, const char *name)
{
	if (name)
		report_string(out, key, name);
}

static void report_service(uint32_t service, struct json_object *out)
{
	report_uint(out, "service", service);
	report_name(out, "service_name", decoder_for(service)->name);
}

bool qrtr_report(const uint8_t *bytes, size_t length, struct json_object *out)
{
	static const char *const commands[] = {
		[QRTR_BYE] = "bye",
		[QRTR_NEW_SERVER] = "new_server",
		[QRTR_DEL_SERVER] = "del_server",
		[QRTR_DEL_CLIENT] = "del_client",
		[QRTR_NEW_LOOKUP] = "new_lookup",
		[QRTR_DEL_LOOKUP] = "del_lookup",
	};
	struct qrtr_control packet;

	if (qrtr_control_parse(bytes, length, &packet) < 0)
		return false;
	report_string(out, "qrtr", commands[packet.command]);
	if (packet.command != QRTR_BYE && packet.command != QRTR_DEL_CLIENT) {
		report_service(packet.service, out);
		report_uint(out, "version", packet.version);
		report_uint(out, "instance", packet.instance);
	}
	report_uint(out, "node", packet.node);
	report_uint(out, "port", packet.port);
	return true;
}

void qmi_report_header(const struct qmi_message *message, struct json_object *out)
{
	static const char *const kinds[] = {
		[QMI_REQUEST] = "request",
		[QMI_RESPONSE] = "response",
		[QMI_INDICATION] = "indication",
	};
	int error = message->kind == QMI_RESPONSE ? qmi_result(message) : -ENOMSG;

	report_string(out, "kind", kinds[message->kind]);
	report_uint(out, "transaction", message->transaction);
	report_uint(out, "message", message->id);
	if (error >= 0)
		report_string(out, "result", error ? "failure" : "success");
	if (error > 0) {
		report_int(out, "error", error);
		report_name(out, "error_name", qmi_error_name(error));
	}
}

int qmi_report(uint32_t service, const struct qmi_message *message, struct json_object *out,
	       const char **cause)
{
	const struct qmi_service_decoder *decoder = decoder_for(service);
	struct reader tlvs = message->tlvs, value;
	uint8_t type;

	if (service != UNKNOWN_SERVICE)
		report_service(service, out);
	qmi_report_header(message, out);
	if (decoder->message_name)
		report_name(out, "message_name", decoder->message_name(message));

	struct json_object *list = report_array(out, "tlvs");

	while (qmi_tlv_next(&tlvs, &type, &value)) {
		struct json_object *tlv = report_object(list, NULL);

		report_uint(tlv, "type", type);
		if (decoder->tlv_name)
			report_name(tlv, "name", decoder->tlv_name(message, type));
		report_uint(tlv, "length", value.left);
		report_hex(tlv, "value", value.at, value.left);
	}
	return decoder->describe ? decoder->describe(message, out, cause) : 0;
}

static int decode(const uint8_t *bytes, size_t length, struct json_object *out, const char **cause)
{
	struct qmi_message message;

	if (qmux_report && length && bytes[0] == QMUX_MARKER)
		return qmux_report(bytes, length, out, cause);
	if (qmi_message_parse(bytes, length, &message, cause) < 0)
		return qrtr_report(bytes, length, out) ? 0 : -EBADMSG;
	return qmi_report(service_option ? chosen_service : guess_service(&message), &message, out,
			  cause);
}

static int choose_service(void)
{
	const struct qmi_service_decoder *decoder;
	char names[256] = "";
	int64_t number;

	if (!text_to_int(service_option, 0, INT32_MAX, &number)) {
		chosen_service = (uint32_t)number;
		return 0;
	}
	for (size_t i = 0; (decoder = decoder_at(i)); i++) {
		size_t length = strlen(names);

		if (!strcasecmp(decoder->name, service_option)) {
			chosen_service = decoder->number;
			return 0;
		}
		text_format(names + length, sizeof(names) - length, ", %s", decoder->name);
	}
	return command_misuse("'%s' is no QMI service; give one of: a number%s", service_option,
			      names);
}

static int run(int count, char **operands)
{
	return (service_option ? choose_service() : 0) ?: capture_decode(count, operands, decode);
}

static const struct flag flags[] = {
	FLAG_STRING("service", "NAME", &service_option,
		    "The service of bare messages, by name or number"),
};

const struct command decode_qmi_command = {
	.name = "qmi",
	.operands = CAPTURE_OPERAND,
	.summary = "Print QMI messages and packets of QRTR's name service",
	.details = "The input is hex, a \\x.. string, or a log made by strace -xx -s 65536.",
	.example = "handset decode qmi 02 0100 2000 0700 02 0400 0000 0000",
	COMMAND_FLAGS(flags),
	.min_operands = 1,
	.max_operands = OPERANDS_ANY,
	.run = run,
};
