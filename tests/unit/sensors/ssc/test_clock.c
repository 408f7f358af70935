#include "tests/rigs/unit.h"

#include <stdlib.h>

#include "base/clock.h"
#include "sensors/drivers/ssc/clock.h"
#include "sensors/drivers/ssc/protocol.h"

#define SECOND ((uint64_t)SSC_TICKS_PER_S)

static void ticks_convert_without_overflow(void **state)
{
	assert_int_equal(ssc_ticks_to_ns(1), 52);
	assert_int_equal(ssc_ticks_to_ns(SECOND), NS_PER_S);
	assert_int_equal(ssc_ticks_to_ns(SECOND * 900000000), NS_PER_S * 900000000);
	assert_in_range(ssc_ticks_to_ns(UINT64_MAX), 0, INT64_MAX / 2);
}

static void the_quickest_delivery_sets_the_estimate(void **state)
{
	struct tick_clock clock = { 0 };

	tick_clock_estimate(&clock, 100 * NS_PER_S, 5 * NS_PER_S + 900, NS_PER_S);
	tick_clock_estimate(&clock, 101 * NS_PER_S, 6 * NS_PER_S + 200, NS_PER_S);
	tick_clock_estimate(&clock, 102 * NS_PER_S, 7 * NS_PER_S + 700, NS_PER_S);
	assert_int_equal(tick_clock_convert(&clock, 103 * NS_PER_S), 8 * NS_PER_S + 200);

	/* An old state changes nothing; an answer that cannot be so old does. */
	tick_clock_estimate(&clock, 50 * NS_PER_S, 9 * NS_PER_S, INT64_MAX);
	assert_int_equal(tick_clock_convert(&clock, 103 * NS_PER_S), 8 * NS_PER_S + 200);
	tick_clock_estimate(&clock, 50 * NS_PER_S, 9 * NS_PER_S, NS_PER_S);
	assert_int_equal(tick_clock_convert(&clock, 51 * NS_PER_S), 10 * NS_PER_S);

	clock.held = true;
	tick_clock_estimate(&clock, 60 * NS_PER_S, 10 * NS_PER_S, NS_PER_S);
	assert_int_equal(tick_clock_convert(&clock, 51 * NS_PER_S), 10 * NS_PER_S);
}

static void reading_the_counter_adds_no_jitter(void **state)
{
	struct tick_clock clock = { 0 };

	tick_clock_set(&clock, 0, NS_PER_S);
	clock.held = true;
	for (int i = 1; i < 1000; i++) {
		tick_clock_set(&clock, i * NS_PER_S, (1 + i) * NS_PER_S + i % 7 * NS_PER_MS);
		assert_int_equal(tick_clock_convert(&clock, i * NS_PER_S), (1 + i) * NS_PER_S);
	}
}

/* Ten hours with CLOCK_BOOTTIME steered as hard as NTP may, either way. */
static void drift_is_slewed_away(void **state)
{
	for (int64_t ppm = -500; ppm <= 500; ppm += 1000) {
		struct tick_clock clock = { 0 };
		int64_t previous_ns = 0;

		tick_clock_set(&clock, 0, 0);
		clock.held = true;
		for (int64_t i = 1; i < 36000; i++) {
			int64_t now_ns = i * (NS_PER_S + 1000 * ppm);

			tick_clock_set(&clock, i * NS_PER_S, now_ns);

			int64_t ns = tick_clock_convert(&clock, i * NS_PER_S);

			assert_in_range(llabs(ns - now_ns), 0, 21 * NS_PER_MS);
			assert_in_range(llabs(ns - previous_ns - NS_PER_S), 0, NS_PER_MS);
			previous_ns = ns;
		}
	}
}

static void a_counter_that_slept_is_followed_at_once(void **state)
{
	struct tick_clock clock = { 0 };

	tick_clock_set(&clock, NS_PER_S, NS_PER_S);
	clock.held = true;
	tick_clock_set(&clock, 2 * NS_PER_S, 60 * NS_PER_S);
	assert_int_equal(tick_clock_convert(&clock, 3 * NS_PER_S), 61 * NS_PER_S);
}

UNIT_MAIN(UNIT(ticks_convert_without_overflow), UNIT(the_quickest_delivery_sets_the_estimate),
	  UNIT(reading_the_counter_adds_no_jitter), UNIT(drift_is_slewed_away),
	  UNIT(a_counter_that_slept_is_followed_at_once))
