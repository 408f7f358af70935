#include "sensors/drivers/ssc/clock.h"

#include <stdlib.h>
#include <sys/auxv.h>

#include "base/clock.h"
#include "sensors/drivers/ssc/protocol.h"

/*
 * NTP steers CLOCK_BOOTTIME by up to 0.05%, but not the counter. A stream that runs for hours
 * drifts until the error is worth correcting, then runs 0.1% fast or slow until it is gone.
 */
#define DRIFT_LIMIT_NS (20 * NS_PER_MS)
#define SLEW_DIVISOR 1000
/* More than drift explains: the counter stood still during suspend. */
#define JUMP_LIMIT_NS (100 * NS_PER_MS)

bool ssc_counter_read(uint64_t *ticks)
{
	unsigned long rate_hz = 0;

#if defined(__aarch64__)
	__asm__ volatile("mrs %0, cntfrq_el0; isb; mrs %1, cntvct_el0"
			 : "=r"(rate_hz), "=r"(*ticks));
#elif defined(__arm__) && __ARM_ARCH >= 7
	/* Only a kernel that drives the generic timer has its event stream; elsewhere this traps.
	 */
	const unsigned long event_stream = 1ul << 21;

	if (getauxval(AT_HWCAP) & event_stream)
		__asm__ volatile("mrc p15, 0, %0, c14, c0, 0; isb; mrrc p15, 1, %Q1, %R1, c14"
				 : "=r"(rate_hz), "=r"(*ticks));
#endif
	return rate_hz == SSC_TICKS_PER_S;
}

static int64_t slewed_ns(const struct ssc_clock *clock, int64_t core_ns)
{
	if (!clock->slew_ns)
		return 0;

	int64_t reach_ns = MAX(core_ns - clock->slew_start_ns, 0) / SLEW_DIVISOR;

	return CLAMP(clock->slew_ns, -reach_ns, reach_ns);
}

int64_t ssc_clock_convert(const struct ssc_clock *clock, uint64_t ticks)
{
	int64_t core_ns = ssc_ticks_to_ns(ticks);

	return core_ns + clock->offset_ns + slewed_ns(clock, core_ns);
}

void ssc_clock_stamp(const struct ssc_clock *clock, struct handset_event *events, size_t count)
{
	for (struct handset_event *event = events; event < events + count; event++) {
		int64_t ns = ssc_clock_convert(clock, (uint64_t)event->timestamp_ns);

		event->timestamp_ns = MAX(ns, 0);
	}
}

static void anchor(struct ssc_clock *clock, uint64_t ticks, int64_t now_ns)
{
	clock->offset_ns = now_ns - ssc_ticks_to_ns(ticks);
	clock->slew_ns = 0;
	clock->anchored = true;
}

void ssc_clock_set(struct ssc_clock *clock, uint64_t ticks, int64_t now_ns)
{
	int64_t core_ns = ssc_ticks_to_ns(ticks);
	int64_t error_ns = now_ns - ssc_clock_convert(clock, ticks);

	clock->by_counter = true;
	if (!clock->held || llabs(error_ns) > JUMP_LIMIT_NS) {
		anchor(clock, ticks, now_ns);
	} else if (llabs(error_ns) > DRIFT_LIMIT_NS &&
		   slewed_ns(clock, core_ns) == clock->slew_ns) {
		clock->offset_ns += clock->slew_ns;
		clock->slew_start_ns = core_ns;
		clock->slew_ns = error_ns;
	}
}

void ssc_clock_estimate(struct ssc_clock *clock, uint64_t ticks, int64_t now_ns, int64_t max_age_ns)
{
	int64_t age_ns = now_ns - ssc_clock_convert(clock, ticks);

	if (!clock->by_counter && !clock->held &&
	    (!clock->anchored || age_ns < 0 || age_ns > max_age_ns))
		anchor(clock, ticks, now_ns);
}
