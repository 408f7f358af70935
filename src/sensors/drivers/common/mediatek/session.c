/* Switches the sensors of a survey, and passes their samples on. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "sensors/drivers/common/mediatek/interface.h"

#define RETRY_NS NS_PER_S
#define STAMP_MAX_LEAD_NS NS_PER_S
#define DRAIN_READS 32

#define for_each_channel(channel, session)                         \
	for (struct mtk_channel * (channel) = (session)->channels; \
	     (channel) < (session)->channels + (session)->survey.count; (channel)++)

static void retry(struct loop_timer *timer);

const struct mtk_part *mtk_survey_find(const struct mtk_survey *survey, int number)
{
	for (size_t i = 0; i < survey->count; i++)
		if (survey->parts[i].kind->number == number)
			return &survey->parts[i];
	return NULL;
}

struct mtk_channel *mtk_session_channel(struct mtk_session *session, int number)
{
	const struct mtk_part *part = mtk_survey_find(&session->survey, number);

	return part ? &session->channels[part - session->survey.parts] : NULL;
}

static void push(struct mtk_channel *channel, const struct mtk_outlet *outlet,
		 const struct handset_event *event)
{
	if (outlet->setting.enabled)
		worker_push(channel->session->worker, (size_t)outlet->number, event);
}

static void report(struct mtk_channel *channel, struct handset_event event)
{
	int64_t now_ns = clock_now_ns();

	if (event.timestamp_ns <= 0 || event.timestamp_ns > now_ns + STAMP_MAX_LEAD_NS)
		event.timestamp_ns = now_ns;
	event.timestamp_ns = MAX(event.timestamp_ns, channel->last.timestamp_ns + 1);
	channel->last = event;
	if (!channel->running)
		return;
	channel->has_reported = true;
	push(channel, &channel->calibrated, &event);
	mtk_event_add_bias(&event, channel->part, channel->bias);
	push(channel, &channel->uncalibrated, &event);
}

/* The kernel answers each flush, in order. */
static void flushed(struct mtk_channel *channel)
{
	struct mtk_outlet *first = &channel->calibrated, *other = &channel->uncalibrated;

	if (!first->flush_turn || (other->flush_turn && other->flush_turn < first->flush_turn))
		first = other;
	if (first->flush_turn)
		worker_flushed(channel->session->worker, (size_t)first->number);
	first->flush_turn = 0;
}

void mtk_session_take(struct mtk_session *session, const struct mtk_sample *sample)
{
	struct mtk_channel *channel = mtk_session_channel(session, sample->number);
	struct handset_event event;

	if (!channel)
		return;
	if (sample->content == MTK_FLUSHED)
		flushed(channel);
	if (sample->content == MTK_BIAS && channel->part->is_corrected)
		memcpy(channel->bias, sample->words, sizeof(channel->bias));
	if (sample->content == MTK_DATA && mtk_sample_to_event(sample, channel->part, &event))
		report(channel, event);
}

static struct mtk_node *node_of(struct mtk_channel *channel)
{
	struct mtk_session *session = channel->session;
	const char *path = session->interface->node_path(channel->part);
	struct mtk_node *node = session->nodes;

	while (node->path && strcmp(node->path, path) != 0)
		node++;
	node->session = session;
	node->path = path;
	return node;
}

static void fail(struct mtk_channel *channel, const char *action, int error)
{
	struct mtk_session *session = channel->session;

	if (!channel->failing)
		log_limited("cannot %s the MediaTek sensor %s: %s (%s)%s", action,
			    strrchr(node_of(channel)->path, '/') + 1,
			    error == -EBADMSG ? "its records have an unknown length"
					      : strerror(-error),
			    mtk_kind_name(channel->part->kind),
			    error == -EACCES ? "\n" PERMISSION_ADVICE : "");
	channel->failing = true;
	loop_timer_start(worker_loop(session->worker), &session->retry, RETRY_NS, retry);
}

static int open_node(struct mtk_node *node);

static void stop(struct mtk_channel *channel)
{
	struct mtk_node *node = node_of(channel);
	int error = 0;

	if (channel->powered)
		error = open_node(node) ?: channel->session->interface->stop(channel, node->io.fd);
	if (error)
		fail(channel, "stop", error);
	channel->powered = error;
	channel->running = false;
	channel->calibrated.flush_turn = channel->uncalibrated.flush_turn = 0;
	for_each_channel(other, channel->session)
		if (other->running && node_of(other) == node)
			return;
	loop_io_close(&node->io);
}

static void take_records(struct loop_io *io, uint32_t events)
{
	struct mtk_node *node = container_of(io, struct mtk_node, io);
	int result = node->session->interface->read(node->session, node->path, io->fd);

	if (!result && events & (EPOLLHUP | EPOLLERR))
		result = -EIO;
	for_each_channel(channel, node->session) {
		if (!channel->running || (result >= 0 && !channel->failing) ||
		    node_of(channel) != node)
			continue;
		if (result > 0)
			channel->failing = false;
		if (result < 0) {
			fail(channel, "read", result);
			stop(channel);
		}
	}
}

static int open_node(struct mtk_node *node)
{
	struct mtk_session *session = node->session;

	if (loop_io_active(&node->io))
		return 0;

	autoclose int fd = openat(session->root, node->path,
				  session->interface->open_flags | O_NONBLOCK | O_CLOEXEC);
	int error = fd < 0 ? -errno
			   : loop_io_start(worker_loop(session->worker), &node->io, fd, EPOLLIN,
					   take_records);

	if (!error)
		take_fd(&fd);
	return error;
}

static int start(struct mtk_channel *channel)
{
	const struct mtk_interface *interface = channel->session->interface;
	struct mtk_node *node = node_of(channel);
	int error = open_node(node);

	if (error || channel->running)
		return error ?: interface->start(channel, node->io.fd);
	/* A queue may keep what earlier users left. Of that, only a bias or a count is of use. */
	for (int i = 0; i < DRAIN_READS; i++)
		if (interface->read(channel->session, node->path, node->io.fd) <= 0)
			break;
	channel->has_reported = false;
	error = interface->start(channel, node->io.fd);
	channel->running = !error;
	channel->powered |= channel->running;

	/* The kernel never repeats a count, but a new subscriber is owed one. */
	if (!error && channel->part->kind->number == HANDSET_SENSOR_STEP_COUNTER &&
	    channel->last.value_count)
		report(channel, channel->last);
	return error;
}

static void apply(struct mtk_channel *channel)
{
	int error = channel->setting.enabled ? start(channel) : 0;

	if (error)
		fail(channel, "start", error);
	if (error || !channel->setting.enabled)
		stop(channel);
}

static void retry(struct loop_timer *timer)
{
	for_each_channel(channel, container_of(timer, struct mtk_session, retry))
		if (!channel->running)
			apply(channel);
}

static struct mtk_channel *channel_of(struct mtk_session *session, size_t number,
				      struct mtk_outlet **outlet)
{
	struct mtk_channel *channel = session->channels;

	while (channel->calibrated.number != (int)number &&
	       channel->uncalibrated.number != (int)number)
		channel++;
	*outlet = channel->calibrated.number == (int)number ? &channel->calibrated
							    : &channel->uncalibrated;
	return channel;
}

static struct sensor_setting merge(struct sensor_setting first, struct sensor_setting second)
{
	if (!first.enabled || !second.enabled)
		return first.enabled ? first : second;
	return (struct sensor_setting){ true, MIN(first.period_ns, second.period_ns),
					MIN(first.latency_ns, second.latency_ns) };
}

static void configure(void *session, size_t number, const struct sensor_setting *setting)
{
	struct mtk_outlet *outlet;
	struct mtk_channel *channel = channel_of(session, number, &outlet);
	const struct mtk_part *part = channel->part;
	struct sensor_setting *merged = &channel->setting;

	outlet->setting = *setting;
	*merged = merge(channel->calibrated.setting, channel->uncalibrated.setting);
	if (!part->fifo_events || !part->kind->min_period_ms)
		merged->latency_ns = 0;
	/* A driver without a hub polls its chip at whatever period it is given. */
	if (!part->kind->min_period_ms)
		merged->period_ns = CLAMP(merged->period_ns, 100 * NS_PER_MS, NS_PER_S);
	channel->failing = false;
	apply(channel);
}

static void flush(void *data, size_t number)
{
	struct mtk_session *session = data;
	struct mtk_outlet *outlet;
	struct mtk_channel *channel = channel_of(session, number, &outlet);

	if (channel->running && channel->part->fifo_events &&
	    !session->interface->flush(channel, node_of(channel)->io.fd))
		outlet->flush_turn = ++channel->flushes;
	else
		worker_flushed(session->worker, number);
}

static int add_outlet(struct mtk_session *session, const struct mtk_part *part, bool uncalibrated)
{
	struct handset_sensor description = mtk_part_describe(part, uncalibrated);
	int number = worker_add(session->worker, &description);

	return MAX(number, -1);
}

struct mtk_session *mtk_session_new(struct hub *hub, const struct mtk_interface *interface,
				    int root, const struct mtk_survey *survey)
{
	static const struct worker_ops ops = { configure, flush };
	autofree struct mtk_session *session = calloc(1, sizeof(*session));

	if (!session || !(session->worker = worker_new(hub, &ops, session)))
		return NULL;
	session->interface = interface;
	session->root = root;
	session->survey = *survey;
	for (size_t i = 0; i < survey->count; i++) {
		const struct mtk_part *part = &session->survey.parts[i];
		struct mtk_channel *channel = &session->channels[i];
		int32_t raw_type = part->kind->uncalibrated;

		*channel = (struct mtk_channel){ session, part, .calibrated.number = -1,
						 .uncalibrated.number = -1 };
		/* Without a hub, correcting is left to the vendor's closed libraries, and so to us.
		 */
		if (!raw_type || part->is_corrected)
			channel->calibrated.number = add_outlet(session, part, false);
		if (raw_type && !mtk_survey_find(survey, raw_type))
			channel->uncalibrated.number = add_outlet(session, part, true);
	}
	return take_pointer(session);
}

void mtk_session_free(struct mtk_session *session)
{
	if (session)
		worker_free(session->worker);
	free(session);
}
