#include "modem/codec/cbs.h"
#include "cli/commands.h"
#include "cli/decode/capture.h"
#include "cli/modem/describe.h"

static int decode(const uint8_t *bytes, size_t length, struct json_object *out, const char **cause)
{
	struct cbs_page pages[CBS_PAGES_MAX];
	int count = cbs_decode(bytes, length, false, pages, cause);

	if (count < 0)
		return count;
	report_uint(out, "length", length);
	describe_broadcast(out, pages, (size_t)count);
	return 0;
}

static int run(int count, char **operands)
{
	return capture_decode(count, operands, decode);
}

const struct command decode_cbs_command = {
	.name = "cbs",
	.operands = CAPTURE_OPERAND,
	.summary = "Decode cell broadcasts and public warnings",
	.details =
		"It takes a GSM page, whole or cut short, an ETWS primary notice or a UMTS message.",
	.example = "handset decode cbs 4000111C0111D4F29C0E",
	.min_operands = 1,
	.max_operands = OPERANDS_ANY,
	.run = run,
};
