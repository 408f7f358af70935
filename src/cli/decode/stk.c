#include <errno.h>

#include "cli/commands.h"
#include "cli/decode/capture.h"
#include "cli/modem/describe_services.h"

static int decode(const uint8_t *bytes, size_t length, struct json_object *out, const char **cause)
{
	struct stk_message message;

	if ((*cause = stk_parse(bytes, length, &message)))
		return -EBADMSG;
	describe_toolkit(out, &message);
	return 0;
}

static int run(int count, char **operands)
{
	return capture_decode(count, operands, decode);
}

const struct command decode_stk_command = {
	.name = "stk",
	.operands = CAPTURE_OPERAND,
	.summary = "Decode commands, responses and envelopes of the SIM toolkit",
	.details =
		"A command begins with D0, an envelope with D1 to DF, and a response with 81 or 01.",
	.example = "handset decode stk D00E8103012180820281028D03044869",
	.min_operands = 1,
	.max_operands = OPERANDS_ANY,
	.run = run,
};
