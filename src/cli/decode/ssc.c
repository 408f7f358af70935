#include <errno.h>

#include "cli/commands.h"
#include "cli/decode/capture.h"
#include "cli/decode/qmi_services.h"
#include "cli/decode/ssc_payload.h"

/* Both of the core's protobuf messages begin with the SUID, as field 1. */
#define PROTOBUF_MARKER 0x0A

static struct ssc_directory directory;

static const char *message_name(const struct qmi_message *message)
{
	if (message->kind != QMI_INDICATION)
		return message->id == SSC_QMI_REQUEST ? "request" : NULL;
	if (message->id == SSC_QMI_SMALL_EVENTS)
		return "small_events";
	return message->id == SSC_QMI_LARGE_EVENTS ? "large_events" : NULL;
}

static const struct tlv {
	enum qmi_kind kind;
	uint8_t type;
	const char *name;
	size_t integer_size; /* 0 if it is no integer */
} tlvs[] = {
	{ QMI_REQUEST, SSC_TLV_REQUEST, "protobuf" },
	{ QMI_REQUEST, SSC_TLV_USE_LARGE, "use_large_events", 1 },
	{ QMI_RESPONSE, SSC_TLV_RESPONSE_CLIENT, "client", 8 },
	{ QMI_RESPONSE, SSC_TLV_RESPONSE_ERROR, "core_error", 4 },
	{ QMI_INDICATION, SSC_TLV_EVENTS_CLIENT, "client", 8 },
	{ QMI_INDICATION, SSC_TLV_EVENTS, "protobuf" },
};

static const char *tlv_name(const struct qmi_message *message, uint8_t type)
{
	for (const struct tlv *tlv = tlvs; tlv < tlvs + ARRAY_SIZE(tlvs); tlv++)
		if (tlv->kind == message->kind && tlv->type == type && message_name(message))
			return tlv->name;
	return NULL;
}

static void report_integers(const struct qmi_message *message, struct json_object *out)
{
	for (const struct tlv *tlv = tlvs; tlv < tlvs + ARRAY_SIZE(tlvs); tlv++) {
		struct reader value = qmi_tlv(message, tlv->type);
		uint8_t bytes[8] = { 0 };

		if (tlv->kind != message->kind || !value.left || value.left != tlv->integer_size)
			continue;
		reader_copy(&value, bytes, value.left);
		report_uint(out, tlv->name, get_le64(bytes));
	}
}

static int describe(const struct qmi_message *message, struct json_object *out, const char **cause)
{
	struct ssc_bytes protobuf;

	if (!message_name(message))
		return 0;
	report_integers(message, out);
	if (message->kind == QMI_RESPONSE)
		return 0;
	*cause = "its protobuf TLV is missing, or not as long as it says";
	return ssc_unwrap(message, &protobuf) ?: ssc_report(&directory, protobuf, out, cause);
}

static bool recognizes(const struct qmi_message *message)
{
	struct ssc_request request;
	struct ssc_bytes protobuf;

	return !ssc_unwrap(message, &protobuf) &&
	       (!ssc_events_sender(protobuf, &request.suid) ||
		!ssc_decode(protobuf, SSC_REQUEST_FIELDS, &request));
}

static const struct qmi_service_decoder service = { SSC_SERVICE, "ssc",	   message_name,
						    tlv_name,	 describe, recognizes };

const struct qmi_service_table ssc_service_table = { &service, 1 };

static int decode(const uint8_t *bytes, size_t length, struct json_object *out, const char **cause)
{
	struct qmi_message message;

	if (qmi_message_parse(bytes, length, &message, cause) < 0) {
		if (qrtr_report(bytes, length, out))
			return 0;
		if (!length || bytes[0] != PROTOBUF_MARKER)
			return -EBADMSG;
		return ssc_report(&directory, (struct ssc_bytes){ bytes, length }, out, cause);
	}
	*cause = "it is a QMI message of another service; try 'handset decode qmi'";
	if (!message_name(&message))
		return -ENOMSG;
	qmi_report_header(&message, out);
	return describe(&message, out, cause);
}

static int run(int count, char **operands)
{
	return capture_decode(count, operands, decode);
}

const struct command decode_ssc_command = {
	.name = "ssc",
	.operands = CAPTURE_OPERAND,
	.summary = "Print the traffic of a Snapdragon Sensor Core",
	.details =
		"The input is hex, a \\x.. string, or a log made by strace -xx -s 65536. Messages\n"
		"may come with or without their QMI envelope. Sensors are named from the lookups\n"
		"and attributes that came earlier in the input.",
	.example = "strace -f -xx -s 65536 -e trace=network -p PID 2>&1 | handset decode ssc -",
	.min_operands = 1,
	.max_operands = OPERANDS_ANY,
	.run = run,
};
