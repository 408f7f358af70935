#include "tests/rigs/unit.h"

#include <errno.h>

#include "base/bytes.h"
#include "base/hex.h"
#include "base/text.h"
#include "base/utf8.h"

static void a_reader_stays_bad_after_an_overrun(void **state)
{
	struct reader in = reader_from("\x01\x02\x03\x04\x05", 5);

	assert_int_equal(reader_le16(&in), 0x0201);
	assert_int_equal(reader_be16(&in), 0x0304);
	assert_int_equal(reader_le32(&in), 0);
	assert_int_equal(reader_u8(&in), 0);
	assert_false(reader_ok(&in));
}

static void a_writer_stops_at_its_capacity(void **state)
{
	uint8_t bytes[5] = { 0 };
	struct writer out = writer_from(bytes, 4);

	writer_be16(&out, 0x0102);
	writer_le32(&out, 0xFFFFFFFF);
	writer_u8(&out, 9);
	assert_false(writer_ok(&out));
	assert_memory_equal(bytes, "\x01\x02\0\0\0", 5);
}

static void hex_is_read_as_people_paste_it(void **state)
{
	uint8_t bytes[4];

	assert_int_equal(hex_decode_loose("0x0a, \\xFF:10-2b", bytes, 4), 4);
	assert_memory_equal(bytes, "\x0a\xff\x10\x2b", 4);
	assert_int_equal(hex_decode_loose("0a1", bytes, 4), -EINVAL);
	assert_int_equal(hex_decode_loose("0a zz", bytes, 4), -EINVAL);
	assert_int_equal(hex_decode_loose("0001020304", bytes, 4), -EMSGSIZE);
}

static void numbers_are_whole_and_in_range(void **state)
{
	int64_t integer;
	double real;

	assert_int_equal(text_to_int(" 010 ", 0, 99, &integer), 0);
	assert_int_equal(integer, 10);
	assert_int_equal(text_to_int("0x10", 0, 15, &integer), -ERANGE);
	assert_int_equal(text_to_int("5 s", 0, 99, &integer), -EINVAL);
	assert_int_equal(text_to_double("2,5", 0, 9, &real), 0);
	assert_near(real, 2.5, 0);
	assert_int_equal(text_to_double("nan", 0, 9, &real), -EINVAL);
}

static void every_character_survives_utf8(void **state)
{
	for (uint32_t character = 1; character <= 0x10FFFF; character += 7) {
		char bytes[UTF8_MAX_BYTES + 1] = { 0 };
		size_t length = utf8_encode(character, bytes);
		const char *at = bytes;
		bool surrogate = character >= 0xD800 && character < 0xE000;

		assert_int_equal(utf8_next(&at), surrogate ? UNICODE_REPLACEMENT : character);
		assert_ptr_equal(at, bytes + length);
	}
	assert_false(utf8_valid("\xC0\x80"));
	assert_false(utf8_valid("\xED\xA0\x80"));
}

static void escape_sequences_do_not_reach_a_terminal(void **state)
{
	char text[] = "a\x1b[2J\xC2\x9B\xFF\né";

	utf8_make_printable(text, "\n");
	assert_string_equal(text, "a?[2J\?\?\?\né");
}

UNIT_MAIN(UNIT(a_reader_stays_bad_after_an_overrun), UNIT(a_writer_stops_at_its_capacity),
	  UNIT(hex_is_read_as_people_paste_it), UNIT(numbers_are_whole_and_in_range),
	  UNIT(every_character_survives_utf8), UNIT(escape_sequences_do_not_reach_a_terminal))
