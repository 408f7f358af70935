#include <errno.h>
#include <string.h>

#include "base/hex.h"
#include "modem/codec/ussd.h"
#include "tests/rigs/unit.h"

static void expect_encoded(const char *text, int expected_coding, const char *expected_hex)
{
	uint8_t coding, octets[USSD_OCTETS_MAX];
	char hex[2 * USSD_OCTETS_MAX + 1];
	ssize_t length = ussd_encode(text, &coding, octets);

	assert_true(length > 0);
	assert_int_equal(coding, expected_coding);
	assert_string_equal(hex_encode(octets, length, hex, true), expected_hex);
}

static void expect_decoded(int coding, const char *hex, const char *expected)
{
	uint8_t octets[USSD_OCTETS_MAX];
	char text[USSD_TEXT_SIZE];

	ussd_decode(coding, octets, hex_decode(hex, strlen(hex), octets, sizeof(octets)), text);
	assert_string_equal(text, expected);
}

static void known_strings(void **state)
{
	expect_encoded("*100#", USSD_CODING_GSM7, "AA180C3602");
	expect_encoded("1234567", USSD_CODING_GSM7, "31D98C56B3DD1A");
	expect_encoded("да", USSD_CODING_UCS2, "04340430");
	expect_decoded(0x0F, "31D98C56B3DD1A", "1234567");
	expect_decoded(0x10, "6577230F", "y");
	expect_decoded(0x11, "F23A04340430", "да");
	expect_decoded(0x44, "63E9", "cé");
}

static void every_length_comes_back(void **state)
{
	char text[USSD_SEPTETS_MAX + 2] = "", back[USSD_TEXT_SIZE];
	uint8_t coding, octets[USSD_OCTETS_MAX];

	for (int i = 0; i < USSD_SEPTETS_MAX; i++) {
		text[i] = "a@1"[i % 3];

		ssize_t length = ussd_encode(text, &coding, octets);

		assert_int_equal(ussd_decode(coding, octets, length, back), i + 1);
		assert_string_equal(back, text);
	}
	strcat(text, "a");
	assert_int_equal(ussd_encode(text, &coding, octets), -EMSGSIZE);
	assert_int_equal(ussd_decode(coding, octets, USSD_OCTETS_MAX + 1, back), -EMSGSIZE);
}

UNIT_MAIN(UNIT(known_strings), UNIT(every_length_comes_back))
