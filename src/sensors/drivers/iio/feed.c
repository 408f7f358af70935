#include "sensors/drivers/iio/feed.h"

#include <errno.h>
#include <string.h>

#include "base/log.h"
#include "sensors/drivers/iio/attribute.h"
#include "sensors/drivers/iio/threshold.h"

/* After so many failures in a row, a sensor is only tried now and then. */
#define FAILURE_LIMIT 5
#define RETRY_NS NS_PER_S
#define INTERRUPT_SPACING_NS (20 * NS_PER_MS)
/* Even an interrupt that works can be lost, as across a suspend. */
#define BACKSTOP_NS (5 * NS_PER_S)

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
	if (setting->enabled)
		reading_begin(&feed->reading, directory_of(feed), sensor);
	else
		feed_stop_polling(feed);
	if (sensor->kind->type == HANDSET_SENSOR_STEP_COUNTER)
		attribute_write_number(directory_of(feed), setting->enabled, "in_steps_en");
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

	if (feed->reported && !chip_sensor_is_continuous(feed_sensor(feed)) &&
	    !differs(feed, event))
		return;
	feed->last = *event;
	feed->last.timestamp_ns = MAX(event->timestamp_ns, earliest_ns);
	feed->reported = true;
	if (feed->period_ns && chip_sensor_is_continuous(feed_sensor(feed)))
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
	if (!error) {
		event.timestamp_ns = began_ns + (feed->read_ns - began_ns) / 2;
		feed_report(feed, &event);
	} else if (!feed->failures && !is_unplugged(error)) {
		log_limited("%s: cannot read %s in %s: %s", feed->chip->name,
			    feed_sensor(feed)->stem, feed->chip->device->path,
			    error == -EBADMSG ? "the device gave no number" : strerror(-error));
	}
	feed->failures = error ? MIN(feed->failures + 1, FAILURE_LIMIT) : 0;
	return error;
}

static void disarm(struct feed *feed)
{
	if (feed->armed)
		threshold_enable(directory_of(feed), feed_sensor(feed), false);
	feed->armed = feed->interrupted = false;
}

static void poll_once(struct loop_timer *timer)
{
	struct feed *feed = container_of(timer, struct feed, timer);
	int64_t reported_ns = feed->last.timestamp_ns, period_ns = feed->period_ns;
	int error = feed_read(feed);
	bool moved = feed->last.timestamp_ns != reported_ns;

	if (feed->armed && moved && threshold_follow(directory_of(feed), &feed->reading))
		disarm(feed);
	if (feed->failures == FAILURE_LIMIT)
		period_ns = MAX(period_ns, RETRY_NS);
	else if (feed->interrupted && !error)
		period_ns = MAX(period_ns, BACKSTOP_NS);

	/* Keep the beat, but after a slow read do not try to catch up. */
	int64_t next_ns = timer->deadline_ns + period_ns;

	loop_timer_start_at(worker_loop(feed->worker), timer,
			    next_ns > feed->read_ns ? next_ns : feed->read_ns + period_ns / 2,
			    poll_once);
	if (error == -EBUSY)
		feed->found_busy(feed);
}

static int64_t polling_period_ns(const struct feed *feed)
{
	const struct chip_sensor *sensor = feed_sensor(feed);
	int64_t period_ns = MAX(feed->setting.period_ns, sensor->kind->min_poll_ms * NS_PER_MS);

	if (sensor->kind->form != FORM_LIGHT)
		return period_ns;

	double seconds =
		attribute_of_channel(directory_of(feed), sensor->stem, "integration_time", 0);

	/* A few drivers count this in other units, so more than a second is not believed. */
	return seconds > 0 && seconds <= 1 ? MAX(period_ns, (int64_t)(seconds * 1e9)) : period_ns;
}

void feed_start_polling(struct feed *feed, bool with_thresholds)
{
	int64_t period_ns = polling_period_ns(feed);
	bool running = loop_timer_active(&feed->timer), was_resting = feed->interrupted;

	if (!with_thresholds)
		disarm(feed);
	else if (!feed->armed)
		feed->armed = !threshold_follow(directory_of(feed), &feed->reading) &&
			      !threshold_enable(directory_of(feed), feed_sensor(feed), true);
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
	disarm(feed);
}

void feed_interrupt(struct feed *feed)
{
	if (!feed->armed)
		return;

	bool is_light = feed_sensor(feed)->kind->form == FORM_LIGHT;
	int64_t spacing_ns = is_light ? feed->period_ns : INTERRUPT_SPACING_NS;

	feed->interrupted = true;
	loop_timer_start_at(worker_loop(feed->worker), &feed->timer,
			    MAX(clock_now_ns(), feed->read_ns + spacing_ns), poll_once);
}
