/* One sensor of a chip while it is on: its reports, and polling where the buffer does not serve. */
#pragma once

#include "sensors/drivers/iio/reading.h"

struct feed {
	const struct iio_chip *chip;
	struct worker *worker;
	size_t number;
	void (*found_busy)(struct feed *feed); /* the buffer is in the way of a direct read */

	struct sensor_setting setting;
	struct iio_reading reading;
	struct handset_event last;
	bool reported;
	int failures; /* in a row */

	struct loop_timer timer;
	int64_t period_ns; /* of polling, or 0 */
	int64_t read_ns;
	bool armed;	  /* the thresholds are set */
	bool interrupted; /* and their interrupt has been seen to work */
};

void feed_configure(struct feed *feed, const struct sensor_setting *setting);

/* Passes a sample on, unless the sensor reports on change and this is none. */
void feed_report(struct feed *feed, const struct handset_event *event);

/* Reads the sensor directly and reports. Logs the cause of a failure. */
int feed_read(struct feed *feed);

/* Polling may be started again to change its rate. */
void feed_start_polling(struct feed *feed, bool with_thresholds);
void feed_stop_polling(struct feed *feed);

/* The device signalled that a threshold was crossed. */
void feed_interrupt(struct feed *feed);

static inline const struct chip_sensor *feed_sensor(const struct feed *feed)
{
	return &feed->chip->sensors[feed->number];
}
