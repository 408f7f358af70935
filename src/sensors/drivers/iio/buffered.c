/* The sensors that go through a chip's buffer, and what is done when it fails or falls silent. */
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "sensors/drivers/iio/capture.h"

/* How long a buffer may take for its first scan, beyond three periods. */
#define FIRST_SCAN_NS (500 * NS_PER_MS)
#define SILENCE_NS (3 * NS_PER_S)
#define STALL_LIMIT 2
#define HEALTHY_SCANS 10
/* More than noise: this share of the reading, and this many counts. */
#define REAL_CHANGE 0.05f
#define NOISE_COUNTS 3

static void meet_deadline(struct loop_timer *timer);

static void take_scan(void *data, const uint8_t *scan, int64_t timestamp_ns)
{
	struct iio_capture *capture = data;
	struct handset_event event;

	for (size_t i = 0; i < capture->chip.count; i++) {
		struct feed *feed = &capture->feeds[i];

		if (!capture_is_buffering(capture, i) || !feed->setting.enabled ||
		    reading_take_scan(&feed->reading, capture->elements[i], scan, &event))
			continue;
		event.timestamp_ns = timestamp_ns;
		capture->record.delivers = true;
		capture->retrying = false;
		if (timestamp_ns >= capture->buffer->settled_ns)
			feed_report(feed, &event);
	}
}

static void stop(struct iio_capture *capture)
{
	if (!capture->plan.sensors)
		return;
	loop_io_stop(&capture->scans);
	loop_timer_stop(&capture->deadline);
	buffer_stop(capture->chip.device);
	capture->plan = (struct buffer_plan){ 0 };
}

static void abandon(struct iio_capture *capture)
{
	stop(capture);
	capture->record.given_up = true;
	capture_apply_soon(capture);
}

bool buffered_is_needed(const struct iio_capture *capture)
{
	for (size_t i = 0; i < capture->chip.count; i++)
		if (capture->feeds[i].setting.enabled && capture->chip.sensors[i].scannable &&
		    !capture->chip.sensors[i].direct)
			return true;
	return false;
}

void buffered_give_up(struct iio_capture *capture, const char *cause, const char *detail)
{
	if (!capture->retrying)
		log_limited("%s: %s, because the buffer of %s %s%s", capture->chip.device->name,
			    buffered_is_needed(capture) ? "waiting" : "polling",
			    capture->chip.device->node, cause, detail);
	abandon(capture);
}

static void fail(struct iio_capture *capture, int error)
{
	/* Neither is news: the device was unplugged, or its interrupt is simply not wired. */
	if (error == -ENODEV || (error == -ENOLINK && !buffered_is_needed(capture)))
		abandon(capture);
	else if (error == -ENOLINK)
		buffered_give_up(capture, "has no trigger", "\nSet its trigger/current_trigger.");
	else if (error == -EACCES)
		buffered_give_up(capture, "may not be used", "\n" PERMISSION_ADVICE);
	else if (error == -EBUSY)
		buffered_give_up(capture, "is busy",
				 "\nStop what holds it, such as iio-sensor-proxy.");
	else
		buffered_give_up(capture, "does not work: ", strerror(-error));
}

static int64_t longest_silence_ns(const struct iio_capture *capture)
{
	int64_t expected_ns = MAX(10 * capture->buffer->period_ns, 2 * capture->plan.latency_ns);

	return MAX(expected_ns, SILENCE_NS);
}

static void set_deadline(struct iio_capture *capture)
{
	const struct buffer *buffer = capture->buffer;
	int64_t wait_ns = longest_silence_ns(capture);

	if (!capture->record.delivers)
		wait_ns = FIRST_SCAN_NS + 3 * buffer->period_ns;
	/* A chip that reports only on motion may stop short of the watermark. */
	else if (buffer->watermark > 1 && capture->plan.watches)
		wait_ns = (buffer->watermark + 1) * buffer->period_ns;
	else if (buffer->watermark > 1)
		wait_ns = capture->plan.latency_ns;
	loop_timer_start(worker_loop(capture->worker), &capture->deadline, wait_ns, meet_deadline);
}

void buffered_drain(struct iio_capture *capture, bool thoroughly)
{
	struct buffer_record *record = &capture->record;

	if (!capture->plan.sensors)
		return;

	int count = buffer_drain(capture->buffer, capture->node, thoroughly, take_scan, capture);

	if (count < 0) {
		fail(capture, count);
	} else if (count && record->delivers) {
		record->heard_ns = clock_now_ns();
		record->restarted = false;
		record->scans_since_restart =
			MIN(record->scans_since_restart + count, HEALTHY_SCANS);
		if (record->scans_since_restart == HEALTHY_SCANS)
			record->stalls = 0;
		set_deadline(capture);
	}
}

static void take_scans(struct loop_io *io, uint32_t events)
{
	struct iio_capture *capture = container_of(io, struct iio_capture, scans);

	buffered_drain(capture, false);
	if (capture->plan.sensors && events & (EPOLLHUP | EPOLLERR))
		fail(capture, -EIO);
}

static bool has_changed(const struct feed *feed, const struct handset_event *now)
{
	const struct chip_sensor *sensor = feed_sensor(feed);
	float length = 0, change = 0;

	if (sensor->kind->type == HANDSET_SENSOR_STEP_COUNTER)
		return now->count != feed->last.count;
	if (sensor->kind->form == FORM_NEARNESS)
		return now->values[0] != feed->last.values[0];
	for (size_t i = 0; i < now->value_count; i++) {
		length = hypotf(length, now->values[i]);
		change = hypotf(change, now->values[i] - feed->last.values[i]);
	}
	return change > REAL_CHANGE * length &&
	       change > NOISE_COUNTS * sensor->description.resolution;
}

/* Whether the silence hid a change. Stops the buffer if that is in the way of a direct read. */
static bool compare_with_direct_read(struct iio_capture *capture, struct feed *feed)
{
	struct handset_event event;
	int error = reading_take_direct(&feed->reading, &event);

	if (error == -EBUSY) {
		stop(capture);
		error = reading_take_direct(&feed->reading, &event);
	}
	if (error)
		return false;

	bool changed = feed->reported && has_changed(feed, &event);

	event.timestamp_ns = clock_now_ns();
	feed_report(feed, &event);
	return changed;
}

/* Silence can be honest, from a chip that reports only changes. Or it stopped, as at a resume. */
static void examine_silence(struct iio_capture *capture)
{
	struct buffer_record *record = &capture->record;
	uint32_t sensors = capture->plan.sensors;
	bool stalled = false, suspect = false;

	for (size_t i = 0; i < capture->chip.count; i++) {
		const struct chip_sensor *sensor = &capture->chip.sensors[i];

		if (!(sensors >> i & 1))
			continue;
		if (sensor->direct)
			stalled |= compare_with_direct_read(capture, &capture->feeds[i]);
		if (chip_sensor_is_continuous(sensor))
			suspect |= !sensor->direct || !record->restarted;
	}
	record->heard_ns = clock_now_ns();
	if (stalled)
		record->stalls++;
	if (record->stalls >= STALL_LIMIT && !buffered_is_needed(capture)) {
		buffered_give_up(capture, "keeps stopping", "");
	} else if (stalled || suspect || !capture->plan.sensors) {
		log_debug("%s: starting its silent buffer again", capture->chip.device->name);
		record->restarted = true;
		record->scans_since_restart = 0;
		stop(capture);
		capture_apply_soon(capture);
	}
}

static void meet_deadline(struct loop_timer *timer)
{
	struct iio_capture *capture = container_of(timer, struct iio_capture, deadline);

	buffered_drain(capture, true);
	if (!capture->plan.sensors)
		return;
	if (!capture->record.delivers && !buffered_is_needed(capture))
		buffered_give_up(capture, "stays silent", "");
	else if (clock_now_ns() - capture->record.heard_ns >= longest_silence_ns(capture))
		examine_silence(capture);
	if (capture->plan.sensors)
		set_deadline(capture);
}

static void take_over(struct feed *feed)
{
	feed_stop_polling(feed);
	/* The first value is due at once, and the buffer may bring only changes. */
	if (!feed->reported && feed_sensor(feed)->direct &&
	    !chip_sensor_is_continuous(feed_sensor(feed)))
		feed_read(feed);
}

static int start(struct iio_capture *capture, const struct buffer_plan *plan)
{
	const struct iio_chip *chip = &capture->chip;
	int error = capture_open_node(capture);

	if (error)
		return error;
	if (!capture->buffer)
		capture->buffer = buffer_new(chip, &capture->changes, &capture->trigger);
	if (!capture->buffer)
		return -ENOMEM;
	for (size_t i = 0; i < chip->count; i++)
		if (plan->sensors >> i & 1)
			take_over(&capture->feeds[i]);
	capture->plan = *plan;
	error = buffer_start(capture->buffer, plan);
	if (!error)
		error = loop_io_start(worker_loop(capture->worker), &capture->scans, capture->node,
				      EPOLLIN, take_scans);
	if (error)
		return error;
	for (size_t i = 0; i < chip->count; i++)
		for (size_t j = 0; j < chip->sensors[i].channel_count; j++)
			capture->elements[i][j] = scan_layout_find(&capture->buffer->layout,
								   chip->sensors[i].channels[j]);
	capture->record.heard_ns = clock_now_ns();
	set_deadline(capture);
	return 0;
}

static struct buffer_plan make_plan(const struct iio_capture *capture)
{
	struct buffer_plan plan = { .latency_ns = INT64_MAX, .watches = true };

	for (size_t i = 0; !capture->record.given_up && i < capture->chip.count; i++) {
		const struct chip_sensor *sensor = &capture->chip.sensors[i];
		const struct feed *feed = &capture->feeds[i];
		int64_t latency_ns =
			sensor->description.fifo_max_events ? feed->setting.latency_ns : 0;

		if (!feed->setting.enabled || !sensor->scannable || sensor->has_thresholds)
			continue;
		plan.sensors |= 1u << i;
		plan.rates_hz[i] = capture_needed_hz(capture, i);
		plan.latency_ns = MIN(plan.latency_ns,
				      feed_watches(feed) ? feed->setting.period_ns : latency_ns);
		plan.watches &= feed_watches(feed);
	}
	plan.latency_ns = MIN(plan.latency_ns, 3600 * NS_PER_S);
	return plan.sensors ? plan : (struct buffer_plan){ 0 };
}

static bool same_plan(const struct buffer_plan *a, const struct buffer_plan *b)
{
	for (size_t i = 0; i < ARRAY_SIZE(a->rates_hz); i++)
		if (a->rates_hz[i] != b->rates_hz[i])
			return false;
	return a->sensors == b->sensors && a->latency_ns == b->latency_ns &&
	       a->watches == b->watches;
}

void buffered_apply(struct iio_capture *capture)
{
	struct buffer_plan plan = make_plan(capture);

	if (same_plan(&plan, &capture->plan))
		return;
	buffered_drain(capture, true);
	stop(capture);

	int error = plan.sensors && !capture->record.given_up ? start(capture, &plan) : 0;

	if (error)
		fail(capture, error);
}
