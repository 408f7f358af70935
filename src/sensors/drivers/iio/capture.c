/* Runs a chip on its worker's thread: which sensors are buffered, polled or left to interrupts. */
#include "sensors/drivers/iio/capture.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "sensors/drivers/iio/sampling.h"

#define RETRY_NS NS_PER_S
#define ON_CHANGE_MAX_HZ 10

static void apply(struct loop_task *task);

void capture_apply_soon(struct iio_capture *capture)
{
	loop_task_queue(worker_loop(capture->worker), &capture->apply_task, apply);
}

static struct iio_capture *capture_of(const struct feed *feed)
{
	return container_of(feed->changes, struct iio_capture, changes);
}

static void retry(struct loop_timer *timer)
{
	struct iio_capture *capture = container_of(timer, struct iio_capture, retry);

	if (buffered_is_needed(capture))
		capture->record.given_up = false;
	capture->retrying = true;
	capture_apply_soon(capture);
}

static void found_busy(struct feed *feed)
{
	struct iio_capture *capture = capture_of(feed);

	if (capture->plan.sensors && !buffered_is_needed(capture))
		buffered_give_up(capture, "keeps another of its sensors from being read", "");
}

static void needs_rate(struct feed *feed)
{
	capture_apply_soon(capture_of(feed));
}

int capture_open_node(struct iio_capture *capture)
{
	if (capture->node < 0)
		capture->node = open(capture->chip.device->node, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	return capture->node < 0 ? -errno : 0;
}

static double own_rate_hz(const struct feed *feed)
{
	double hz = 1e9 / (double)MAX(feed->setting.period_ns, NS_PER_MS);

	return chip_sensor_is_continuous(feed_sensor(feed)) ? hz : fmin(hz, ON_CHANGE_MAX_HZ);
}

static double polled_rate_hz(const struct feed *feed)
{
	if (!chip_sensor_is_continuous(feed_sensor(feed)))
		return own_rate_hz(feed);
	return fmax(own_rate_hz(feed),
		    poll_rate_needed_hz(&feed->rate, feed_polling_period_ns(feed)));
}

static double fastest_sharing(const struct iio_capture *capture, size_t number,
			      double (*rate_hz)(const struct feed *))
{
	const struct iio_chip *chip = &capture->chip;
	double hz = 0;

	for (size_t i = 0; i < chip->count; i++)
		if (capture->feeds[i].setting.enabled && !chip->sensors[i].events &&
		    (i == number ||
		     sampling_is_shared(chip->device->directory, chip->sensors[number].channels[0],
					chip->sensors[i].channels[0])))
			hz = fmax(hz, rate_hz(&capture->feeds[i]));
	return hz;
}

double capture_needed_hz(const struct iio_capture *capture, size_t number)
{
	return fastest_sharing(capture, number, own_rate_hz);
}

static void take_interrupt(struct loop_io *io, uint32_t events)
{
	struct iio_capture *capture = container_of(io, struct iio_capture, events);
	struct iio_news news;
	bool alive = events_drain(io->fd, &news);

	if (!alive)
		loop_io_close(io);
	for (struct feed *feed = capture->feeds; feed < capture->feeds + capture->chip.count;
	     feed++) {
		if (alive) {
			feed_take_news(feed, &news);
		} else if (feed->threshold.armed) {
			feed_start_polling(feed, false);
		} else if (feed->listening) {
			feed_stop_listening(feed);
			loop_timer_start(worker_loop(capture->worker), &capture->retry, RETRY_NS,
					 retry);
		}
	}
}

static int listen_for_interrupts(struct iio_capture *capture)
{
	if (loop_io_active(&capture->events))
		return 0;

	int error = capture_open_node(capture);
	autoclose int fd = error ?: events_open(capture->node);

	if (fd < 0)
		return fd;
	error = loop_io_start(worker_loop(capture->worker), &capture->events, fd, EPOLLIN,
			      take_interrupt);
	if (!error)
		take_fd(&fd);
	return error;
}

static void poll_feed(struct iio_capture *capture, struct feed *feed)
{
	const struct chip_sensor *sensor = feed_sensor(feed);

	if (chip_sensor_is_continuous(sensor))
		feed->rate.chip_hz = sampling_set_hz(
			&capture->changes, sensor->channels[0], sensor->traits.rates_are_range,
			fastest_sharing(capture, feed->number, polled_rate_hz));
	feed_start_polling(feed, sensor->has_thresholds && !listen_for_interrupts(capture));
}

/* False if it is to be tried again. */
static bool listen_to_feed(struct iio_capture *capture, struct feed *feed)
{
	int error = listen_for_interrupts(capture);

	if (!error)
		error = feed_start_listening(feed);
	/* Whoever asks for the motion interrupt reads the accelerometer as well. */
	if (!error || feed_sensor(feed)->kind->form == FORM_MOTION)
		return true;
	if (!capture->retrying && error != -ENODEV)
		log_limited("%s: cannot get the events of %s: %s%s", capture->chip.device->name,
			    capture->chip.device->node, strerror(-error),
			    error == -EACCES ? "\n" PERMISSION_ADVICE : "");
	return false;
}

static void put_back(struct iio_capture *capture)
{
	changes_undo(&capture->changes);
	trigger_release(&capture->trigger, capture->chip.device);
	capture->record = (struct buffer_record){ 0 };
	capture->retrying = false;
}

static void apply(struct loop_task *task)
{
	struct iio_capture *capture = container_of(task, struct iio_capture, apply_task);
	bool in_use = false, wants_interrupts = false, must_retry = false;

	buffered_apply(capture);
	for (struct feed *feed = capture->feeds; feed < capture->feeds + capture->chip.count;
	     feed++) {
		if (!feed->setting.enabled)
			continue;
		in_use = true;
		if (feed_sensor(feed)->events)
			must_retry |= !listen_to_feed(capture, feed);
		else if (feed_sensor(feed)->direct && !capture_is_buffering(capture, feed->number))
			poll_feed(capture, feed);
		wants_interrupts |= feed->threshold.armed || feed->listening;
	}
	if (!wants_interrupts)
		loop_io_close(&capture->events);
	/* Before the node is closed, since until then the device is ours. */
	if (!in_use)
		put_back(capture);
	if (!wants_interrupts && !capture->plan.sensors)
		close_fd(&capture->node);
	if (must_retry || (capture->record.given_up && buffered_is_needed(capture)))
		loop_timer_start(worker_loop(capture->worker), &capture->retry, RETRY_NS, retry);
	else
		loop_timer_stop(&capture->retry);
}

static void configure(void *data, size_t sensor, const struct sensor_setting *setting)
{
	struct iio_capture *capture = data;
	struct feed *feed = &capture->feeds[sensor];

	/* Scans from before its time must not reach a sensor that comes on. */
	if (setting->enabled && !feed->setting.enabled)
		buffered_drain(capture, true);
	feed_configure(feed, setting);
	capture_apply_soon(capture);
}

static void flush(void *data, size_t sensor)
{
	struct iio_capture *capture = data;

	buffered_drain(capture, true);
	worker_flushed(capture->worker, sensor);
}

static void dump(const void *state, FILE *out)
{
	chip_dump(&((const struct iio_capture *)state)->chip, out);
}

static bool is_stale(const void *state)
{
	return chip_is_stale(&((const struct iio_capture *)state)->chip);
}

static void close_capture(void *state)
{
	struct iio_capture *capture = state;

	worker_free(capture->worker);
	free(capture->buffer);
	free(capture->feeds);
	free(capture->chip.sensors);
	free(capture);
}

/* For triggers too, which are devices of the same bus. */
static void put_back_after_kill(const struct device *device, struct changes *changes)
{
	if (!changes_inherit(changes))
		return;

	autoclose int node = open(device->node, O_RDONLY | O_NONBLOCK | O_CLOEXEC);

	/* Another program has taken the device since, and counts on what it finds there. */
	if (node < 0 && errno == EBUSY) {
		changes_forget(changes);
		return;
	}
	log_info("%s: putting back the settings that a killed service left", device->name);
	buffer_stop(device);
	changes_undo(changes);
}

static void *open_capture(const struct device *device,
			  void (*probe)(struct iio_chip *, const struct device *, struct worker *))
{
	static const struct worker_ops ops = { configure, flush };
	struct iio_capture *capture = calloc(1, sizeof(*capture));

	if (!capture)
		return NULL;
	capture->node = capture->trigger.settings.directory = -1;
	capture->changes = (struct changes){ device->directory, hub_state_directory(device->hub) };
	capture->trigger.settings.state_directory = capture->changes.state_directory;
	put_back_after_kill(device, &capture->changes);
	capture->worker = worker_new(device->hub, &ops, capture);
	if (capture->worker)
		probe(&capture->chip, device, capture->worker);
	if (capture->chip.count)
		capture->feeds = calloc(capture->chip.count, sizeof(*capture->feeds));
	if (!capture->feeds) {
		close_capture(capture);
		return NULL;
	}
	for (size_t i = 0; i < capture->chip.count; i++)
		capture->feeds[i] = (struct feed){
			&capture->chip, capture->worker, &capture->changes, i,
			found_busy,	needs_rate,
		};
	return capture;
}

static void *open_iio(const struct device *device)
{
	return open_capture(device, chip_probe);
}

static void *open_light(const struct device *device)
{
	return open_capture(device, chip_probe_light_file);
}

const struct backend iio_backend = { "iio", NULL, open_iio, close_capture, dump, is_stale };
const struct backend hwmon_backend = { "hwmon", "light", open_light, close_capture, dump };
const struct backend platform_backend = { "platform", "light", open_light, close_capture, dump };
