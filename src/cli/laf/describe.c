#include "cli/laf/describe.h"

#include <inttypes.h>

#include "base/bytes.h"
#include "base/text.h"
#include "cli/report.h"
#include "laf/codec/commands.h"
#include "laf/codec/hdlc.h"
#include "laf/codec/properties.h"

#define TESTMODE_PREFIX_SIZE 3

void describe_properties(struct json_object *out, const uint8_t *block)
{
	char text[LAF_PROPERTY_TEXT_MAX];

	for (size_t i = 0; i < laf_property_count; i++) {
		const char *name = laf_properties[i].name;

		if (laf_properties[i].width)
			report_string(out, name,
				      laf_property_text(block, name, text, sizeof(text)));
		else
			report_uint(out, name, laf_property_number(block, name));
	}
}

static void describe_tag(struct json_object *out, const char *key, uint32_t tag)
{
	char text[LAF_TAG_TEXT_MAX];

	report_string(out, key, laf_tag_text(tag, text));
}

static void describe_text_body(struct json_object *out, const char *key,
			       const struct laf_frame *frame)
{
	report_format(out, key, "%.*s", (int)frame->length, (const char *)frame->body);
}

static void describe_body(struct json_object *out, const struct laf_frame *frame)
{
	uint32_t command = frame->command;
	struct laf_frame request;

	if (command == LAF_TAG("EXEC")) {
		describe_text_body(out, "text", frame);
		report_bool(out, "refused", laf_is_refusal(frame));
	} else if (command == LAF_TAG("OPEN") || command == LAF_TAG("UNLK") ||
		   command == LAF_TAG("DIFF")) {
		describe_text_body(out, "path", frame);
	} else if (command == LAF_TAG("INFO") && frame->length == LAF_PROPERTIES_SIZE) {
		describe_properties(report_object(out, "properties"), frame->body);
	} else if (command == LAF_TAG("FAIL") && frame->length == LAF_HEADER_SIZE &&
		   laf_header_parse(frame->body, &request)) {
		describe_tag(out, "request", request.command);
	}
	report_hex(out, "body", frame->body, frame->length);
}

void describe_frame(struct json_object *out, const struct laf_frame *frame)
{
	const struct laf_command *known = laf_command_find(frame);
	char first[LAF_TAG_TEXT_MAX];

	describe_tag(out, "command", frame->command);
	if (strlen(laf_tag_text(frame->args[0], first)) == 4)
		report_string(out, "subcommand", first);
	report_string(out, "meaning", known ? known->meaning : "unknown");

	struct json_object *args = report_array(out, "args");

	for (size_t i = 0; i < ARRAY_SIZE(frame->args); i++) {
		const char *name = known ? known->names[i] : NULL;
		uint8_t wire[4];

		report_uint(args, NULL, frame->args[i]);
		put_le32(wire, frame->args[i]);
		if (name && !strcmp(name, "challenge"))
			report_hex(out, name, wire, sizeof(wire));
		else if (name && strstr(name, "version"))
			report_format(out, name, "0x%08" PRIx32, frame->args[i]);
		else if (name)
			report_uint(out, name, frame->args[i]);
	}
	if (frame->command == LAF_TAG("FAIL")) {
		report_format(out, "code", "0x%08" PRIx32, frame->args[0]);
		report_string(out, "error", laf_failure_name(frame->args[0]));
	}
	report_uint(out, "length", frame->length);
	report_format(out, "crc", "0x%04" PRIx32, frame->crc);
	if (frame->length)
		describe_body(out, frame);
}

/* The layout of replies is not documented beyond their start, but they are mostly strings. */
static void describe_strings(struct json_object *out, const uint8_t *bytes, size_t length)
{
	struct json_object *strings = NULL;

	for (size_t start = 0, end; start < length; start = end + 1) {
		for (end = start; end < length && bytes[end] >= ' ' && bytes[end] <= '~';)
			end++;
		if (end - start < 3)
			continue;
		strings = strings ?: report_array(out, "strings");
		report_format(strings, NULL, "%.*s", (int)(end - start),
			      (const char *)bytes + start);
	}
}

static const char *status_name(uint8_t status)
{
	static const char *const names[256] = {
		[0x00] = "ok",
		[0x01] = "failed",
		[0x02] = "invalid parameter",
		[0x05] = "internal error",
		[0xFF] = "invalid command",
	};

	return names[status] ?: "unknown";
}

void describe_hdlc(struct json_object *out, const uint8_t *payload, size_t length, bool is_reply)
{
	const struct hdlc_query *query = is_reply ? NULL : hdlc_query_find(payload, length);

	if (payload[0] == HDLC_WEBDLOAD || payload[0] == HDLC_TESTMODE)
		report_string(out, "command",
			      payload[0] == HDLC_WEBDLOAD ? "webdload" : "testmode");
	else
		report_format(out, "command", "0x%02x", payload[0]);
	if (query)
		report_string(out, "query", query->name);
	else if (payload[0] == HDLC_TESTMODE && length > TESTMODE_PREFIX_SIZE)
		report_string(out, "status", status_name(payload[TESTMODE_PREFIX_SIZE]));
	describe_strings(out, payload, length);
	report_hex(out, "payload", payload, length);
}

void describe_kdz_image(struct json_object *out, const struct kdz_image *image)
{
	report_string(out, "name", image->label);
	report_uint(out, "lun", image->chunks->lun);
	report_uint(out, "first_sector", image->first_sector);
	report_uint(out, "size", image->size);
	report_uint(out, "chunks", image->chunk_count);
	if (image->chunks->variant)
		report_string(out, "variant_of", image->chunks->partition);
}
