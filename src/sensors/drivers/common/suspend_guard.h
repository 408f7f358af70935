/*
 * Mainline kernels do not tell a DSP that the CPU sleeps, so any stream might wake the phone. This
 * holds suspend back until a driver has stopped those that must not.
 */
#pragma once

#include "base/loop.h"

struct suspend_guard {
	/* `sleeping` has changed. If it is set, call suspend_guard_ready: now, or within: */
	void (*changed)(struct suspend_guard *guard);
	int64_t patience_ns;
	bool simulated; /* such hardware keeps no phone awake, and may run without logind */

	bool sleeping;
	struct loop *loop;
	struct sleep_watch *watch; /* NULL without logind's bus */
	struct loop_timer overdue;
};

void suspend_guard_start(struct suspend_guard *guard, struct loop *loop);
void suspend_guard_stop(struct suspend_guard *guard);

/* Lets the phone sleep. It does nothing unless a suspend is waiting. */
void suspend_guard_ready(struct suspend_guard *guard);
