/* One sensor of a chip while it is on: its reports, and polling where the buffer does not serve. */
#pragma once

#include "sensors/drivers/iio/events.h"
#include "sensors/drivers/iio/poll_rate.h"
#include "sensors/drivers/iio/threshold.h"

struct feed {
	const struct iio_chip *chip;
	struct worker *worker;
	struct changes *changes;
	size_t number;
	void (*found_busy)(struct feed *feed); /* the buffer is in the way of a direct read */
	void (*needs_rate)(struct feed *feed); /* the chip is to run at another */

	struct sensor_setting setting;
	struct iio_reading reading;
	struct handset_event last;
	bool reported;
	int failures; /* in a row */

	struct loop_timer timer;
	int64_t period_ns; /* of polling, or 0 */
	int64_t read_ns;
	struct poll_rate rate;
	struct threshold threshold;
	bool listening; /* a sensor that has only events: they are on */
};

void feed_configure(struct feed *feed, const struct sensor_setting *setting);

/* Passes a sample on, unless the sensor reports on change and this is none. */
void feed_report(struct feed *feed, const struct handset_event *event);

/* Reads the sensor directly and reports. Logs the cause of a failure. */
int feed_read(struct feed *feed);

/* Polling may be started again to change its rate. */
int64_t feed_polling_period_ns(const struct feed *feed);
void feed_start_polling(struct feed *feed, bool with_thresholds);
void feed_stop_polling(struct feed *feed);

/* For a sensor that has only events, once the device's descriptor for them is open. */
int feed_start_listening(struct feed *feed);
void feed_stop_listening(struct feed *feed);

void feed_take_news(struct feed *feed, const struct iio_news *news);

static inline const struct chip_sensor *feed_sensor(const struct feed *feed)
{
	return &feed->chip->sensors[feed->number];
}

/* See SENSOR_FLAG_WATCHES. */
static inline bool feed_watches(const struct feed *feed)
{
	return chip_sensor_is_continuous(feed_sensor(feed)) && feed->setting.latency_ns &&
	       feed->setting.period_ns >= SENSOR_WATCH_PERIOD_NS;
}
