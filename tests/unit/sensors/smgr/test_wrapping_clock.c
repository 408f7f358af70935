#include "tests/rigs/unit.h"

#include "base/clock.h"
#include "sensors/drivers/common/wrapping_clock.h"
#include "sim/random.h"

#define RATE_HZ 32768
#define PERIOD_NS (20 * NS_PER_MS)
#define MAX_AGE_NS (100 * NS_PER_MS)
#define START_NS (1000 * NS_PER_S)

static uint32_t ticks_at(int64_t ns)
{
	return UINT32_MAX - 5 * RATE_HZ + (uint32_t)llround((double)ns * RATE_HZ / NS_PER_S);
}

/* How far the stamp of a sample lies from the time when it was taken. */
static int64_t error_ns(struct wrapping_clock *clock, uint32_t ticks, int64_t taken_ns,
			int64_t delay_ns)
{
	int64_t now_ns = START_NS + taken_ns + delay_ns;

	wrapping_clock_follow(clock, ticks, now_ns, MAX_AGE_NS);
	return wrapping_clock_convert(clock, ticks, now_ns) - START_NS - taken_ns;
}

static void run_until(struct wrapping_clock *clock, int64_t end_ns)
{
	for (int64_t ns = 0; ns < end_ns; ns += PERIOD_NS)
		assert_near(error_ns(clock, ticks_at(ns), ns, 0), 0, 40e3);
}

/* An hour through the wrap, with a crystal that is 300 ppm off and deliveries up to 8 ms late. */
static void drift_and_jitter_stay_out_of_the_stamps(void **state)
{
	for (int64_t ppm = -300; ppm <= 300; ppm += 300) {
		struct wrapping_clock clock = { RATE_HZ };
		struct random random = { 1 };
		int64_t before_ns = 0;

		for (int64_t ns = 0; ns < 3600 * NS_PER_S; ns += PERIOD_NS) {
			int64_t delay_ns = (int64_t)(8e6 * pow(random_unit(&random), 4));
			int64_t off_ns =
				error_ns(&clock, ticks_at(ns + ns / 1000000 * ppm), ns, delay_ns);

			assert_true(off_ns <= delay_ns);
			if (ns > NS_PER_S) {
				assert_near(off_ns, 0, 2e6);
				assert_near(off_ns - before_ns, 0, 0.5e6);
			}
			before_ns = off_ns;
		}
	}
}

static void a_backlog_keeps_its_times(void **state)
{
	struct wrapping_clock clock = { RATE_HZ };

	run_until(&clock, 2 * NS_PER_S);
	for (int64_t ns = 2 * NS_PER_S; ns < 12 * NS_PER_S; ns += PERIOD_NS) {
		int64_t delay_ns = MAX(8 * NS_PER_S + ns / 100 - ns, 0);

		assert_near(error_ns(&clock, ticks_at(ns), ns, delay_ns), 0, 40e3);
	}
}

static void a_sleep_of_more_than_a_wrap_is_counted(void **state)
{
	struct wrapping_clock clock = { RATE_HZ };
	int64_t later_ns = 3600 * NS_PER_S * 60;

	run_until(&clock, NS_PER_S);
	assert_near(error_ns(&clock, ticks_at(later_ns), later_ns, 50 * NS_PER_MS), 0, 40e3);
}

static void a_counter_that_stood_still_is_caught_up_with(void **state)
{
	struct wrapping_clock clock = { RATE_HZ };
	int64_t off_ns = 0;

	run_until(&clock, NS_PER_S);
	for (int64_t ns = NS_PER_S; ns < 2100 * NS_PER_MS; ns += PERIOD_NS)
		off_ns = error_ns(&clock, ticks_at(ns), ns + 600 * NS_PER_S, 0);
	assert_near(off_ns, 0, 40e3);
}

static void a_counter_that_jumps_is_followed_at_once(void **state)
{
	for (int64_t jump_ns = -100 * NS_PER_S; jump_ns < 200 * NS_PER_S;
	     jump_ns += 200 * NS_PER_S) {
		struct wrapping_clock clock = { RATE_HZ };

		run_until(&clock, NS_PER_S);
		for (int64_t ns = NS_PER_S; ns < 2 * NS_PER_S; ns += PERIOD_NS)
			assert_near(error_ns(&clock, ticks_at(ns + jump_ns), ns, 0), 0, 40e3);
	}
}

UNIT_MAIN(UNIT(drift_and_jitter_stay_out_of_the_stamps), UNIT(a_backlog_keeps_its_times),
	  UNIT(a_sleep_of_more_than_a_wrap_is_counted),
	  UNIT(a_counter_that_stood_still_is_caught_up_with),
	  UNIT(a_counter_that_jumps_is_followed_at_once))
