/* A directory for a test's files, and the messages that the code under test logs. */
#pragma once

#include <string.h>

#include "tests/rigs/unit.h"

#define SCRATCH_UNIT(function) \
	cmocka_unit_test_setup_teardown(function, scratch_setup, scratch_teardown)

int scratch_setup(void **state);
int scratch_teardown(void **state);

const char *scratch_directory(void);

/* Each returns a path that is good until the next call. */
const char *scratch_write(const char *name, const void *data, size_t length);
const char *scratch_find(const char *pattern); /* NULL unless just one file matches */

/* Everything that is logged between the two calls. */
void scratch_capture_log(void);
const char *scratch_log(void);

#define assert_contains(text, part)                                   \
	do {                                                          \
		const char *text_ = (text);                           \
		if (!strstr(text_, part))                             \
			fail_msg("'%s' is not in '%s'", part, text_); \
	} while (0)
