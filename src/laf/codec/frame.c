#include "laf/codec/frame.h"

#include <errno.h>
#include <inttypes.h>

#include "base/bytes.h"
#include "base/text.h"
#include "laf/codec/crc16.h"

#define CRC_OFFSET 24

void laf_header_pack(const struct laf_frame *frame, uint8_t header[static LAF_HEADER_SIZE])
{
	struct writer out = writer_from(header, LAF_HEADER_SIZE);

	writer_le32(&out, frame->command);
	for (size_t i = 0; i < ARRAY_SIZE(frame->args); i++)
		writer_le32(&out, frame->args[i]);
	writer_le32(&out, frame->length);
	writer_le32(&out, 0);
	writer_le32(&out, ~frame->command);
	put_le16(header + CRC_OFFSET,
		 laf_crc16(laf_crc16(0, header, LAF_HEADER_SIZE), frame->body, frame->length));
}

bool laf_header_parse(const uint8_t header[static LAF_HEADER_SIZE], struct laf_frame *frame)
{
	struct reader in = reader_from(header, LAF_HEADER_SIZE);

	frame->command = reader_le32(&in);
	for (size_t i = 0; i < ARRAY_SIZE(frame->args); i++)
		frame->args[i] = reader_le32(&in);
	frame->length = reader_le32(&in);
	frame->crc = reader_le32(&in);
	frame->body = NULL;
	return reader_le32(&in) == ~frame->command;
}

uint16_t laf_frame_crc(const struct laf_frame *frame)
{
	uint8_t header[LAF_HEADER_SIZE];

	laf_header_pack(frame, header);
	return get_le16(header + CRC_OFFSET);
}

static const char *find_fault(const uint8_t *bytes, size_t length, struct laf_frame *frame)
{
	if (length < LAF_HEADER_SIZE)
		return "it is shorter than the 32 bytes of a LAF header";
	if (!laf_header_parse(bytes, frame))
		return "the header does not end with the inverse of its command";
	if (frame->length > length - LAF_HEADER_SIZE)
		return "the body is shorter than the header says";
	if (frame->length < length - LAF_HEADER_SIZE)
		return "the body is longer than the header says";
	frame->body = bytes + LAF_HEADER_SIZE;
	return frame->crc == laf_frame_crc(frame) ? NULL : "the CRC is wrong";
}

int laf_frame_parse(const uint8_t *bytes, size_t length, struct laf_frame *frame,
		    const char **cause)
{
	*cause = find_fault(bytes, length, frame);
	return *cause ? -EBADMSG : 0;
}

char *laf_tag_text(uint32_t tag, char out[static LAF_TAG_TEXT_MAX])
{
	put_le32((uint8_t *)out, tag);
	out[4] = '\0';
	for (int i = 0; i < 4; i++) {
		if (out[i] <= ' ' || out[i] > '~') {
			text_format(out, LAF_TAG_TEXT_MAX, "0x%08" PRIx32, tag);
			break;
		}
	}
	return out;
}

bool laf_is_refusal(const struct laf_frame *reply)
{
	size_t length = strlen(LAF_REFUSAL);

	/* It ends with a NUL, but a newline or nothing must not turn it into output. */
	return reply->length >= length && reply->length <= length + 2 &&
	       !memcmp(reply->body, LAF_REFUSAL, length);
}
