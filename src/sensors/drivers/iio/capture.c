/* Runs a chip on its worker's thread: which sensors go through the buffer, and which are polled. */
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "sensors/drivers/iio/buffer.h"
#include "sensors/drivers/iio/feed.h"
#include "sensors/drivers/iio/placement.h"
#include "sensors/drivers/iio/sampling.h"
#include "sensors/drivers/iio/threshold.h"

/* How long a buffer may take for its first scan, beyond three periods. */
#define FIRST_SCAN_NS (500 * NS_PER_MS)
/* A direct read waits for the next conversion, so polled chips never run slower than this. */
#define POLLED_MIN_HZ 10
#define RETRY_NS NS_PER_S
#define ON_CHANGE_MAX_HZ 10

struct capture {
	struct iio_chip chip;
	struct worker *worker;
	struct feed feeds[WORKER_MAX_SENSORS];
	struct loop_task apply_task;
	int node;
	struct loop_io scans, events;

	struct buffer buffer;
	struct buffer_plan plan; /* of the buffer that runs */
	const struct scan_element *elements[WORKER_MAX_SENSORS][CHIP_MAX_CHANNELS];
	struct loop_timer deadline;
	bool buffer_delivers;
	bool buffer_given_up; /* until all sensors are off, or one that needs it tries again */
	struct loop_timer retry;
	bool retrying; /* since the last scan, so the failure is in the log already */
};

static void apply(struct loop_task *task);
static void meet_deadline(struct loop_timer *timer);

static void apply_soon(struct capture *capture)
{
	loop_task_queue(worker_loop(capture->worker), &capture->apply_task, apply);
}

static void take_scan(void *data, const uint8_t *scan, int64_t timestamp_ns)
{
	struct capture *capture = data;
	struct handset_event event;

	for (size_t i = 0; i < capture->chip.count; i++) {
		struct feed *feed = &capture->feeds[i];

		if (!(capture->plan.sensors >> i & 1) || !feed->setting.enabled ||
		    reading_take_scan(&feed->reading, capture->elements[i], scan, &event))
			continue;
		event.timestamp_ns = timestamp_ns;
		capture->buffer_delivers = true;
		capture->retrying = false;
		feed_report(feed, &event);
	}
}

static void stop_buffer(struct capture *capture)
{
	if (!capture->plan.sensors)
		return;
	loop_io_stop(&capture->scans);
	loop_timer_stop(&capture->deadline);
	buffer_stop(&capture->buffer);
	capture->plan = (struct buffer_plan){ 0 };
}

static void abandon_buffer(struct capture *capture)
{
	stop_buffer(capture);
	capture->buffer_given_up = true;
	apply_soon(capture);
}

static bool needs_buffer(const struct capture *capture)
{
	for (size_t i = 0; i < capture->chip.count; i++)
		if (capture->feeds[i].setting.enabled && !capture->chip.sensors[i].direct)
			return true;
	return false;
}

static void retry_buffer(struct loop_timer *timer)
{
	struct capture *capture = container_of(timer, struct capture, retry);

	capture->buffer_given_up = false;
	capture->retrying = true;
	apply_soon(capture);
}

static void give_up_buffer(struct capture *capture, const char *cause, const char *detail)
{
	if (!capture->retrying)
		log_limited("%s: %s, because the buffer of %s %s%s", capture->chip.name,
			    needs_buffer(capture) ? "waiting" : "polling",
			    capture->chip.device->node, cause, detail);
	abandon_buffer(capture);
}

static void fail_buffer(struct capture *capture, int error)
{
	/* Neither is news: the device was unplugged, or its interrupt is simply not wired. */
	if (error == -ENODEV || (error == -ENOLINK && !needs_buffer(capture)))
		abandon_buffer(capture);
	else if (error == -ENOLINK)
		give_up_buffer(capture, "has no trigger", "\nSet its trigger/current_trigger.");
	else if (error == -EACCES)
		give_up_buffer(capture, "may not be used", "\n" PERMISSION_ADVICE);
	else if (error == -EBUSY)
		give_up_buffer(capture, "is busy",
			       "\nStop what holds it, such as iio-sensor-proxy.");
	else
		give_up_buffer(capture, "does not work: ", strerror(-error));
}

static void drain(struct capture *capture, bool thoroughly)
{
	if (!capture->plan.sensors)
		return;

	int count = buffer_drain(&capture->buffer, capture->node, thoroughly, take_scan, capture);

	if (count < 0)
		fail_buffer(capture, count);
	/* A chip that reports only on motion may stop short of the watermark. */
	else if (capture->buffer_delivers && capture->buffer.watermark > 1)
		loop_timer_start(worker_loop(capture->worker), &capture->deadline,
				 capture->plan.latency_ns, meet_deadline);
	else if (capture->buffer_delivers)
		loop_timer_stop(&capture->deadline);
}

static void take_scans(struct loop_io *io, uint32_t events)
{
	struct capture *capture = container_of(io, struct capture, scans);

	drain(capture, false);
	if (capture->plan.sensors && events & (EPOLLHUP | EPOLLERR))
		fail_buffer(capture, -EIO);
}

static void meet_deadline(struct loop_timer *timer)
{
	struct capture *capture = container_of(timer, struct capture, deadline);

	drain(capture, true);
	if (capture->plan.sensors && !capture->buffer_delivers && !needs_buffer(capture))
		give_up_buffer(capture, "stays silent", "");
}

static void found_busy(struct feed *feed)
{
	struct capture *capture = container_of(feed->chip, struct capture, chip);

	if (capture->plan.sensors && !needs_buffer(capture))
		give_up_buffer(capture, "keeps another of its sensors from being read", "");
}

static int open_node(struct capture *capture)
{
	if (capture->node < 0)
		capture->node = open(capture->chip.device->node, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	return capture->node < 0 ? -errno : 0;
}

static void bind_feed(struct capture *capture, size_t number)
{
	const struct chip_sensor *sensor = &capture->chip.sensors[number];

	for (size_t i = 0; i < sensor->channel_count; i++)
		capture->elements[number][i] =
			scan_layout_find(&capture->buffer.layout, sensor->channels[i]);
}

static int start_buffer(struct capture *capture, const struct buffer_plan *plan)
{
	struct loop *loop = worker_loop(capture->worker);
	int error = open_node(capture);

	if (error)
		return error;
	for (size_t i = 0; i < capture->chip.count; i++) {
		struct feed *feed = &capture->feeds[i];

		if (!(plan->sensors >> i & 1))
			continue;
		feed_stop_polling(feed);
		/* The first value is due at once, and the buffer may bring only changes. */
		if (!feed->reported && feed_sensor(feed)->direct &&
		    !chip_sensor_is_continuous(feed_sensor(feed)))
			feed_read(feed);
	}
	capture->plan = *plan;
	error = buffer_start(&capture->buffer, &capture->chip, plan)
			?: loop_io_start(loop, &capture->scans, capture->node, EPOLLIN, take_scans);
	if (error)
		return error;
	for (size_t i = 0; i < capture->chip.count; i++)
		bind_feed(capture, i);

	int64_t wait_ns = FIRST_SCAN_NS + 3 * capture->buffer.period_ns;

	if (capture->buffer.watermark > 1 && capture->buffer_delivers)
		wait_ns = plan->latency_ns;
	loop_timer_start(loop, &capture->deadline, wait_ns, meet_deadline);
	return 0;
}

static double own_rate_hz(const struct feed *feed)
{
	double hz = 1e9 / (double)MAX(feed->setting.period_ns, NS_PER_MS);

	return chip_sensor_is_continuous(feed_sensor(feed)) ? hz : fmin(hz, ON_CHANGE_MAX_HZ);
}

/* The fastest that is asked of this sensor, or of another that shares its rate. */
static double needed_rate_hz(const struct capture *capture, size_t number)
{
	const struct iio_chip *chip = &capture->chip;
	double hz = 0;

	for (size_t i = 0; i < chip->count; i++)
		if (capture->feeds[i].setting.enabled &&
		    (i == number ||
		     sampling_is_shared(chip->device->directory, chip->sensors[number].channels[0],
					chip->sensors[i].channels[0])))
			hz = fmax(hz, own_rate_hz(&capture->feeds[i]));
	return hz;
}

static struct buffer_plan plan_buffer(const struct capture *capture)
{
	struct buffer_plan plan = { .latency_ns = INT64_MAX };

	for (size_t i = 0; !capture->buffer_given_up && i < capture->chip.count; i++) {
		const struct chip_sensor *sensor = &capture->chip.sensors[i];
		const struct sensor_setting *setting = &capture->feeds[i].setting;

		if (!setting->enabled || !sensor->scannable || sensor->has_thresholds)
			continue;
		plan.sensors |= 1u << i;
		plan.rates_hz[i] = needed_rate_hz(capture, i);
		plan.latency_ns =
			MIN(plan.latency_ns,
			    sensor->description.fifo_max_events ? setting->latency_ns : 0);
	}
	plan.latency_ns = plan.sensors ? MIN(plan.latency_ns, 3600 * NS_PER_S) : 0;
	return plan;
}

static bool same_plan(const struct buffer_plan *a, const struct buffer_plan *b)
{
	for (size_t i = 0; i < ARRAY_SIZE(a->rates_hz); i++)
		if (a->rates_hz[i] != b->rates_hz[i])
			return false;
	return a->sensors == b->sensors && a->latency_ns == b->latency_ns;
}

static void apply_buffer(struct capture *capture)
{
	struct buffer_plan plan = plan_buffer(capture);

	if (same_plan(&plan, &capture->plan))
		return;
	drain(capture, true);
	stop_buffer(capture);

	int error = plan.sensors && !capture->buffer_given_up ? start_buffer(capture, &plan) : 0;

	if (error)
		fail_buffer(capture, error);
}

static void take_interrupt(struct loop_io *io, uint32_t events)
{
	struct capture *capture = container_of(io, struct capture, events);
	bool alive = threshold_drain(io->fd);

	if (!alive)
		loop_io_close(io);
	for (size_t i = 0; i < capture->chip.count; i++) {
		if (alive)
			feed_interrupt(&capture->feeds[i]);
		else if (capture->feeds[i].armed)
			feed_start_polling(&capture->feeds[i], false);
	}
}

static bool listen_for_interrupts(struct capture *capture)
{
	if (loop_io_active(&capture->events))
		return true;

	autoclose int fd = open_node(capture) ?: threshold_open(capture->node);

	if (fd < 0 || loop_io_start(worker_loop(capture->worker), &capture->events, fd, EPOLLIN,
				    take_interrupt))
		return false;
	take_fd(&fd);
	return true;
}

static void apply(struct loop_task *task)
{
	struct capture *capture = container_of(task, struct capture, apply_task);
	bool in_use = false, wants_interrupts = false;

	apply_buffer(capture);
	for (size_t i = 0; i < capture->chip.count; i++) {
		const struct chip_sensor *sensor = &capture->chip.sensors[i];
		struct feed *feed = &capture->feeds[i];

		in_use |= feed->setting.enabled;
		if (!feed->setting.enabled || capture->plan.sensors >> i & 1 || !sensor->direct)
			continue;
		if (chip_sensor_is_continuous(sensor))
			sampling_set_hz(capture->chip.device->directory, sensor->channels[0],
					fmax(needed_rate_hz(capture, i), POLLED_MIN_HZ));
		feed_start_polling(feed, sensor->has_thresholds && listen_for_interrupts(capture));
		wants_interrupts |= feed->armed;
	}
	if (!wants_interrupts)
		loop_io_close(&capture->events);
	if (!wants_interrupts && !capture->plan.sensors)
		close_fd(&capture->node);
	if (!in_use)
		capture->buffer_given_up = capture->buffer_delivers = capture->retrying = false;
	if (capture->buffer_given_up && needs_buffer(capture))
		loop_timer_start(worker_loop(capture->worker), &capture->retry, RETRY_NS,
				 retry_buffer);
	else
		loop_timer_stop(&capture->retry);
}

static void configure(void *data, size_t sensor, const struct sensor_setting *setting)
{
	struct capture *capture = data;
	struct feed *feed = &capture->feeds[sensor];

	/* Scans from before its time must not reach a sensor that comes on. */
	if (setting->enabled && !feed->setting.enabled)
		drain(capture, true);
	feed_configure(feed, setting);
	apply_soon(capture);
}

static void flush(void *data, size_t sensor)
{
	struct capture *capture = data;

	drain(capture, true);
	worker_flushed(capture->worker, sensor);
}

static void dump(const void *state, FILE *out)
{
	const struct iio_chip *chip = &((const struct capture *)state)->chip;

	for (const struct chip_sensor *sensor = chip->sensors; sensor < chip->sensors + chip->count;
	     sensor++) {
		fprintf(out, "  %s: %s in %s%s%s%s\n", sensor->description.id, sensor->stem,
			chip->device->path, sensor->scannable ? " | buffer" : "",
			sensor->direct ? " | direct reads" : "",
			sensor->has_thresholds ? " | thresholds" : "");
		if (sensor->channel_count == 3)
			placement_dump(sensor->description.id, &sensor->matrix, out);
	}
}

static void close_capture(void *state)
{
	struct capture *capture = state;

	worker_free(capture->worker);
	free(capture);
}

static void *open_capture(const struct device *device,
			  void (*probe)(struct iio_chip *, const struct device *, struct worker *))
{
	static const struct worker_ops ops = { configure, flush };
	struct capture *capture = calloc(1, sizeof(*capture));

	if (!capture)
		return NULL;
	capture->node = -1;
	capture->worker = worker_new(device->hub, &ops, capture);
	for (size_t i = 0; i < ARRAY_SIZE(capture->feeds); i++)
		capture->feeds[i] = (struct feed){ &capture->chip, capture->worker, i, found_busy };
	if (capture->worker)
		probe(&capture->chip, device, capture->worker);
	if (capture->chip.count)
		return capture;
	close_capture(capture);
	return NULL;
}

static void *open_iio(const struct device *device)
{
	return open_capture(device, chip_probe);
}

static void *open_hwmon(const struct device *device)
{
	return open_capture(device, chip_probe_hwmon);
}

const struct backend iio_backend = { "iio", open_iio, close_capture, dump };
const struct backend hwmon_backend = { "hwmon", open_hwmon, close_capture, dump };
