#include "sensors/drivers/ssc/clock.h"

#include <sys/auxv.h>

#include "sensors/drivers/ssc/protocol.h"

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

void ssc_clock_stamp(const struct tick_clock *clock, struct handset_event *events, size_t count)
{
	for (struct handset_event *event = events; event < events + count; event++) {
		int64_t ns =
			tick_clock_convert(clock, ssc_ticks_to_ns((uint64_t)event->timestamp_ns));

		event->timestamp_ns = MAX(ns, 0);
	}
}
