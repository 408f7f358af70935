/*
 * Cursors over bytes. Each goes bad on its first overrun and stays bad, reading zeros or writing
 * nothing, so one check at the end covers every field.
 */
#pragma once

#include <string.h>

#include "base/macro.h"

struct reader {
	const uint8_t *at;
	size_t left;
	bool bad;
};

struct writer {
	uint8_t *data;
	size_t capacity, length;
	bool bad;
};

static inline struct reader reader_from(const void *data, size_t length)
{
	return (struct reader){ .at = data, .left = length };
}

static inline bool reader_ok(const struct reader *in)
{
	return !in->bad;
}

static inline size_t reader_left(const struct reader *in)
{
	return in->left;
}

static inline void reader_fail(struct reader *in)
{
	in->bad = true;
	in->left = 0;
}

/* The next `length` bytes in place, or NULL. */
static inline const uint8_t *reader_bytes(struct reader *in, size_t length)
{
	const uint8_t *bytes = in->at;

	if (in->bad || length > in->left) {
		reader_fail(in);
		return NULL;
	}
	if (length)
		in->at += length;
	in->left -= length;
	return bytes;
}

/* A reader of its own over the next `length` bytes. */
static inline struct reader reader_slice(struct reader *in, size_t length)
{
	const uint8_t *bytes = reader_bytes(in, length);

	return in->bad ? *in : reader_from(bytes, length);
}

static inline void reader_copy(struct reader *in, void *out, size_t length)
{
	const uint8_t *bytes = reader_bytes(in, length);

	if (bytes)
		memcpy(out, bytes, length);
	else
		memset(out, 0, length);
}

static inline struct writer writer_from(void *data, size_t capacity)
{
	return (struct writer){ .data = data, .capacity = capacity };
}

static inline bool writer_ok(const struct writer *out)
{
	return !out->bad;
}

/* Room for `length` bytes that the caller fills in, now or later; or NULL. */
static inline uint8_t *writer_reserve(struct writer *out, size_t length)
{
	if (out->bad || length > out->capacity - out->length) {
		out->bad = true;
		return NULL;
	}
	out->length += length;
	return out->data + out->length - length;
}

static inline void writer_bytes(struct writer *out, const void *bytes, size_t length)
{
	uint8_t *room = writer_reserve(out, length);

	if (room && length)
		memcpy(room, bytes, length);
}

static inline void writer_zeros(struct writer *out, size_t length)
{
	uint8_t *room = writer_reserve(out, length);

	if (room)
		memset(room, 0, length);
}

/*
 * For each of u8, le16, le32, le64, be16, be32 and be64 there are four functions:
 * get_le16(bytes), put_le16(bytes, value), reader_le16(in) and writer_le16(out, value).
 */
#define BYTES_INTEGER(name, bits, big)                                                  \
	static inline uint##bits##_t get_##name(const uint8_t *bytes)                   \
	{                                                                               \
		uint64_t value = 0;                                                     \
		_Pragma("GCC unroll 8") for (int i = 0; i < (bits) / 8; i++) value |=   \
			(uint64_t)bytes[i] << ((big) ? (bits)-8 - 8 * i : 8 * i);       \
		return (uint##bits##_t)value;                                           \
	}                                                                               \
	static inline void put_##name(uint8_t *bytes, uint##bits##_t value)             \
	{                                                                               \
		_Pragma("GCC unroll 8") for (int i = 0; i < (bits) / 8; i++) bytes[i] = \
			(uint8_t)(value >> ((big) ? (bits)-8 - 8 * i : 8 * i));         \
	}                                                                               \
	static inline uint##bits##_t reader_##name(struct reader *in)                   \
	{                                                                               \
		const uint8_t *bytes = reader_bytes(in, (bits) / 8);                    \
		return bytes ? get_##name(bytes) : 0;                                   \
	}                                                                               \
	static inline void writer_##name(struct writer *out, uint##bits##_t value)      \
	{                                                                               \
		uint8_t *room = writer_reserve(out, (bits) / 8);                        \
		if (room)                                                               \
			put_##name(room, value);                                        \
	}

BYTES_INTEGER(u8, 8, false)
BYTES_INTEGER(le16, 16, false)
BYTES_INTEGER(le32, 32, false)
BYTES_INTEGER(le64, 64, false)
BYTES_INTEGER(be16, 16, true)
BYTES_INTEGER(be32, 32, true)
BYTES_INTEGER(be64, 64, true)
