/* Names, commands and listings. */
#include "tests/rigs/unit.h"

#include <errno.h>
#include <string.h>

#include "laf/codec/partition_name.h"
#include "laf/phone/identity.h"
#include "laf/phone/pull.h"
#include "laf/phone/shell.h"

static void labels_stay_inside_a_directory(void **state)
{
	static const char *const cases[][2] = {
		{ "boot_a", "boot_a" },		{ "../../x", "_._.._x@sda.1" },
		{ "/etc", "_etc@sda.1" },	{ "", "@sda.1" },
		{ "-rf", "_rf@sda.1" },		{ "a b\n", "a_b_@sda.1" },
		{ "a@sda.2", "a_sda.2@sda.1" },
	};
	char label[PARTITION_LABEL_MAX];

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		label_make(label, cases[i][0], true, "sda.1");
		assert_string_equal(label, cases[i][1]);
		assert_true(label_is_safe(label));
		assert_int_equal(label_is_safe(cases[i][0]), i == 0 || i == 6);
	}
}

static void commands_fill_but_never_pass_the_limit(void **state)
{
	char text[256] = "", body[LAF_EXEC_MAX];
	const char *const words[] = { text, NULL };

	memset(text, 'x', 220);
	assert_int_equal(shell_encode_script(text, body), 0);
	assert_int_equal(strlen(body), 254);
	text[220] = 'x';
	assert_int_equal(shell_encode_script(text, body), -E2BIG);
	memset(text, 'x', 254);
	assert_int_equal(shell_encode_words(words, body), 0);
	assert_string_equal(body, text);
	text[254] = 'x';
	assert_int_equal(shell_encode_words(words, body), -E2BIG);
}

static void sizes_come_from_every_kind_of_ls(void **state)
{
	static const char *const good[] = {
		"-rw-r--r-- root     root     5000000000 2015-10-03 12:00 7",
		"-rw-r--r-- 1 1000 1000 5000000000 1970-01-01 00:00 /a 12 2015-10-03",
		"-rw-r--r--    1 0        Jan     5000000000 Jan  1  1970 /x",
	};
	static const char *const bad[] = {
		"",
		"-",
		"ls: /x: Permission denied",
		"-rw-r--r-- root root 4K 2015-10-03 12:00 x",
		"-rw-r--r-- root root 99999999999999999999 2015-10-03 12:00 x",
	};
	uint64_t size;

	for (size_t i = 0; i < ARRAY_SIZE(good); i++) {
		assert_int_equal(pull_parse_size(good[i], &size), 0);
		assert_int_equal(size, UINT64_C(5000000000));
	}
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		assert_int_equal(pull_parse_size(bad[i], &size), -EBADMSG);
}

static void a_phone_that_lost_its_imei_is_still_itself(void **state)
{
	struct identity saved = { "G3", "A", "1" };

	assert_int_equal(identity_compare(&saved, &(struct identity){ "G3", "A", "" }),
			 LIKENESS_SAME);
	assert_int_equal(identity_compare(&saved, &(struct identity){ "G3", "", "" }),
			 LIKENESS_UNKNOWN);
	assert_int_equal(identity_compare(&saved, &(struct identity){ "G3", "A", "2" }),
			 LIKENESS_OTHER_UNIT);
	assert_int_equal(identity_compare(&saved, &(struct identity){ "G4", "A", "1" }),
			 LIKENESS_RENAMED);
	assert_int_equal(identity_compare(&saved, &(struct identity){ "G4", "B", "1" }),
			 LIKENESS_OTHER_MODEL);
	assert_int_equal(identity_compare(&saved, &(struct identity){ "G4", "", "" }),
			 LIKENESS_OTHER_MODEL);
}

UNIT_MAIN(UNIT(labels_stay_inside_a_directory), UNIT(commands_fill_but_never_pass_the_limit),
	  UNIT(sizes_come_from_every_kind_of_ls), UNIT(a_phone_that_lost_its_imei_is_still_itself))
