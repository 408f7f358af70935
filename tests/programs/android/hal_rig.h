/* A HAL module loaded as Android loads it, over a simulated Sensor Core. */
#pragma once

#include "tests/rigs/unit.h"

#include "base/clock.h"
#include "sensors/model/android/abi.h"

#define MS NS_PER_MS

extern struct hal_module *module;
extern struct hal_device *device;

/* Loads $HAL_MODULE and opens its device; the other closes it. For cmocka's groups. */
int rig_open(void **state);
int rig_close(void **state);

const struct hal_sensor *rig_sensor(int32_t type);

/* Batches and activates; returns the handle. */
int rig_start(int32_t type, int64_t period_ns, int64_t latency_ns);

/* After each test: deactivates everything and drains the queue. */
int rig_reset(void **state);

/* Sends a command to the simulator at $SSC_CONTROL and waits for its "ok". */
void rig_control(const char *command);

struct handset_event rig_poll(void);

/* Polls past events of other types. */
struct handset_event rig_poll_for(int32_t type);

/* Flushes, and returns how many samples came before the completion, the last of them in `last`. */
size_t rig_flush(int handle, struct handset_event *last);
