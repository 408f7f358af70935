#include "sensors/drivers/iio/poll_rate.h"

#include "base/clock.h"

/* A direct read gives the last conversion, so polled chips never run slower than this. */
#define POLLED_MIN_HZ 10
/* The axes of a sample are read one after another, and should be of one moment. */
#define LONGEST_READ_NS (50 * NS_PER_MS)
/* A busy machine makes a read slow now and then. */
#define SLOW_READS 3

static int64_t allowance_ns(int64_t period_ns)
{
	return MIN(period_ns / 10 * 6, LONGEST_READ_NS);
}

double poll_rate_needed_hz(const struct poll_rate *rate, int64_t period_ns)
{
	return MAX(rate->read_periods * 1e9 / (double)allowance_ns(period_ns), POLLED_MIN_HZ);
}

static bool learn(struct poll_rate *rate)
{
	struct poll_attempt now = { rate->read_periods, rate->chip_hz, rate->least_read_ns };

	if (now.chip_hz == rate->before.chip_hz) {
		rate->settled = true; /* it has no faster rate */
		return false;
	}
	if (rate->before.chip_hz > 0 && now.chip_hz > rate->before.chip_hz &&
	    now.read_ns > rate->before.read_ns / 10 * 8) {
		rate->settled = true; /* the time goes elsewhere, so the power is wasted */
		rate->read_periods = rate->before.read_periods;
		return true;
	}
	rate->before = now;
	rate->read_periods = (double)now.read_ns * 1e-9 * now.chip_hz;
	return true;
}

bool poll_rate_take_read(struct poll_rate *rate, int64_t period_ns, int64_t read_ns)
{
	/* What takes less than one conversion has waited for none. */
	if (rate->settled || read_ns <= allowance_ns(period_ns) / 2 * 3 ||
	    (double)read_ns * 1e-9 * rate->chip_hz < 1) {
		rate->slow_reads = 0;
		return false;
	}
	rate->least_read_ns = rate->slow_reads ? MIN(rate->least_read_ns, read_ns) : read_ns;
	if (++rate->slow_reads < SLOW_READS)
		return false;
	rate->slow_reads = 0;
	return learn(rate);
}
