/* A chip at work, on its worker's thread: what capture.c and buffered.c share. */
#pragma once

#include "sensors/drivers/iio/buffer.h"
#include "sensors/drivers/iio/feed.h"

struct iio_capture {
	struct iio_chip chip;
	struct worker *worker;
	struct feed *feeds; /* one for each of the chip's sensors */
	struct changes changes;
	struct trigger trigger;
	struct loop_task apply_task;
	int node;
	struct loop_io scans, events;
	struct loop_timer retry;
	bool retrying; /* since the last success, so the failure is in the log already */

	struct buffer *buffer;	 /* from its first use */
	struct buffer_plan plan; /* of the buffer that runs */
	const struct scan_element *elements[WORKER_MAX_SENSORS][CHIP_MAX_CHANNELS];
	struct loop_timer deadline;
	struct buffer_record {
		bool delivers;
		bool given_up; /* until all sensors are off, or one that needs it tries again */
		int64_t heard_ns;
		int stalls; /* silences that hid a change */
		int scans_since_restart;
		bool restarted;
	} record;
};

/* capture.c */
void capture_apply_soon(struct iio_capture *capture);
int capture_open_node(struct iio_capture *capture);

/* The fastest that is asked of this sensor, or of another that shares its rate. */
double capture_needed_hz(const struct iio_capture *capture, size_t number);

/* buffered.c */

/* Starts, changes or stops the buffer, to suit the sensors that are on. */
void buffered_apply(struct iio_capture *capture);
void buffered_drain(struct iio_capture *capture, bool thoroughly);

/* Whether a sensor that is on can be read in no other way. */
bool buffered_is_needed(const struct iio_capture *capture);

/* The log says "... because the buffer of NODE CAUSE DETAIL". */
void buffered_give_up(struct iio_capture *capture, const char *cause, const char *detail);

static inline bool capture_is_buffering(const struct iio_capture *capture, size_t number)
{
	return capture->plan.sensors >> number & 1;
}
