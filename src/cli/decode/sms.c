#include "modem/codec/sms/sms.h"
#include "cli/commands.h"
#include "cli/decode/capture.h"
#include "cli/report.h"

static bool without_centre;

static const char *const type_names[] = {
	[SMS_DELIVER] = "deliver",
	[SMS_SUBMIT] = "submit",
	[SMS_STATUS_REPORT] = "status-report",
};

static const char *const encoding_names[] = {
	[SMS_GSM7] = "gsm7",
	[SMS_8BIT] = "8bit",
	[SMS_UCS2] = "ucs2",
};

static void report_content(const struct sms *sms, struct json_object *out)
{
	char text[SMS_TEXT_SIZE];

	report_int(out, "pid", sms->protocol);
	report_int(out, "dcs", sms->coding);
	report_string(out, "encoding", encoding_names[sms_encoding(sms)]);
	if (sms_class(sms) >= 0)
		report_int(out, "class", sms_class(sms));
	if (sms->concat.total)
		report_format(out, "concat", "%d:%d/%d", sms->concat.reference, sms->concat.part,
			      sms->concat.total);
	if (sms->has_ports)
		report_format(out, "ports", "%d>%d", sms->source_port, sms->destination_port);
	sms_text(sms, text);
	report_string(out, "text", text);
}

static int decode(const uint8_t *bytes, size_t length, struct json_object *out, const char **cause)
{
	char time[SMS_TIME_SIZE];
	struct sms sms;
	int error = (without_centre ? sms_decode_tpdu : sms_decode)(bytes, length, &sms, cause);

	if (error) {
		if (!without_centre && !sms_decode_tpdu(bytes, length, &sms, NULL))
			*cause = "the PDU is malformed, or lacks the SMSC field: try --no-smsc";
		return error;
	}
	report_string(out, "type", type_names[sms.type]);
	if (sms.centre.text[0])
		report_string(out, "smsc", sms.centre.text);
	report_string(out, "address", sms.address.text);
	if (sms.type != SMS_DELIVER)
		report_int(out, "mr", sms.reference);
	if (sms.type != SMS_SUBMIT)
		report_string(out, "time", sms_time_format(&sms.time, time));
	if (sms.type == SMS_STATUS_REPORT) {
		report_string(out, "discharge", sms_time_format(&sms.discharge, time));
		report_int(out, "status", sms.status);
	}
	if (sms.type != SMS_STATUS_REPORT || sms.length)
		report_content(&sms, out);
	return 0;
}

static int run(int count, char **operands)
{
	return capture_decode(count, operands, decode);
}

static const struct flag flags[] = {
	FLAG_BOOL("no-smsc", &without_centre, "The PDU does not start with the SMSC field"),
};

const struct command decode_sms_command = {
	.name = "sms",
	.operands = CAPTURE_OPERAND,
	.summary = "Decode SMS PDUs: deliveries, submissions and status reports",
	.details = "\"concat\" is reference:part/total, and \"ports\" is source>destination.\n"
		   "8-bit data is shown as hex.",
	.example = "handset decode sms 0001000B915155550501F0000005E8329BFD06",
	COMMAND_FLAGS(flags),
	.min_operands = 1,
	.max_operands = OPERANDS_ANY,
	.run = run,
};
