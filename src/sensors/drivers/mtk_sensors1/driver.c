/* The source "mediatek". Switching a sensor waits for the sensor hub, so all runs on a worker. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "sensors/drivers/common/worker.h"
#include "sensors/drivers/mtk_sensors1/control.h"
#include "sensors/sources.h"

#define RECORDS_PER_READ 128
#define QUEUE_RECORDS 2048
#define RETRY_NS NS_PER_S
#define STAMP_MAX_LEAD_NS NS_PER_S

struct node {
	struct mediatek *source;
	const struct mediatek_sensor *first; /* of its group */
	struct loop_io io;
};

struct channel {
	const struct mediatek_sensor *sensor;
	struct node *node;
	int32_t divisor;
	bool has_fifo;

	struct sensor_setting setting;
	bool powered; /* or may be: it has yet to be switched off */
	bool running, failing;
	int64_t started_ns;
	struct handset_event last;
};

struct mediatek {
	int root;
	struct worker *worker;
	struct node nodes[MEDIATEK_SENSORS];
	struct channel channels[MEDIATEK_SENSORS];
	size_t node_count, count;
	struct loop_timer retry;
};

static void retry(struct loop_timer *timer);

static size_t number_of(const struct channel *channel)
{
	return (size_t)(channel - channel->node->source->channels);
}

static void report(struct channel *channel, struct handset_event event)
{
	int64_t now_ns = clock_now_ns();

	if (event.timestamp_ns <= 0 || event.timestamp_ns > now_ns + STAMP_MAX_LEAD_NS)
		event.timestamp_ns = now_ns;
	event.timestamp_ns = MAX(event.timestamp_ns, channel->last.timestamp_ns + 1);
	channel->last = event;
	if (channel->running)
		worker_push(channel->node->source->worker, number_of(channel), &event);
}

/* Ahead of its first value the light sensor sends that value plus one, marked unreliable. */
static bool is_dummy(const struct channel *channel, const struct mediatek_record *record,
		     const struct mediatek_record *next)
{
	return channel->sensor->type == HANDSET_SENSOR_LIGHT && !record->status && next &&
	       next->action == MEDIATEK_DATA && (int64_t)next->words[0] + 1 == record->words[0] &&
	       channel->last.timestamp_ns < channel->started_ns;
}

static void take_record(struct node *node, const struct mediatek_record *record,
			const struct mediatek_record *next)
{
	struct mediatek *source = node->source;
	struct handset_event event;

	for (struct channel *channel = source->channels; channel < source->channels + source->count;
	     channel++) {
		if (channel->node != node || !mediatek_record_is_for(record, channel->sensor))
			continue;
		if (record->action == MEDIATEK_FLUSHED && channel->running)
			worker_flushed(source->worker, number_of(channel));
		if (record->action == MEDIATEK_DATA && !is_dummy(channel, record, next) &&
		    mediatek_record_to_event(record, channel->sensor, channel->divisor, &event))
			report(channel, event);
	}
}

/* Returns the number of records. An empty queue reads as 0 bytes, which is no end of file. */
static int read_records(struct node *node)
{
	struct mediatek_record records[RECORDS_PER_READ];
	ssize_t length = read(node->io.fd, records, sizeof(records));

	if (length < 0)
		return errno == EAGAIN || errno == EINTR ? 0 : -errno;

	size_t count = (size_t)length / sizeof(records[0]);

	if ((size_t)length % sizeof(records[0]))
		return -EBADMSG;
	for (size_t i = 0; i < count; i++)
		take_record(node, &records[i], i + 1 < count ? &records[i + 1] : NULL);
	return (int)count;
}

static void fail(struct channel *channel, const char *action, int error)
{
	struct mediatek *source = channel->node->source;
	const char *advice = error == -EACCES ? "\n" PERMISSION_ADVICE : "";

	if (!channel->failing)
		log_limited("cannot %s the MediaTek sensor m_%s_misc: %s%s", action,
			    channel->sensor->group,
			    error == -EBADMSG ? "its records are not 36 bytes long"
					      : strerror(-error),
			    advice);
	channel->failing = true;
	loop_timer_start(worker_loop(source->worker), &source->retry, RETRY_NS, retry);
}

static void stop(struct channel *channel)
{
	struct mediatek *source = channel->node->source;
	int error =
		channel->powered ? mediatek_write_active(source->root, channel->sensor, false) : 0;

	if (error)
		fail(channel, "stop", error);
	channel->powered = error;
	channel->running = false;
	for (size_t i = 0; i < source->count; i++)
		if (source->channels[i].node == channel->node && source->channels[i].running)
			return;
	loop_io_close(&channel->node->io);
}

static void take_records(struct loop_io *io, uint32_t events)
{
	struct node *node = container_of(io, struct node, io);
	struct mediatek *source = node->source;
	int result = read_records(node);

	if (!result && events & (EPOLLHUP | EPOLLERR))
		result = -EIO;
	for (size_t i = 0; i < source->count; i++) {
		struct channel *channel = &source->channels[i];

		if (channel->node != node || !channel->running)
			continue;
		if (result > 0)
			channel->failing = false;
		if (result < 0) {
			fail(channel, "read", result);
			stop(channel);
		}
	}
}

static int open_node(struct node *node)
{
	if (loop_io_active(&node->io))
		return 0;

	autoclose int fd = mediatek_open_node(node->source->root, node->first);
	int error = fd < 0 ? fd
			   : loop_io_start(worker_loop(node->source->worker), &node->io, fd,
					   EPOLLIN, take_records);

	if (!error)
		take_fd(&fd);
	return error;
}

static int start(struct channel *channel)
{
	int root = channel->node->source->root, error = open_node(channel->node);

	if (error)
		return error;
	/* The queue keeps what earlier users left. */
	for (int i = 0; i <= QUEUE_RECORDS / RECORDS_PER_READ; i++)
		if (read_records(channel->node) <= 0)
			break;
	channel->started_ns = MAX(clock_now_ns(), channel->last.timestamp_ns + 1);
	/* Disabling makes the kernel forget the period, and without one it does not start. */
	error = mediatek_write_batch(root, channel->sensor, &channel->setting)
			?: mediatek_write_active(root, channel->sensor, true);
	channel->running = !error;
	channel->powered |= channel->running;

	/* The kernel never repeats a count, but a new subscriber is owed one. */
	if (!error && channel->sensor->type == HANDSET_SENSOR_STEP_COUNTER &&
	    channel->last.value_count)
		report(channel, channel->last);
	return error;
}

static void apply(struct channel *channel)
{
	int root = channel->node->source->root, error = 0;

	if (channel->setting.enabled)
		error = channel->running
				? mediatek_write_batch(root, channel->sensor, &channel->setting)
				: start(channel);
	if (error)
		fail(channel, "start", error);
	if (error || !channel->setting.enabled)
		stop(channel);
}

static void retry(struct loop_timer *timer)
{
	struct mediatek *source = container_of(timer, struct mediatek, retry);

	for (size_t i = 0; i < source->count; i++)
		if (!source->channels[i].running)
			apply(&source->channels[i]);
}

static void configure(void *data, size_t sensor, const struct sensor_setting *setting)
{
	struct channel *channel = &((struct mediatek *)data)->channels[sensor];

	channel->setting = *setting;
	channel->failing = false;
	if (!channel->has_fifo)
		channel->setting.latency_ns = 0;
	/* A driver without a hub polls its chip at whatever period it is given. */
	if (!channel->sensor->min_period_ms)
		channel->setting.period_ns = CLAMP(setting->period_ns, 100 * NS_PER_MS, NS_PER_S);
	apply(channel);
}

static void flush(void *data, size_t sensor)
{
	struct mediatek *source = data;
	struct channel *channel = &source->channels[sensor];

	if (!channel->running || !channel->has_fifo ||
	    mediatek_write_flush(source->root, channel->sensor))
		worker_flushed(source->worker, sensor);
}

static struct node *node_for(struct mediatek *source, const struct mediatek_sensor *sensor)
{
	for (size_t i = 0; i < source->node_count; i++)
		if (!strcmp(source->nodes[i].first->group, sensor->group))
			return &source->nodes[i];
	source->nodes[source->node_count] = (struct node){ source, sensor };
	return &source->nodes[source->node_count++];
}

static void add_sensor(struct mediatek *source, const struct mediatek_sensor *sensor,
		       const char *part, bool has_hub)
{
	struct handset_sensor description = sensor_describe(sensor->type);
	struct channel *channel = &source->channels[source->count];
	bool continuous = description.reporting == HANDSET_REPORTING_CONTINUOUS;

	*channel = (struct channel){ sensor, .has_fifo = has_hub && continuous };

	int error = mediatek_read_divisor(source->root, sensor, &channel->divisor);

	if (error) {
		log_warning("the MediaTek %s is not used: %sactive shows no divisor: %s",
			    description.type_name, sensor->group, strerror(-error));
		return;
	}
	channel->node = node_for(source, sensor);
	text_format(description.id, sizeof(description.id), "mediatek:%s", description.type_name);
	text_copy(description.name, sizeof(description.name), *part ? part : description.type_name);
	text_copy(description.vendor, sizeof(description.vendor), "MediaTek");
	description.max_range = sensor->max_range;
	description.resolution = sensor->type == HANDSET_SENSOR_PROXIMITY
					 ? sensor->max_range
					 : 1 / (float)channel->divisor;
	description.min_period_ns = sensor->min_period_ms * NS_PER_MS;
	description.max_period_ns = continuous ? 200 * NS_PER_MS : 0;
	/* The hub's FIFO does not tell its size; this much the kernel's queue surely holds. */
	description.fifo_max_events = channel->has_fifo ? QUEUE_RECORDS / 2 : 0;
	if (worker_add(source->worker, &description) >= 0)
		source->count++;
}

static void add_sensors(struct mediatek *source)
{
	char parts[MEDIATEK_LISTED_PARTS][MEDIATEK_NAME_BYTES + 1];
	bool has_hub = mediatek_read_parts(source->root, parts);

	for (size_t i = 0; i < MEDIATEK_SENSORS; i++) {
		const struct mediatek_sensor *sensor = &mediatek_sensors[i];
		const char *part = has_hub && sensor->part >= 0 ? parts[sensor->part] : "";

		/* With a hub, the kernel makes a node even for a part that the phone lacks. */
		if (mediatek_has_node(source->root, sensor) && strcmp(part, "NULL") != 0)
			add_sensor(source, sensor, part, has_hub);
	}
}

static void close_source(void *data)
{
	struct mediatek *source = data;

	worker_free(source->worker);
	close(source->root);
	free(source);
}

static int open_source(struct hub *hub, const char *argument, void **result)
{
	static const struct worker_ops ops = { configure, flush };
	const char *root_path = argument ?: "/";
	autoclose int root = open(root_path, O_PATH | O_DIRECTORY | O_CLOEXEC);

	if (root < 0)
		return log_fail(-errno, "cannot open %s: %m", root_path);

	autofree struct mediatek *source = calloc(1, sizeof(*source));

	if (!source || !(source->worker = worker_new(hub, &ops, source)))
		return log_fail(-ENOMEM, "out of memory");
	source->root = take_fd(&root);
	add_sensors(source);
	if (!source->count) {
		close_source(take_pointer(source));
		return log_fail(
			-ENODEV,
			"no MediaTek sensor below %s: there is no node such as dev/m_acc_misc\n"
			"They come with MediaTek's Android kernels. On a mainline kernel, use "
			"the source iio.",
			root_path);
	}
	*result = take_pointer(source);
	return 0;
}

static bool detect(void)
{
	autoclose int root = open("/", O_PATH | O_DIRECTORY | O_CLOEXEC);

	for (size_t i = 0; root >= 0 && i < MEDIATEK_SENSORS; i++)
		if (mediatek_has_node(root, &mediatek_sensors[i]))
			return true;
	return false;
}

const struct source_driver mediatek_driver = {
	.name = "mediatek",
	.usage = "mediatek[:ROOT]",
	.detect = detect,
	.open = open_source,
	.close = close_source,
};
