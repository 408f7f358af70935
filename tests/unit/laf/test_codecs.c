#include "tests/rigs/unit.h"

#include <errno.h>
#include <zlib.h>

#include "base/bytes.h"
#include "base/hex.h"
#include "laf/codec/commands.h"
#include "laf/codec/crc16.h"
#include "laf/codec/gpt.h"
#include "laf/codec/hdlc.h"
#include "laf/codec/kilo.h"
#include "sim/random.h"

static void assert_hex(const uint8_t *bytes, size_t length, const char *expected)
{
	char text[256];

	assert_string_equal(hex_encode(bytes, length, text, false), expected);
}

static uint16_t crc_bit_by_bit(const uint8_t *bytes, size_t length)
{
	uint16_t crc = 0xFFFF;

	for (size_t bit = 0; bit < 8 * length; bit++)
		crc = crc >> 1 ^ ((crc ^ bytes[bit / 8] >> bit % 8) & 1 ? 0x8408 : 0);
	return ~crc;
}

static void crc_matches_its_definition_at_every_length(void **state)
{
	struct random random = { 1 };
	uint8_t bytes[200];

	assert_int_equal(laf_crc16(0, "123456789", 9), 0x906E);
	for (size_t i = 0; i < sizeof(bytes); i++)
		bytes[i] = random_u64(&random);
	for (size_t length = 0; length <= sizeof(bytes); length++) {
		size_t first = length / 3;

		assert_int_equal(
			laf_crc16(laf_crc16(0, bytes, first), bytes + first, length - first),
			crc_bit_by_bit(bytes, length));
	}
}

static void greeting_has_the_known_bytes(void **state)
{
	uint8_t header[LAF_HEADER_SIZE];

	laf_header_pack(&(struct laf_frame){ LAF_TAG("HELO"), { LAF_VERSION(1) } }, header);
	assert_hex(header, sizeof(header),
		   "48454c4f010000010000000000000000"
		   "00000000000000005cb10000b7bab3b0");
}

static void no_flipped_bit_or_wrong_length_passes(void **state)
{
	struct laf_frame frame = { LAF_TAG("EXEC"), .length = 3, .body = "id" };
	uint8_t bytes[LAF_HEADER_SIZE + 4] = { [LAF_HEADER_SIZE] = 'i', 'd' };
	size_t size = LAF_HEADER_SIZE + 3;
	const char *cause;

	laf_header_pack(&frame, bytes);
	for (size_t length = 0; length <= sizeof(bytes); length++)
		assert_int_equal(laf_frame_parse(bytes, length, &frame, &cause),
				 length == size ? 0 : -EBADMSG);
	for (size_t bit = 0; bit < 8 * size; bit++) {
		bytes[bit / 8] ^= 1 << bit % 8;
		assert_int_equal(laf_frame_parse(bytes, size, &frame, &cause), -EBADMSG);
		bytes[bit / 8] ^= 1 << bit % 8;
	}
}

static void the_thirteen_queries_have_the_known_bytes(void **state)
{
	static const char *const packets[] = {
		"ef000000adfa7e", "efa000007af57e", "efa10000a6af7e", "efa20000c2407e",
		"efb00000ef707e", "efb10000332a7e", "efb2000057c57e", "efb5000052497e",
		"fa94000043bd7e", "fa940001caac7e", "fa940002519e7e", "fa940003d88f7e",
		"fa94000467fb7e",
	};
	uint8_t packet[HDLC_REQUEST_MAX], payload[HDLC_PACKET_MAX];
	const char *cause;

	assert_int_equal(hdlc_query_count, ARRAY_SIZE(packets));
	for (size_t i = 0; i < ARRAY_SIZE(packets); i++) {
		assert_int_equal(hdlc_encode(hdlc_queries[i].payload, 4, packet, sizeof(packet)),
				 7);
		assert_hex(packet, 7, packets[i]);
		assert_int_equal(hdlc_decode(packet, 7, payload, &cause), 4);
		assert_ptr_equal(hdlc_query_find(payload, 4), &hdlc_queries[i]);
	}
}

static void hdlc_escapes_and_refuses(void **state)
{
	static const char *const bad[] = {
		"",	    "7e",     "7e7e7e7e",	 "ef000000adfa", "ef000000adfb7e",
		"ef007d7e", "00007e", "ef7e000000adfa7e"
	};
	uint8_t packet[32] = { HDLC_FLAG }, payload[HDLC_PACKET_MAX];
	ssize_t length = hdlc_encode((const uint8_t *)"\x7e\x7d\x01", 3, packet + 1, 31);
	const char *cause;

	assert_hex(packet + 1, 5, "7d5e7d5d01");
	assert_int_equal(hdlc_decode(packet, length + 1, payload, &cause), 3);
	assert_hex(payload, 3, "7e7d01");
	assert_int_equal(hdlc_encode(payload, 3, packet, 7), -EMSGSIZE);
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		length = hex_decode(bad[i], strlen(bad[i]), packet, sizeof(packet));
		assert_int_equal(hdlc_decode(packet, length, payload, &cause), -EBADMSG);
	}
}

static void kilo_gives_the_known_answers(void **state)
{
	static const char *const vectors[][2] = {
		{ "\xf2\x9a\xe1\x30", "2f47ca81ebeee6f414263c0542c8d132" },
		{ "\x00\x00\x00\x00", "6fca5c77c0c95ae092f8c86ea889686f" },
		{ "\x01\x02\x03\x04", "8298140f62ec8f4d45f11b4edfafc403" },
		{ "\xff\xff\xff\xff", "10322b2f88a9647d61e347c3f684b1a2" },
	};
	uint8_t answer[KILO_ANSWER_SIZE];

	for (size_t i = 0; i < ARRAY_SIZE(vectors); i++) {
		kilo_answer(get_le32((const uint8_t *)vectors[i][0]), answer);
		assert_hex(answer, sizeof(answer), vectors[i][1]);
	}
}

static void failures_have_names(void **state)
{
	assert_string_equal(laf_failure_name(0x8000010A), "access denied");
	assert_string_equal(laf_failure_name(0x82000002), "descriptor is read-only");
	assert_string_equal(laf_failure_name(0x0000010A), "unknown error");
}

/* A sound header of a disk with 1000 sectors, with one field changed before the CRC is made. */
static const char *parse_header_with(size_t offset, uint64_t value, size_t width)
{
	uint8_t sector[512] = GPT_SIGNATURE, field[8];
	struct gpt_header header;

	put_le32(sector + 12, 92);
	put_le64(sector + 24, 1);
	put_le64(sector + 32, 999);
	put_le64(sector + 40, 34);
	put_le64(sector + 48, 966);
	put_le64(sector + 72, 2);
	put_le32(sector + 80, 128);
	put_le32(sector + 84, 128);
	put_le64(field, value);
	memcpy(sector + offset, field, width);
	put_le32(sector + 16, crc32(0, sector, 92));
	return gpt_header_parse(sector, sizeof(sector), 1, &header);
}

static void gpt_headers_must_make_sense(void **state)
{
	static const struct {
		size_t offset, width;
		uint64_t value;
		const char *fault;
	} cases[] = {
		{ 12, 4, 513, "CRC" },
		{ 16, 4, 1, "CRC" },
		{ 24, 8, 2, "another sector" },
		{ 32, 8, UINT64_MAX, "address" },
		{ 48, 8, UINT64_MAX, "address" },
		{ 40, 8, 968, "range" },
		{ 40, 8, 33, "room" },
		{ 72, 8, UINT64_MAX, "room" },
		{ 72, 8, 1, "room" },
		{ 80, 4, 1025, "1024" },
		{ 84, 4, UINT32_MAX, "256 KiB" },
		{ 84, 4, 127, "size" },
	};

	assert_null(parse_header_with(0, 0, 0));
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		assert_non_null(strstr(
			parse_header_with(cases[i].offset, cases[i].value, cases[i].width) ?: "",
			cases[i].fault));
}

static void gpt_entries_include_their_last_sector(void **state)
{
	struct gpt_header header = { .entry_size = 128 };
	uint8_t array[256] = { [128] = 0xA2, 0xA0, 0xD0, 0xEB, 0xE5, 0xB9,
			       0x33,	     0x44, 0x87, 0xC0, 0x68 };
	struct gpt_entry entry;

	put_le64(array + 128 + 32, 1024);
	put_le64(array + 128 + 40, 7167);
	memcpy(array + 128 + 56, "a\0\x3d\xd8\x00\xde\x1b", 8);
	assert_false(gpt_entry_parse(&header, array, 0, &entry));
	assert_true(gpt_entry_parse(&header, array, 1, &entry));
	assert_int_equal(entry.sectors, 6144);
	assert_string_equal(entry.name, "a\xf0\x9f\x98\x80?");
	assert_string_equal(entry.type, "EBD0A0A2-B9E5-4433-87C0-680000000000");
	put_le64(array + 128 + 40, 1023);
	gpt_entry_parse(&header, array, 1, &entry);
	assert_int_equal(entry.sectors, 0);
}

UNIT_MAIN(UNIT(crc_matches_its_definition_at_every_length), UNIT(greeting_has_the_known_bytes),
	  UNIT(no_flipped_bit_or_wrong_length_passes),
	  UNIT(the_thirteen_queries_have_the_known_bytes), UNIT(hdlc_escapes_and_refuses),
	  UNIT(kilo_gives_the_known_answers), UNIT(failures_have_names),
	  UNIT(gpt_headers_must_make_sense), UNIT(gpt_entries_include_their_last_sector))
