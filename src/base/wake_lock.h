/*
 * The kernel wake lock that keeps a phone up until its wake-up events have been handled. It is
 * taken with a timeout, so that a killed process cannot drain the battery. Kernels without wake
 * locks never suspend by themselves, and need none.
 */
#pragma once

#include "base/clock.h"
#include "base/macro.h"

#define WAKE_LOCK_TIMEOUT_NS (5 * NS_PER_S)

struct wake_lock {
	const char *name;
	unsigned int holders;
	int64_t renew_after_ns;
};

/* Takes or renews the lock for the holder whose state is `holding`, for at least the timeout. */
void wake_lock_hold(struct wake_lock *lock, bool *holding);

/* The lock goes with its last holder. */
void wake_lock_release(struct wake_lock *lock, bool *holding);
