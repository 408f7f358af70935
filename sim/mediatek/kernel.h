/* MediaTek's sensors-1.0 drivers, with their habits. */
#pragma once

#include "sim/mediatek/phone.h"

#define KERNEL_RECORD_BYTES 36
#define KERNEL_QUEUE_RECORDS 2048
#define KERNEL_GROUPS 10

struct kernel_group {
	const char *name;
	int divisor;
	size_t capacity;

	uint8_t queue[KERNEL_QUEUE_RECORDS][KERNEL_RECORD_BYTES];
	size_t head, count;
	void *waiter; /* for the owner of `readable` */
};

struct kernel {
	struct mtk_sim_phone *phone;
	void (*readable)(struct kernel_group *group);
	size_t group_count; /* of those that this phone has */
	struct kernel_group groups[KERNEL_GROUPS];
};

/* `phone` and `readable` must be set. */
void kernel_init(struct kernel *kernel);

/* These behave as the system calls, with negative errno values. `file` is "active" and so on. */
int kernel_write(struct kernel *kernel, struct kernel_group *group, const char *file,
		 const char *text, size_t length);
int kernel_read(struct kernel *kernel, struct kernel_group *group, void *buffer, size_t size);
int kernel_read_list(struct kernel *kernel, void *buffer, size_t size);

/* The content of a file in sysfs. Returns its length. */
size_t kernel_show(struct kernel *kernel, const struct kernel_group *group, const char *file,
		   char out[static 128]);
