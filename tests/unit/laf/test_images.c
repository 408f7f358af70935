/* What names, certificates and model names say. */
#include "tests/rigs/unit.h"

#include <string.h>

#include "base/text.h"
#include "laf/codec/certificate.h"
#include "laf/codec/partition_role.h"
#include "laf/phone/identity.h"

static void only_what_is_known_to_be_replaceable_is_ordinary(void **state)
{
	static const char *const names[] = {
		[ROLE_ORDINARY] =
			"boot boot_b recoverybak recovery2 system userdata modem_a cache OP_b "
			"oem_a vendor product super dsp_a dtbo_b cust boot@sde.1",
		[ROLE_BOOT_CHAIN] =
			"sbl1bak sbl1b sbl2 xbl2bak xbl_config_a tz ABOOT laf_b DDR lk2 "
			"multiimgoem multiimgqti_a cmnlib64bak PrimaryGPT@lun1",
		[ROLE_IDENTITY] = "modemst2 persistent misc drm sns devinfo nvram mdm1m9kefs1 "
				  "mdm1m9kefsc m9kefs3 oemkeystore secdata",
		[ROLE_UNKNOWN] =
			"mdmddr calbak oemowninfo modem_cal bootcfg systemkeys opcal _a bak",
	};
	char list[256], *rest;

	for (size_t role = 0; role < ARRAY_SIZE(names); role++) {
		text_copy(list, sizeof(list), names[role]);
		for (char *name = strtok_r(list, " ", &rest); name;
		     name = strtok_r(NULL, " ", &rest))
			if (partition_role(name) != role)
				fail_msg("%s is taken for %s", name,
					 partition_role_name(partition_role(name)));
	}
}

static void copies_are_told_from_neighbours(void **state)
{
	assert_true(partitions_are_copies("tz", "TZBAK"));
	assert_true(partitions_are_copies("boot_a", "boot_b"));
	assert_true(partitions_are_copies("xbl", "xbl2bak"));
	assert_false(partitions_are_copies("sbl1", "sbl2"));
	assert_false(partitions_are_copies("cmnlib", "cmnlib64"));
	assert_false(partitions_are_copies("xbl_a", "xbl_config_a"));
}

static void the_first_level_is_found_wherever_the_pieces_end(void **state)
{
	static const char image[] = "01 0000000G00000000 SW_ID 001 0000001a00000009 SW_ID1\"0 "
				    "02 009400E100310000 HW_ID 01 0000000000000000 SW_ID";

	for (size_t piece = 1; piece <= sizeof(image); piece++) {
		struct certificate found = { 0 };

		for (size_t at = 0; at < sizeof(image); at += piece)
			certificate_scan(&found, (const uint8_t *)image + at,
					 MIN(piece, sizeof(image) - at));
		assert_true(found.has_level && found.has_hardware);
		assert_int_equal(found.level, 26);
		assert_int_equal(found.type, 9);
		assert_int_equal(found.hardware, UINT64_C(0x009400E100310000));
	}
}

static void a_model_is_itself_in_any_spelling(void **state)
{
	assert_false(models_differ("LG-H815", "lgh815"));
	assert_false(models_differ("LM-G710EM", "G710EM"));
	assert_true(models_differ("LG-H815", "LG-H815P"));
	assert_true(models_differ("LG-LS991", "LG-US991"));
}

UNIT_MAIN(UNIT(only_what_is_known_to_be_replaceable_is_ordinary),
	  UNIT(copies_are_told_from_neighbours),
	  UNIT(the_first_level_is_found_wherever_the_pieces_end),
	  UNIT(a_model_is_itself_in_any_spelling))
