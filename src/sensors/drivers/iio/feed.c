#include "sensors/drivers/iio/feed.h"

#include <errno.h>
#include <string.h>

#include "base/log.h"
#include "sensors/drivers/iio/attribute.h"

/* After so many failures in a row, a sensor is only tried now and then. */
#define FAILURE_LIMIT 5
#define RETRY_NS NS_PER_S
#define INTERRUPT_SPACING_NS (20 * NS_PER_MS)
/* Even an interrupt that works can be lost, as across a suspend. */
#define LIGHT_BACKSTOP_NS (5 * NS_PER_S)
#define PROXIMITY_BACKSTOP_NS NS_PER_S
/* A switch that is covered when it comes on says so within this time. Else it says nothing. */
#define SWITCH_WAKING_NS (100 * NS_PER_MS)
#define COMMON_BEAT_NS (200 * NS_PER_MS)

static int directory_of(const struct feed *feed)
{
	return feed->chip->device->directory;
}

void feed_configure(struct feed *feed, const struct sensor_setting *setting)
{
	const struct chip_sensor *sensor = feed_sensor(feed);
	bool toggled = setting->enabled != feed->setting.enabled;

	feed->setting = *setting;
	if (!toggled)
		return;
	feed->reported = false;
	feed->failures = 0;
	feed->rate = (struct poll_rate){ sensor->traits.read_periods };
	if (setting->enabled) {
		reading_begin(&feed->reading, directory_of(feed), sensor);
	} else {
		feed_stop_polling(feed);
		feed_stop_listening(feed);
	}
	if (sensor->kind->type == HANDSET_SENSOR_STEP_COUNTER)
		changes_write_number(feed->changes, setting->enabled, "in_steps_en");
}

static bool differs(const struct feed *feed, const struct handset_event *event)
{
	if (feed_sensor(feed)->kind->type == HANDSET_SENSOR_STEP_COUNTER)
		return event->count != feed->last.count;
	return event->values[0] != feed->last.values[0];
}

void feed_report(struct feed *feed, const struct handset_event *event)
{
	int64_t earliest_ns = feed->last.timestamp_ns + 1;

	if (feed->reported &&
	    feed_sensor(feed)->description.reporting == HANDSET_REPORTING_ON_CHANGE &&
	    !differs(feed, event))
		return;
	feed->last = *event;
	feed->last.timestamp_ns = MAX(event->timestamp_ns, earliest_ns);
	feed->reported = true;
	if (feed_watches(feed) || (feed->period_ns && chip_sensor_is_continuous(feed_sensor(feed))))
		worker_push_polled(feed->worker, feed->number, &feed->last);
	else
		worker_push(feed->worker, feed->number, &feed->last);
}

/* The driver is about to hear of it. */
static bool is_unplugged(int error)
{
	return error == -ENODEV || error == -ENOENT;
}

int feed_read(struct feed *feed)
{
	struct handset_event event;
	int64_t began_ns = clock_now_ns();
	int error = reading_take_direct(&feed->reading, &event);

	feed->read_ns = clock_now_ns();
	if (error == -ENODATA)
		return 0;
	if (!error) {
		if (feed->period_ns &&
		    poll_rate_take_read(&feed->rate, feed->period_ns, feed->read_ns - began_ns))
			feed->needs_rate(feed);
		event.timestamp_ns = began_ns + (feed->read_ns - began_ns) / 2;
		feed_report(feed, &event);
	} else if (!feed->failures && !is_unplugged(error)) {
		log_limited("%s: cannot read %s in %s: %s", feed->chip->device->name,
			    feed_sensor(feed)->stem, feed->chip->device->path,
			    error == -EBADMSG ? "the device gave no number" : strerror(-error));
	}
	feed->failures = error ? MIN(feed->failures + 1, FAILURE_LIMIT) : 0;
	return error;
}

static bool is_light(const struct feed *feed)
{
	return feed_sensor(feed)->kind->form == FORM_LIGHT;
}

static void poll_once(struct loop_timer *timer)
{
	struct feed *feed = container_of(timer, struct feed, timer);
	int64_t reported_ns = feed->last.timestamp_ns, period_ns = feed->period_ns;
	enum threshold_reading outcome = feed->reported ? THRESHOLD_CHANGED : THRESHOLD_FIRST;
	int error = feed_read(feed);

	if (feed->last.timestamp_ns == reported_ns)
		outcome = error ? THRESHOLD_FAILED : THRESHOLD_SAME;
	threshold_follow(&feed->threshold, feed->changes, &feed->reading, outcome);
	if (feed->failures == FAILURE_LIMIT)
		period_ns = MAX(period_ns, RETRY_NS);
	else if (feed->threshold.relied_on)
		period_ns =
			MAX(period_ns, is_light(feed) ? LIGHT_BACKSTOP_NS : PROXIMITY_BACKSTOP_NS);

	/* Keep the beat, but after a slow read do not try to catch up. */
	int64_t next_ns = timer->deadline_ns + period_ns;

	/* Slow polls of all devices fall together, so that the processor leaves idle once. */
	if (period_ns % COMMON_BEAT_NS == 0 &&
	    (feed_watches(feed) || !chip_sensor_is_continuous(feed_sensor(feed))))
		next_ns -= next_ns % COMMON_BEAT_NS;
	loop_timer_start_at(worker_loop(feed->worker), timer,
			    next_ns > feed->read_ns ? next_ns : feed->read_ns + period_ns / 8,
			    poll_once);
	if (error == -EBUSY)
		feed->found_busy(feed);
}

int64_t feed_polling_period_ns(const struct feed *feed)
{
	const struct chip_sensor *sensor = feed_sensor(feed);
	int64_t period_ns = MAX(feed->setting.period_ns, sensor->kind->min_poll_ms * NS_PER_MS);

	if (!is_light(feed))
		return period_ns;

	double seconds =
		attribute_of_channel(directory_of(feed), sensor->stem, "integration_time", 0);

	/* A few drivers count this in other units, so more than a second is not believed. */
	return seconds > 0 && seconds <= 1 ? MAX(period_ns, (int64_t)(seconds * 1e9)) : period_ns;
}

void feed_start_polling(struct feed *feed, bool with_thresholds)
{
	int64_t period_ns = feed_polling_period_ns(feed);
	bool running = loop_timer_active(&feed->timer), was_resting = feed->threshold.relied_on;

	if (with_thresholds)
		threshold_arm(&feed->threshold, feed->changes, &feed->reading);
	else
		threshold_disarm(&feed->threshold, feed->changes, &feed->reading);
	if (running && period_ns == feed->period_ns && (with_thresholds || !was_resting))
		return;
	feed->period_ns = period_ns;
	loop_timer_start_at(worker_loop(feed->worker), &feed->timer,
			    MAX(clock_now_ns(), running ? feed->read_ns + period_ns : 0),
			    poll_once);
}

void feed_stop_polling(struct feed *feed)
{
	loop_timer_stop(&feed->timer);
	feed->period_ns = 0;
	threshold_disarm(&feed->threshold, feed->changes, &feed->reading);
}

static void report_value(struct feed *feed, float value)
{
	struct handset_event event = { .timestamp_ns = clock_now_ns(),
				       .values = { value },
				       .accuracy = HANDSET_ACCURACY_HIGH,
				       .value_count = 1 };

	loop_timer_stop(&feed->timer);
	feed_report(feed, &event);
}

static void report_far(struct loop_timer *timer)
{
	report_value(container_of(timer, struct feed, timer), PROXIMITY_FAR_CM);
}

int feed_start_listening(struct feed *feed)
{
	const struct chip_sensor *sensor = feed_sensor(feed);

	if (feed->listening)
		return 0;
	if (sensor->kind->form == FORM_MOTION && sensor->traits.motion_threshold > 0)
		events_fill_thresholds(feed->changes, sensor->events,
				       sensor->traits.motion_threshold);

	int error = events_enable(feed->changes, sensor->events, true);

	feed->listening = true;
	if (error)
		feed_stop_listening(feed);
	else if (sensor->kind->form == FORM_SWITCH)
		loop_timer_start(worker_loop(feed->worker), &feed->timer, SWITCH_WAKING_NS,
				 report_far);
	return error;
}

void feed_stop_listening(struct feed *feed)
{
	if (!feed->listening)
		return;
	events_enable(feed->changes, feed_sensor(feed)->events, false);
	loop_timer_stop(&feed->timer);
	feed->listening = false;
}

void feed_take_news(struct feed *feed, const struct iio_news *news)
{
	enum chip_form form = feed_sensor(feed)->kind->form;

	if (feed->listening && form == FORM_MOTION && news->motion)
		report_value(feed, 1);
	if (feed->listening && form == FORM_SWITCH && news->nearness)
		report_value(feed, news->nearness > 0 ? 0 : PROXIMITY_FAR_CM);
	if (!feed->threshold.armed || !(is_light(feed) ? news->light : news->proximity))
		return;

	int64_t spacing_ns = is_light(feed) ? feed->period_ns : INTERRUPT_SPACING_NS;

	feed->threshold.announced = true;
	loop_timer_start_at(worker_loop(feed->worker), &feed->timer,
			    MAX(clock_now_ns(), feed->read_ns + spacing_ns), poll_once);
}
