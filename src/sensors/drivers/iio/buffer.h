/* A device's buffer: setting it up, and reading stamped scans from its node. */
#pragma once

#include "sensors/drivers/common/wrapping_clock.h"
#include "sensors/drivers/iio/chip.h"
#include "sensors/drivers/iio/scan.h"
#include "sensors/drivers/iio/trigger.h"

#define BUFFER_READ_BYTES 8192

struct buffer_plan {
	uint32_t sensors; /* a bit for each of the chip's */
	double rates_hz[WORKER_MAX_SENSORS];
	int64_t latency_ns;
	bool watches; /* then the latency is only a period to aim at */
};

struct buffer {
	const struct iio_chip *chip;
	struct changes *changes;
	struct trigger *trigger;
	struct scan_layout layout;
	const struct scan_element *timestamp;
	clockid_t clock;
	struct wrapping_clock ticks; /* its rate is 0 unless the stamps are ticks */
	int64_t period_ns, last_ns;
	int64_t settled_ns; /* earlier scans are of a chip that was still starting */
	unsigned int watermark;
	size_t held;
	uint8_t bytes[BUFFER_READ_BYTES];
};

typedef void (*buffer_scan_fn)(void *data, const uint8_t *scan, int64_t timestamp_ns);

/* NULL: no memory. Give it to free. */
struct buffer *buffer_new(const struct iio_chip *chip, struct changes *changes,
			  struct trigger *trigger);

/*
 * Hold the node open first: that is what keeps other programs off the buffer. -ENOLINK if it needs
 * a trigger and the device has none.
 */
int buffer_start(struct buffer *buffer, const struct buffer_plan *plan);
void buffer_stop(const struct device *device);

/*
 * Hands over the scans that are waiting; `thoroughly`, also those still in the chip's FIFO, which
 * the kernel fetches for a read that finds nothing. Returns their number, or a negative errno.
 */
int buffer_drain(struct buffer *buffer, int node, bool thoroughly, buffer_scan_fn take, void *data);
