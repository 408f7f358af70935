/* `raw` and `hdlc`: any request, for those who explore the protocol. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/hex.h"
#include "base/log.h"
#include "base/text.h"
#include "cli/laf/describe.h"
#include "cli/laf/laf.h"
#include "cli/report.h"
#include "laf/codec/commands.h"
#include "laf/host/image_file.h"
#include "laf/phone/shell.h"

static const char *body_text, *body_hex, *body_path;
static struct laf_frame request;
static uint8_t payload[HDLC_REQUEST_MAX];
static size_t payload_length;

static bool parse_word(const char *text, uint32_t *word)
{
	int64_t number;

	if (!text_to_int(text, 0, UINT32_MAX, &number))
		*word = (uint32_t)number;
	else if (strlen(text) == 4 && text[0] >= 'A' && text[0] <= 'Z')
		*word = LAF_TAG(text);
	else
		return false;
	return true;
}

static int load_body(uint8_t **body)
{
	const char *text = body_text ?: body_hex;
	uint64_t size = text ? strlen(text) + 1 : 0;
	autoclose int fd = body_path ? local_open(body_path, &size) : -1;

	if (!!body_text + !!body_hex + !!body_path > 1)
		return command_misuse("give only one of --body, --body-hex and --body-file");
	if (body_path && fd < 0)
		return log_fail(fd, "cannot open %s: %s", body_path, local_strerror(fd));
	if (size > LAF_READ_MAX)
		return log_fail(-EFBIG, "the body is longer than 8 MiB");
	request.body = *body = calloc(1, (size_t)size + 1);
	if (!*body)
		return log_fail(-ENOMEM, "out of memory");

	ssize_t length = body_hex ? hex_decode_loose(body_hex, *body, (size_t)size) : (ssize_t)size;
	int error = body_path ? local_read(fd, 0, *body, (size_t)size) : 0;

	if (length < 0)
		return command_misuse("--body-hex takes pairs of hex digits");
	if (body_text)
		memcpy(*body, body_text, (size_t)size);
	request.length = (uint32_t)length;
	return error ? log_fail(error, "cannot read %s: %s", body_path, local_strerror(error)) : 0;
}

static int guard_request(void)
{
	const struct laf_command *known = laf_command_find(&request);
	bool reads = request.command == LAF_TAG("READ");
	char tag[LAF_TAG_TEXT_MAX];

	if (reads && request.args[2] > LAF_READ_MAX)
		return log_fail(-EINVAL,
				"a READ of more than 8 MiB hangs the phone, so it is never sent");
	if (request.command == LAF_TAG("EXEC") && request.length > LAF_EXEC_MAX)
		return log_fail(-EINVAL, "the body of an EXEC cannot be longer than %d bytes",
				LAF_EXEC_MAX);
	if (request.command == LAF_TAG("OPEN") && request.length > LAF_OPEN_MAX)
		return log_fail(-EINVAL, "the body of an OPEN cannot be longer than %d bytes",
				LAF_OPEN_MAX);
	if (!laf_dangerous && request.command == LAF_TAG("EXEC") && shell_never_ends(request.body))
		return log_fail(-EPERM,
				"reading kmsg never ends, so it is not sent" LAF_DANGER_HINT);
	if (request.command == LAF_TAG("EXEC") && laf_guard_command(request.body) < 0)
		return -EPERM;
	if (laf_dangerous || (known && known->harmless))
		return 0;
	return log_fail(-EPERM, "%s (%s) is not sent" LAF_DANGER_HINT,
			laf_tag_text(request.command, tag),
			reads	? "past the end of a file it hangs the phone"
			: known ? known->meaning
				: "unknown");
}

static int send_request(struct laf_session *session, char **operands)
{
	struct laf_frame reply;
	int error = laf_request(session, &request, &reply);

	if (!error || error == -EREMOTEIO || error == -EPERM) {
		struct json_object *out = json_object_new_object();

		describe_frame(out, &reply);
		report_print(out);
	}
	return error ? log_fail(error, "%s failed: %s", operands[0], laf_explain(session, error))
		     : 0;
}

static int run_raw(int count, char **operands)
{
	autofree uint8_t *body = NULL;

	for (int i = 0; i < count; i++)
		if (!parse_word(operands[i], i ? &request.args[i - 1] : &request.command))
			return command_misuse("'%s' is neither four capitals nor a 32-bit number",
					      operands[i]);

	int status = load_body(&body);

	if (status)
		return status;
	return guard_request() < 0 ? -EPERM : laf_with_session(send_request, operands);
}

static int send_packet(struct laf_session *session, char **operands)
{
	uint8_t reply[HDLC_PACKET_MAX];
	ssize_t length = laf_request_hdlc(session, payload, payload_length, reply);

	if (length < 0)
		return log_fail((int)length, "the HDLC query failed: %s",
				laf_explain(session, (int)length));

	struct json_object *out = json_object_new_object();

	describe_hdlc(out, reply, (size_t)length, true);
	report_print(out);
	return 0;
}

static ssize_t parse_payload(const char *text)
{
	for (size_t i = 0; i < hdlc_query_count; i++) {
		if (!strcasecmp(text, hdlc_queries[i].name)) {
			memcpy(payload, hdlc_queries[i].payload, sizeof(hdlc_queries[i].payload));
			return sizeof(hdlc_queries[i].payload);
		}
	}
	return hex_decode_loose(text, payload, sizeof(payload));
}

static int list_queries(void)
{
	struct json_object *out = json_object_new_object();

	for (size_t i = 0; i < hdlc_query_count; i++)
		report_hex(out, hdlc_queries[i].name, hdlc_queries[i].payload,
			   sizeof(hdlc_queries[i].payload));
	report_print(out);
	return 0;
}

static int run_hdlc(int count, char **operands)
{
	uint8_t packet[HDLC_REQUEST_MAX];

	if (!count)
		return list_queries();

	ssize_t length = parse_payload(operands[0]);

	if (length <= 0 && length != -EMSGSIZE)
		return command_misuse("'%s' is neither a known query nor hex", operands[0]);
	if (length < 0 || hdlc_encode(payload, (size_t)length, packet, sizeof(packet)) < 0)
		return command_misuse("with its CRC and escapes, a packet has at most %d bytes",
				      HDLC_REQUEST_MAX);
	payload_length = (size_t)length;
	if (!laf_dangerous && !hdlc_query_find(payload, payload_length))
		return log_fail(
			-EPERM,
			"this is none of the known queries, so it is not sent" LAF_DANGER_HINT);
	return laf_with_session(send_packet, operands);
}

static const struct flag raw_flags[] = {
	FLAG_STRING("body", "TEXT", &body_text, "The body, to which a NUL is added"),
	FLAG_STRING("body-hex", "HEX", &body_hex, "The body as hex"),
	FLAG_STRING("body-file", "FILE", &body_path, "The body from a file"),
	LAF_FLAG_DANGEROUS,
};

const struct command laf_raw_command = {
	.name = "raw",
	.operands = "COMMAND [ARGUMENT]...",
	.summary = "Send one request and show the reply",
	.details = "The command and up to four arguments are each four capitals or a number.",
	.example = "handset laf raw OPCM CHEK",
	COMMAND_FLAGS(raw_flags),
	.min_operands = 1,
	.max_operands = 5,
	.run = run_raw,
};

static const struct flag hdlc_flags[] = { LAF_FLAG_DANGEROUS };

const struct command laf_hdlc_command = {
	.name = "hdlc",
	.operands = "[QUERY|HEX]",
	.summary = "Send a webdload or testmode query, or list them",
	.details = "HEX is the payload, without CRC or flag.",
	.example = "handset laf hdlc testmode-unlock",
	COMMAND_FLAGS(hdlc_flags),
	.max_operands = 1,
	.run = run_hdlc,
};
