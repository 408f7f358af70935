#include "sensors/drivers/ssc/wire.h"

#include <errno.h>
#include <pb_decode.h>
#include <pb_encode.h>

#include "base/utf8.h"

/* nanopb has checked the length. */
static bool read_in_place(pb_istream_t *stream, pb_byte_t *out, size_t count)
{
	memcpy(out, stream->state, count);
	stream->state = (uint8_t *)stream->state + count;
	return true;
}

static pb_istream_t stream_over(struct ssc_bytes in)
{
	return (pb_istream_t){ read_in_place, (void *)in.data, in.length };
}

bool ssc_bytes_in_place(pb_istream_t *istream, pb_ostream_t *ostream, const pb_field_t *field)
{
	struct ssc_bytes *bytes = field->pData;

	if (ostream) {
		if (!bytes->data && PB_HTYPE(field->type) == PB_HTYPE_OPTIONAL)
			return true;
		return pb_encode_tag_for_field(ostream, field) &&
		       pb_encode_string(ostream, bytes->data ?: (const uint8_t *)"", bytes->length);
	}

	/* A number where bytes belong comes in a stream of nanopb's own, over its stack. */
	if (istream->callback != read_in_place)
		return false;
	*bytes = (struct ssc_bytes){ istream->state, istream->bytes_left };
	istream->state = (uint8_t *)istream->state + istream->bytes_left;
	istream->bytes_left = 0;
	return true;
}

static bool read_value(pb_istream_t *stream, struct ssc_field *field)
{
	uint32_t word = 0;

	switch (field->wire) {
	case PB_WT_VARINT:
		return pb_decode_varint(stream, &field->number);
	case PB_WT_64BIT:
		return pb_decode_fixed64(stream, &field->number);
	case PB_WT_32BIT:
		if (!pb_decode_fixed32(stream, &word))
			return false;
		field->number = word;
		return true;
	case PB_WT_STRING:
		if (!pb_decode_varint32(stream, &word) || word > stream->bytes_left)
			return false;
		field->bytes = (struct ssc_bytes){ stream->state, word };
		return true;
	default:
		return false;
	}
}

int ssc_next_field(struct ssc_bytes *in, struct ssc_field *field)
{
	pb_istream_t stream = stream_over(*in);
	bool ended;

	if (!in->length)
		return 0;
	*field = (struct ssc_field){ 0 };
	if (!pb_decode_tag(&stream, &field->wire, &field->tag, &ended) || !field->tag ||
	    !read_value(&stream, field))
		return -EBADMSG;
	in->data = (const uint8_t *)stream.state + field->bytes.length;
	in->length = stream.bytes_left - field->bytes.length;
	return 1;
}

int ssc_next_bytes(struct ssc_bytes *in, uint32_t tag, struct ssc_bytes *bytes)
{
	struct ssc_field field;
	int result;

	while ((result = ssc_next_field(in, &field)) > 0) {
		if (field.tag == tag) {
			*bytes = field.bytes;
			return field.wire == PB_WT_STRING ? 1 : -EBADMSG;
		}
	}
	return result;
}

int ssc_decode_sized(struct ssc_bytes in, const pb_msgdesc_t *fields, void *out, size_t size)
{
	pb_istream_t stream = stream_over(in);

	memset(out, 0, size);
	return pb_decode(&stream, fields, out) ? 0 : -EBADMSG;
}

int ssc_next_sized(struct ssc_bytes *in, uint32_t tag, const pb_msgdesc_t *fields, void *out,
		   size_t size)
{
	struct ssc_bytes element;
	int result = ssc_next_bytes(in, tag, &element);

	return result <= 0 ? result : ssc_decode_sized(element, fields, out, size) ?: 1;
}

static bool write_through(pb_ostream_t *stream, const pb_byte_t *bytes, size_t count)
{
	writer_bytes(stream->state, bytes, count);
	return true;
}

void ssc_encode(struct writer *out, const pb_msgdesc_t *fields, const void *message)
{
	pb_ostream_t stream = { write_through, out, SIZE_MAX };

	if (!pb_encode(&stream, fields, message))
		out->bad = true;
}

void ssc_append(struct writer *out, uint32_t tag, const pb_msgdesc_t *fields, const void *element)
{
	pb_ostream_t stream = { write_through, out, SIZE_MAX };

	if (!pb_encode_tag(&stream, PB_WT_STRING, tag) ||
	    !pb_encode_submessage(&stream, fields, element))
		out->bad = true;
}

char *ssc_text_copy(char *out, size_t size, struct ssc_bytes text)
{
	size_t length = MIN(text.length, size - 1);

	if (length)
		memcpy(out, text.data, length);
	out[length] = '\0';
	utf8_make_printable(out, "");
	return out;
}
