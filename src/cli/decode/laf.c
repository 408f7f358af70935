/* `handset decode laf` and `handset decode hdlc`. */
#include "cli/commands.h"
#include "cli/decode/capture.h"
#include "cli/laf/describe.h"
#include "laf/codec/hdlc.h"

static int decode_frame(const uint8_t *bytes, size_t length, struct json_object *out,
			const char **cause)
{
	struct laf_frame frame;
	int error = laf_frame_parse(bytes, length, &frame, cause);

	if (!error)
		describe_frame(out, &frame);
	return error;
}

static int decode_packet(const uint8_t *bytes, size_t length, struct json_object *out,
			 const char **cause)
{
	uint8_t payload[HDLC_PACKET_MAX];
	ssize_t size = hdlc_decode(bytes, length, payload, cause);

	if (size < 0)
		return (int)size;
	describe_hdlc(out, payload, (size_t)size, false);
	return 0;
}

static int run_laf(int count, char **operands)
{
	return capture_decode(count, operands, decode_frame);
}

static int run_hdlc(int count, char **operands)
{
	return capture_decode(count, operands, decode_packet);
}

const struct command decode_laf_command = {
	.name = "laf",
	.operands = CAPTURE_OPERAND,
	.summary = "Decode frames of LG's download mode",
	.example = "handset decode laf 48454c4f010000010000000000000000000000000000000"
		   "05cb10000b7bab3b0",
	.min_operands = 1,
	.max_operands = OPERANDS_ANY,
	.run = run_laf,
};

const struct command decode_hdlc_command = {
	.name = "hdlc",
	.operands = CAPTURE_OPERAND,
	.summary = "Decode HDLC packets of LG's download mode",
	.example = "handset decode hdlc efa000007af57e",
	.min_operands = 1,
	.max_operands = OPERANDS_ANY,
	.run = run_hdlc,
};
