/* The sensor core's ticks, which are those of the ARM counter. */
#pragma once

#include "handset/handset.h"
#include "sensors/drivers/common/tick_clock.h"

/* Reads the ARM counter. False on other machines, and where it does not run at the core's rate. */
bool ssc_counter_read(uint64_t *ticks);

/* Converts timestamps that hold ticks. What happened before Linux started gets 0. */
void ssc_clock_stamp(const struct tick_clock *clock, struct handset_event *events, size_t count);
