/* What every unit test includes. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/macro.h"

/* UNIT_MAIN(UNIT(first), UNIT(second)) */
#define UNIT(function) cmocka_unit_test(function)
#define UNIT_MAIN(...)                                             \
	int main(void)                                             \
	{                                                          \
		const struct CMUnitTest tests[] = { __VA_ARGS__ }; \
		return cmocka_run_group_tests(tests, NULL, NULL);  \
	}

/* Unlike assert_float_equal, this fails on NaN. */
#define assert_near(actual, expected, tolerance)                                       \
	do {                                                                           \
		double actual_ = (actual), expected_ = (expected);                     \
		if (!(__builtin_fabs(actual_ - expected_) <= (tolerance)))             \
			fail_msg("%s is %.9g, not %.9g", #actual, actual_, expected_); \
	} while (0)
