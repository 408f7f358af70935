#include <errno.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "base/text_file.h"
#include "cli/modem/session.h"
#include "modem/codec/sms/concat.h"

#define TEXT_MAX (SMS_PARTS_MAX * SMS_TEXT_SIZE)

static bool wants_report;

/* As lines, so that the file's encoding and line ends do not become a part of the message. */
static int read_text(char *text, size_t size)
{
	struct writer out = writer_from(text, size);
	struct text_file *file = NULL;
	int result = text_file_open("-", size, &file);
	char *line;

	while (result >= 0 && writer_ok(&out) && (result = text_file_read_line(file, &line)) > 0) {
		writer_bytes(&out, line, strlen(line));
		writer_u8(&out, '\n');
	}
	if (file)
		text_file_close(file);
	if (result < 0 || !writer_ok(&out))
		return log_fail(-EIO, "cannot read the message: %s",
				result < 0 ? text_file_strerror(result) : "it is too long");
	text[out.length ? out.length - 1 : 0] = '\0';
	return 0;
}

static int send_parts(const struct sms *parts, int count)
{
	struct json_object *out = json_object_new_object(), *references;
	struct modem_request request;
	char action[48] = "send the message";

	report_int(out, "parts", count);
	references = report_array(out, "references");
	for (int i = 0; i < count; i++) {
		ssize_t length = sms_encode(&parts[i], request.in.sms.pdu.bytes);

		request.in.sms.pdu.length = length < 0 ? 0 : (size_t)length;
		request.in.sms.more = i + 1 < count;
		if (count > 1)
			text_format(action, sizeof(action), "send part %d of %d", i + 1, count);
		if (session_do(&request, MODEM_SEND_SMS, action)) {
			json_object_put(out);
			return -EIO;
		}
		report_int(references, NULL, request.out.number);
	}
	report_print(out);
	return 0;
}

static int send_text(int count, char **operands)
{
	struct sms model = {
		.type = SMS_SUBMIT,
		.wants_report = wants_report,
		.concat.reference = (uint8_t)(clock_now_ns() / NS_PER_US),
	};
	bool from_input = strcmp(operands[1], "-") == 0;
	autofree char *input = from_input ? malloc(TEXT_MAX) : NULL;
	autofree struct sms *parts = NULL;

	if (sms_address_set_number(&model.address, operands[0]) < 0)
		return command_misuse("a recipient is 1 to 20 digits, after an optional +");
	if (from_input && (!input || read_text(input, TEXT_MAX) < 0))
		return -EIO;

	int result = sms_split_text(&model, from_input ? input : operands[1], &parts);

	if (result < 0)
		return log_fail(result, "cannot send the message: %s",
				result == -EILSEQ     ? "it is not UTF-8"
				: result == -EMSGSIZE ? "it needs more than 255 parts"
						      : strerror(-result));
	return send_parts(parts, result);
}

SESSION_COMMAND(send_text)

static const struct flag flags[] = {
	FLAG_BOOL("report", &wants_report, "Ask for a delivery report, which 'sms list' will show"),
};

const struct command modem_sms_send_command = {
	.name = "send",
	.operands = "NUMBER TEXT|-",
	.summary = "Send a text, in as many parts as it needs",
	.example = "handset modem --device /dev/ttyUSB2 sms send +15555550100 'On my way'",
	COMMAND_FLAGS(flags),
	.min_operands = 2,
	.max_operands = 2,
	.run = run_send_text,
};
