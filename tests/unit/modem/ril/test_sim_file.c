/* A USIM's templates as the headers that Android reads. */
#include <string.h>

#include "base/hex.h"
#include "modem/codec/sim_file.h"
#include "tests/rigs/unit.h"

/* The header in hex, or the fault. The client asked for file 6F00. */
static const char *convert(const char *template)
{
	static char hex[2 * SIM_HEADER_SIZE + 1];
	uint8_t bytes[256], header[SIM_HEADER_SIZE];
	ssize_t length = hex_decode_loose(template, bytes, sizeof(bytes));
	struct sim_file file = { .id = 0x6F00 };

	assert_true(length > 0);

	const char *fault = sim_template_read(bytes, (size_t)length, &file);

	if (fault)
		return fault;
	sim_header_write(&file, header);
	return hex_encode(header, sizeof(header), hex, true);
}

static void each_structure(void **state)
{
	assert_string_equal(convert("6214 82024121 83022FE2 8A0105 8B036F0601 8002000A"),
			    "0000000A2FE2040000000001020000");
	assert_string_equal(convert("6217 82054221001CFA 83024F3A 8A0105 8B036F0602 80021B58"),
			    "00001B584F3A04000000000102011C");
	assert_string_equal(convert("620F 82054621000305 83026F39 8002000F"),
			    "0000000F6F39040000000001020303");
	assert_string_equal(convert("6208 82027821 83027F10"), "000000007F10020000000000020000");
	assert_string_equal(convert("6208 82023821 83023F00"), "000000003F00010000000000020000");
}

static void forms_that_cards_use(void **state)
{
	const char *header = "0000000A2FE2040000000001020000";

	/* With a vendor's part, whose inner tags must not be taken for the outer ones. */
	assert_string_equal(convert("6216 82024121 83022FE2 8002000A A508800171830200FF00"),
			    header);
	assert_string_equal(convert("62810C 82024121 83022FE2 8002000A"), header);
	assert_string_equal(convert("620E 8004 0000000A 83022FE2 82020121"), header);
	assert_string_equal(convert("6210 9F6501FF 82024121 83022FE2 8002000A"), header);
	assert_string_equal(convert("620C 82024121 83022FE2 8002000A 8002FFFF FFFF"), header);
	assert_string_equal(convert("6207 82024121 80010A"), "0000000A6F00040000000001020000");
	assert_string_equal(convert("620A 82024121 8A0104 80010A"),
			    "0000000A6F00040000000000020000");
}

static void one_that_is_cut_short_serves_if_it_says_enough(void **state)
{
	assert_string_equal(convert("621A 82054221001202 83026F40 8A01"),
			    "000000246F40040000000001020112");
	assert_string_equal(convert("6214 82024121 83022FE2 8A0105 8B03"), "has no size");
	assert_int_equal(sim_template_length((const uint8_t[]){ 0x62, 0x14, 0x82 }, 3), 22);
	assert_int_equal(sim_template_length((const uint8_t[]){ 0x62, 0x81, 0x90 }, 3), 147);
	assert_int_equal(sim_template_length((const uint8_t[]){ 0, 0, 0, 10 }, 4), 0);
}

static void faults_are_named(void **state)
{
	assert_string_equal(convert("62"), "has no descriptor");
	assert_string_equal(convert("6284FFFFFFFF"), "has no descriptor");
	assert_string_equal(convert("6209 82024121 8003010000"),
			    "has a size of more than 65,535 bytes");
	assert_string_equal(convert("6207 82054221000005"), "has no record length of 1 to 255");
	assert_string_equal(convert("6204 82024221"), "has no record length of 1 to 255");
	assert_string_equal(convert("6204 82027921"),
			    "has a structure that a 2G header cannot name");
}

/* Android divides by the record length, and would crash on a zero. */
static void damage_never_gives_a_header_that_does_not_add_up(void **state)
{
	uint8_t good[32];
	size_t length = (size_t)hex_decode_loose(
		"6217 82054221001CFA 83024F3A 8A0105 8B036F0602 80021B58", good, sizeof(good));
	unsigned int accepted = 0;

	for (size_t at = 1; at < length; at++) {
		for (int value = 0; value <= UINT8_MAX; value++) {
			size_t cut = value % 2 ? length : at + 1;
			uint8_t *bytes = memcpy(test_malloc(cut), good, cut);
			struct sim_file file = { 0 };

			bytes[at] = (uint8_t)value;
			if (!sim_template_read(bytes, cut, &file) &&
			    (file.structure == SIM_RECORDS || file.structure == SIM_CYCLIC)) {
				assert_true(file.record_length &&
					    !(file.size % file.record_length));
				accepted++;
			}
			test_free(bytes);
		}
	}
	assert_true(accepted > 1000);
}

UNIT_MAIN(UNIT(each_structure), UNIT(forms_that_cards_use),
	  UNIT(one_that_is_cut_short_serves_if_it_says_enough), UNIT(faults_are_named),
	  UNIT(damage_never_gives_a_header_that_does_not_add_up))
