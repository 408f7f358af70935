/* Runs the chip on a thread of its own, because its calls block, and reports on the loop. */
#pragma once

#include "base/loop.h"
#include "sensors/drivers/akm8976/kernel.h"

struct akm_worker;

struct akm_sample {
	int64_t timestamp_ns;
	struct akm_report report;
};

/* `settings_path` may be NULL, and must outlive the worker. Logs the cause of a failure. */
int akm_worker_start(struct loop *loop, const char *device_path, const char *settings_path,
		     void (*measured)(void *user, const struct akm_sample *sample), void *user,
		     struct akm_worker **started);
void akm_worker_stop(struct akm_worker *worker);

/* 0 powers the chip down. */
void akm_worker_set_period(struct akm_worker *worker, int64_t period_ns);
