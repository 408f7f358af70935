#include "base/clock.h"
#include "sensors/drivers/iio/poll_rate.h"
#include "sensors/drivers/iio/rate.h"
#include "tests/rigs/unit.h"

#define RATES "10 50 119 238 476 952"
#define PERIOD_NS (20 * NS_PER_MS)

static void choose(struct poll_rate *rate)
{
	rate->chip_hz = rate_choose(RATES, MAX(poll_rate_needed_hz(rate, PERIOD_NS), 50));
}

/* Polls a driver that nothing is known of, and returns the rate that its chip ends at. */
static double settle(double periods, double fixed_ms, int spike_every)
{
	struct poll_rate rate = { 0 };
	int changes = 0;

	choose(&rate);
	for (int i = 1; i <= 100; i++) {
		double read_ms =
			periods * 1e3 / rate.chip_hz + fixed_ms + (i % spike_every ? 0 : 300);

		if (poll_rate_take_read(&rate, PERIOD_NS, (int64_t)(read_ms * 1e6))) {
			choose(&rate);
			changes++;
		}
	}
	assert_in_range(changes, 0, 3);
	return rate.chip_hz;
}

static void a_driver_that_sleeps_for_conversions_gets_a_faster_chip(void **state)
{
	assert_near(settle(10.8, 0.5, 1000), 952, 0);
	assert_near(settle(2, 0.5, 1000), 238, 0);
	assert_near(settle(60, 0, 1000), 952, 0);
}

static void other_delays_leave_the_chip_slow(void **state)
{
	assert_near(settle(0, 0.5, 2), 50, 0);
	assert_near(settle(0, 40, 1000), 50, 0);
}

UNIT_MAIN(UNIT(a_driver_that_sleeps_for_conversions_gets_a_faster_chip),
	  UNIT(other_delays_leave_the_chip_slow))
