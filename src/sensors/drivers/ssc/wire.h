/* Protobuf in place, on top of nanopb. Malformed bytes give -EBADMSG. */
#pragma once

#include "base/bytes.h"
#include "sensors/drivers/ssc/ssc.pb.h"

/* The first byte of a field whose tag is below 16. */
#define SSC_KEY(tag, wire) ((tag) << 3 | (wire))
/* The largest number that is a varint of one byte. */
#define SSC_SHORT_MAX 127

/* One field of any message. */
struct ssc_field {
	uint32_t tag;
	pb_wire_type_t wire;
	uint64_t number; /* unless it is length-prefixed */
	struct ssc_bytes bytes;
};

/* Takes the first field off `in`: 1, or 0 at the end. */
int ssc_next_field(struct ssc_bytes *in, struct ssc_field *field);

/* Takes fields off `in` up to the next length-prefixed one with this tag: 1, or 0 at the end. */
int ssc_next_bytes(struct ssc_bytes *in, uint32_t tag, struct ssc_bytes *bytes);

/* ssc_decode(payload, SSC_RATE_FIELDS, &rate) */
#define ssc_decode(in, fields, out) ssc_decode_sized(in, fields, out, sizeof(*(out)))
int ssc_decode_sized(struct ssc_bytes in, const pb_msgdesc_t *fields, void *out, size_t size);

/* Decodes the next element of a repeated field: 1, or 0 at the end. */
#define ssc_next(in, tag, fields, out) ssc_next_sized(in, tag, fields, out, sizeof(*(out)))
int ssc_next_sized(struct ssc_bytes *in, uint32_t tag, const pb_msgdesc_t *fields, void *out,
		   size_t size);

void ssc_encode(struct writer *out, const pb_msgdesc_t *fields, const void *message);

/* Adds an element of a repeated field behind the encoded message that it belongs to. */
void ssc_append(struct writer *out, uint32_t tag, const pb_msgdesc_t *fields, const void *element);

static inline struct ssc_bytes ssc_written(const struct writer *out)
{
	return (struct ssc_bytes){ out->data, out->length };
}

static inline struct ssc_bytes ssc_bytes_of(const char *text)
{
	return (struct ssc_bytes){ (const uint8_t *)text, strlen(text) };
}

/* Copies up to the first NUL, cut to fit and safe to print. Returns `out`. */
char *ssc_text_copy(char *out, size_t size, struct ssc_bytes text);

static inline float ssc_float_from_bits(uint32_t bits)
{
	float value;

	memcpy(&value, &bits, sizeof(value));
	return value;
}
