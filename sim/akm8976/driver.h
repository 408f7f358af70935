/* The kernel's driver over a simulated chip, and the slider's input device. */
#pragma once

#include <stdio.h>

#include "base/list.h"
#include "sim/akm8976/chip.h"

/* One ioctl. `data` holds its argument on the way in and on the way out. */
struct driver_call {
	struct list link;
	uint32_t request;
	uint8_t data[AKM_BOOT_TAG_SIZE];
	void (*finish)(struct driver_call *call, int error);
};

struct driver {
	struct sim_akm_chip chip;
	enum akm_client state;
	int16_t delay_ms;
	struct list waiting;
	FILE *trace; /* a row for each call, or NULL */

	struct akm_frame frame;
	bool has_frame;
	unsigned int timeouts;	 /* in a row */
	unsigned int i2c_faults; /* so many more transfers fail */
	unsigned int silences;	 /* so many more measurements raise no interrupt */
	bool wedged;		 /* none does until a reset */
};

void sim_akm_driver_init(struct driver *driver, FILE *trace);

/* Finishes the call now, or when what it waits for happens. */
void sim_akm_driver_call(struct driver *driver, struct driver_call *call);

/* A signal has reached the caller of a call that waits. */
void sim_akm_driver_interrupt(struct driver *driver, struct driver_call *call);

void sim_akm_driver_set_state(struct driver *driver, enum akm_client state);
