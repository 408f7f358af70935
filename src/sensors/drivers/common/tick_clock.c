#include "sensors/drivers/common/tick_clock.h"

#include <stdlib.h>

#include "base/clock.h"

/*
 * NTP steers CLOCK_BOOTTIME by up to 0.05%, but not the counter. A stream that runs for hours
 * drifts until the error is worth correcting, then runs 0.1% fast or slow until it is gone.
 */
#define DRIFT_LIMIT_NS (20 * NS_PER_MS)
#define SLEW_DIVISOR 1000
/* More than drift explains: the counter stood still during suspend. */
#define JUMP_LIMIT_NS (100 * NS_PER_MS)

static int64_t slewed_ns(const struct tick_clock *clock, int64_t dsp_ns)
{
	if (!clock->slew_ns)
		return 0;

	int64_t reach_ns = MAX(dsp_ns - clock->slew_start_ns, 0) / SLEW_DIVISOR;

	return CLAMP(clock->slew_ns, -reach_ns, reach_ns);
}

int64_t tick_clock_convert(const struct tick_clock *clock, int64_t dsp_ns)
{
	return dsp_ns + clock->offset_ns + slewed_ns(clock, dsp_ns);
}

void tick_clock_anchor(struct tick_clock *clock, int64_t dsp_ns, int64_t now_ns)
{
	clock->offset_ns = now_ns - dsp_ns;
	clock->slew_ns = 0;
	clock->anchored = true;
}

void tick_clock_slew(struct tick_clock *clock, int64_t dsp_ns, int64_t error_ns)
{
	if (slewed_ns(clock, dsp_ns) != clock->slew_ns)
		return;
	clock->offset_ns += clock->slew_ns;
	clock->slew_start_ns = dsp_ns;
	clock->slew_ns = error_ns;
}

void tick_clock_set(struct tick_clock *clock, int64_t dsp_ns, int64_t now_ns)
{
	int64_t error_ns = now_ns - tick_clock_convert(clock, dsp_ns);

	clock->by_counter = true;
	if (!clock->held || llabs(error_ns) > JUMP_LIMIT_NS)
		tick_clock_anchor(clock, dsp_ns, now_ns);
	else if (llabs(error_ns) > DRIFT_LIMIT_NS)
		tick_clock_slew(clock, dsp_ns, error_ns);
}

void tick_clock_estimate(struct tick_clock *clock, int64_t dsp_ns, int64_t now_ns,
			 int64_t max_age_ns)
{
	int64_t age_ns = now_ns - tick_clock_convert(clock, dsp_ns);

	if (!clock->by_counter && !clock->held &&
	    (!clock->anchored || age_ns < 0 || age_ns > max_age_ns))
		tick_clock_anchor(clock, dsp_ns, now_ns);
}
