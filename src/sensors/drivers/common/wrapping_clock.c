#include "sensors/drivers/common/wrapping_clock.h"

#include "base/clock.h"

/* Within such a time some delivery is quick, even on a busy machine. */
#define WINDOW_NS (500 * NS_PER_MS)
#define SLEW_FROM_NS NS_PER_MS
/* Sensors deliver out of order by less than this. */
#define RESET_LIMIT_NS NS_PER_S

static int64_t to_ns(const struct wrapping_clock *clock, int64_t ticks)
{
	return ticks / clock->rate_hz * NS_PER_S +
	       ticks % clock->rate_hz * NS_PER_S / clock->rate_hz;
}

/* The count nearest to where the counter should stand, which holds after a long sleep too. */
static int64_t unwrap(const struct wrapping_clock *clock, uint32_t ticks, int64_t now_ns)
{
	int64_t expected = clock->ticks + (now_ns - clock->seen_ns) / NS_PER_S * clock->rate_hz;

	return expected + (int32_t)(ticks - (uint32_t)expected);
}

static void open_window(struct wrapping_clock *clock, int64_t now_ns)
{
	clock->window_end_ns = now_ns + WINDOW_NS;
	clock->least_age_ns = INT64_MAX;
}

static void start_over(struct wrapping_clock *clock, uint32_t ticks, int64_t now_ns)
{
	*clock = (struct wrapping_clock){ clock->rate_hz, .ticks = ticks, .seen_ns = now_ns };
	tick_clock_anchor(&clock->clock, to_ns(clock, ticks), now_ns);
	open_window(clock, now_ns);
}

/* One late window may be a backlog. Two mean that the counter stood still, as in a suspend. */
static void close_window(struct wrapping_clock *clock, int64_t dsp_ns, int64_t max_age_ns)
{
	bool is_late = clock->least_age_ns > max_age_ns;

	if (is_late && clock->was_late)
		clock->clock.offset_ns += clock->least_age_ns;
	else if (!is_late && clock->least_age_ns > SLEW_FROM_NS)
		tick_clock_slew(&clock->clock, dsp_ns, SLEW_FROM_NS);
	clock->was_late = is_late && !clock->was_late;
	open_window(clock, clock->seen_ns);
}

void wrapping_clock_follow(struct wrapping_clock *clock, uint32_t ticks, int64_t now_ns,
			   int64_t max_age_ns)
{
	int64_t count = unwrap(clock, ticks, now_ns), dsp_ns = to_ns(clock, count);
	int64_t age_ns = now_ns - tick_clock_convert(&clock->clock, dsp_ns);

	if (!clock->clock.anchored || age_ns < -RESET_LIMIT_NS ||
	    dsp_ns < to_ns(clock, clock->ticks) - RESET_LIMIT_NS) {
		start_over(clock, ticks, now_ns);
		return;
	}
	clock->ticks = count;
	clock->seen_ns = now_ns;
	if (age_ns < 0)
		tick_clock_anchor(&clock->clock, dsp_ns, now_ns);
	clock->least_age_ns = CLAMP(age_ns, 0, clock->least_age_ns);
	if (now_ns >= clock->window_end_ns)
		close_window(clock, dsp_ns, max_age_ns);
}

int64_t wrapping_clock_convert(const struct wrapping_clock *clock, uint32_t ticks, int64_t now_ns)
{
	if (!clock->clock.anchored)
		return now_ns;

	int64_t ns = tick_clock_convert(&clock->clock, to_ns(clock, unwrap(clock, ticks, now_ns)));

	return CLAMP(ns, 0, now_ns);
}
