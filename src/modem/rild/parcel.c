#include "modem/rild/parcel.h"

#include "base/utf8.h"

#define PARCEL_NULL (-1)

static size_t padding(size_t length)
{
	return -length % sizeof(int32_t);
}

int32_t parcel_read_int(struct reader *in)
{
	int32_t value;

	reader_copy(in, &value, sizeof(value));
	return value;
}

/* The count before a string or an array. False for NULL, and for more than the parcel holds. */
static bool read_count(struct reader *in, size_t *count)
{
	int32_t value = parcel_read_int(in);

	*count = 0;
	if (value == PARCEL_NULL)
		return false;
	if (value < 0 || (size_t)value > reader_left(in))
		reader_fail(in);
	else
		*count = (size_t)value;
	return reader_ok(in);
}

static uint16_t read_unit(struct reader *in)
{
	uint16_t unit;

	reader_copy(in, &unit, sizeof(unit));
	return unit;
}

/* 0 for what is no character. */
static uint32_t read_character(struct reader *units)
{
	uint32_t first = read_unit(units);

	if (!utf16_is_high(first))
		return utf16_is_low(first) ? 0 : first;

	uint32_t second = read_unit(units);

	return utf16_is_low(second) ? utf16_join(first, second) : 0;
}

char *parcel_read_string(struct reader *in, struct writer *store)
{
	size_t count;

	if (!read_count(in, &count))
		return NULL;

	struct reader units = reader_slice(in, count * sizeof(uint16_t));
	char *text = (char *)writer_reserve(store, 0);

	while (reader_left(&units)) {
		uint32_t character = read_character(&units);
		char bytes[UTF8_MAX_BYTES];

		if (!character)
			reader_fail(&units);
		writer_bytes(store, bytes, utf8_encode(character, bytes));
	}
	writer_u8(store, 0);
	if (read_unit(in) || !reader_ok(&units) || !writer_ok(store))
		reader_fail(in);
	reader_bytes(in, padding((count + 1) * sizeof(uint16_t)));
	return reader_ok(in) ? text : NULL;
}

void *parcel_read_bytes(struct reader *in, struct writer *store, size_t *length)
{
	if (!read_count(in, length))
		return NULL;

	uint8_t *bytes = writer_reserve(store, *length);

	if (bytes)
		reader_copy(in, bytes, *length);
	else
		reader_fail(in);
	/* An array is always the last item, and not every client pads it. */
	return bytes;
}

void parcel_write_int(struct writer *out, int32_t value)
{
	writer_bytes(out, &value, sizeof(value));
}

static void write_unit(struct writer *out, uint32_t unit)
{
	writer_bytes(out, &(uint16_t){ (uint16_t)unit }, sizeof(uint16_t));
}

void parcel_write_string(struct writer *out, const char *text)
{
	if (!text) {
		parcel_write_int(out, PARCEL_NULL);
		return;
	}

	uint8_t *count_field = writer_reserve(out, sizeof(int32_t));
	size_t start = out->length;

	while (*text && writer_ok(out)) {
		int32_t next = utf8_next(&text);
		uint32_t character = next < 0 ? UNICODE_REPLACEMENT : (uint32_t)next;

		if (character > 0xFFFF) {
			write_unit(out, 0xD800 | (character - 0x10000) >> 10);
			character = 0xDC00 | (character & 0x3FF);
		}
		write_unit(out, character);
	}

	int32_t count = (int32_t)((out->length - start) / sizeof(uint16_t));

	if (count_field)
		memcpy(count_field, &count, sizeof(count));
	write_unit(out, 0);
	writer_zeros(out, padding(out->length - start));
}

void parcel_write_bytes(struct writer *out, const void *bytes, size_t length)
{
	parcel_write_int(out, (int32_t)length);
	writer_bytes(out, bytes, length);
	writer_zeros(out, padding(length));
}
