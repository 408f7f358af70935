/* MediaTek's sensors-1.0 drivers, with their habits, on a phone that reads what it is told to. */
#pragma once

#include "base/loop.h"

#define KERNEL_RECORD_BYTES 36
#define KERNEL_QUEUE_RECORDS 2048
#define KERNEL_GROUPS 7
#define KERNEL_SENSORS 9

struct kernel_group {
	const char *name;
	int divisor;
	size_t capacity;

	uint8_t queue[KERNEL_QUEUE_RECORDS][KERNEL_RECORD_BYTES];
	size_t head, count;
	void *waiter; /* for the owner of `readable` */
};

struct kernel_sensor {
	const struct kernel_model *model;
	struct kernel *kernel;
	struct kernel_group *group;
	bool enabled, reported;
	int64_t period_ns; /* -1: not set */
	int64_t latency_ns, next_ns;
	int32_t words[3];
	struct loop_timer timer;
};

struct kernel {
	/* Set by the owner: */
	struct loop *loop;
	bool has_hub; /* as Linux 4.19 with a sensor hub; else an older tree that polls its chips */
	void (*readable)(struct kernel_group *group);

	int failure; /* an errno that every write and read meets, or 0 */
	struct kernel_group groups[KERNEL_GROUPS];
	struct kernel_sensor sensors[KERNEL_SENSORS];
};

void kernel_init(struct kernel *kernel);

/* These behave as the system calls, with negative errno values. `file` is "active" and so on. */
int kernel_write(struct kernel *kernel, struct kernel_group *group, const char *file,
		 const char *text);
int kernel_read(struct kernel *kernel, struct kernel_group *group, void *buffer, size_t size);
int kernel_read_list(const struct kernel *kernel, void *buffer, size_t size);

/* By Android's name for its type, or NULL. */
struct kernel_sensor *kernel_find(struct kernel *kernel, const char *name);

/* Changes what a sensor measures, in Android's units; for a detector, makes it fire. */
void kernel_set(struct kernel_sensor *sensor, const double values[static 3]);
