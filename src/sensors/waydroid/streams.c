#include "sensors/waydroid/streams.h"

#include "base/backoff.h"
#include "base/cleanup.h"
#include "base/clock.h"
#include "base/log.h"
#include "sensors/libhandset/admin.h"

#define DEFAULT_PERIOD_NS (200 * NS_PER_MS)
#define RETRY_FIRST_NS (20 * NS_PER_MS)
#define RETRY_LONGEST_NS (2 * NS_PER_S)

/* A first list is complete when it has not grown for so many looks. */
#define LOOK_INTERVAL_US 100000
#define QUIET_LOOKS 10
#define FIRST_LIST_PATIENCE_NS (10 * NS_PER_S)

/* How long after an activation samples of the one before may still be on their way. */
#define STALE_WINDOW_NS NS_PER_S

static int subscribe(struct waydroid_streams *all, size_t place)
{
	const struct handset_sensor *sensor = &all->list[place];
	struct waydroid_stream *stream = &all->streams[place];
	int64_t shortest_ns = MAX(sensor->min_period_ns, NS_PER_MS);
	int64_t longest_ns = MAX(sensor->max_period_ns ?: NS_PER_S, shortest_ns);

	if (!all->handset || !stream->upstream || !stream->active)
		return 0;

	int error = handset_subscribe(all->handset, stream->upstream,
				      CLAMP(stream->period_ns, shortest_ns, longest_ns),
				      stream->latency_ns);

	stream->subscribed |= !error;
	/* A notice of these is on its way, and then we ask again. */
	if (!error || error == -ENOENT || error == -ENOTCONN || error == -ECONNRESET ||
	    error == -ETIMEDOUT)
		return 0;
	log_limited("the sensor service cannot run %s: %s", sensor->name, strerror(-error));
	return -EINVAL;
}

static void unsubscribe(struct waydroid_streams *all, struct waydroid_stream *stream)
{
	if (stream->subscribed && all->handset)
		handset_unsubscribe(all->handset, stream->upstream);
	stream->subscribed = false;
}

static void bind_stream(struct waydroid_streams *all, struct waydroid_stream *stream,
			int32_t upstream)
{
	if (stream->upstream == upstream)
		return;
	unsubscribe(all, stream);
	stream->upstream = upstream;
	stream->flushes_owed += stream->flushes_asked;
	stream->flushes_asked = 0;
}

static void disconnect(struct waydroid_streams *all)
{
	handset_close(take_pointer(all->handset));
	for (size_t i = 0; i < all->count; i++)
		bind_stream(all, &all->streams[i], 0);
	all->retry_at_ns =
		clock_now_ns() + backoff_next(&all->failures, RETRY_FIRST_NS, RETRY_LONGEST_NS);
}

/* Connects if it must, and brings everything in line with the service's list. Returns its size. */
static size_t follow_service(struct waydroid_streams *all)
{
	const struct handset_sensor *sensors = NULL;
	int32_t handles[ISENSORS_MAX_SENSORS] = { 0 };
	int result = all->handset ? 0 : handset_connect(NULL, &all->handset);

	if (!result)
		result = handset_list(all->handset, &sensors);
	if (result < 0) {
		if (!all->failures)
			log_warning("cannot reach the sensor service on %s: %s\n"
				    "Android's sensors are silent until handset-sensord answers.",
				    handset_socket_path(NULL), strerror(-result));
		disconnect(all);
		return 0;
	}

	size_t count = (size_t)result;

	all->failures = 0;
	waydroid_roster_learn(&all->roster, sensors, count);
	for (size_t i = 0; i < all->count; i++) {
		const struct handset_sensor *match =
			waydroid_roster_match(all->list, i, sensors, count);

		handles[i] = match ? match->handle : 0;
	}
	/* In two rounds, as a sensor may move from one place to another. */
	for (size_t i = 0; i < all->count; i++)
		bind_stream(all, &all->streams[i], handles[i]);
	for (size_t i = 0; i < all->count; i++)
		if (!all->streams[i].subscribed)
			subscribe(all, i);
	return count;
}

static void wait_for_first_list(struct waydroid_streams *all)
{
	int64_t deadline_ns = clock_now_ns() + FIRST_LIST_PATIENCE_NS;
	size_t most = 0;

	for (int quiet = 0; quiet < QUIET_LOOKS && clock_now_ns() < deadline_ns;) {
		size_t count = follow_service(all);

		quiet = count && count <= most ? quiet + 1 : 0;
		most = MAX(most, count);
		usleep(LOOK_INTERVAL_US);
	}
	if (!all->roster.count)
		log_warning("no sensor is known yet, so Android is told of the usual ones\n"
			    "Start Waydroid again once 'handset sensors list' shows the phone's.");
}

void waydroid_streams_fix_list(struct waydroid_streams *all)
{
	if (all->count)
		return;
	if (all->roster.count)
		follow_service(all);
	else
		wait_for_first_list(all);
	all->count = waydroid_roster_list(&all->roster, all->list);
	for (size_t i = 0; i < all->count; i++)
		all->streams[i] = (struct waydroid_stream){ .period_ns = DEFAULT_PERIOD_NS };
	if (all->handset)
		follow_service(all);
}

void waydroid_streams_reset(struct waydroid_streams *all)
{
	handset_close(take_pointer(all->handset));
	all->count = 0;
}

static struct waydroid_stream *find(struct waydroid_streams *all, int32_t handle)
{
	waydroid_streams_fix_list(all);
	return handle > 0 && (size_t)handle <= all->count ? &all->streams[handle - 1] : NULL;
}

int waydroid_streams_activate(struct waydroid_streams *all, int32_t handle, bool active)
{
	struct waydroid_stream *stream = find(all, handle);

	if (!stream || stream->active == active)
		return stream ? 0 : -EINVAL;
	stream->active = active;
	if (!active) {
		unsubscribe(all, stream);
		return 0;
	}
	stream->activated_ns = clock_now_ns();
	if (!all->handset)
		follow_service(all);
	if (stream->subscribed || !subscribe(all, (size_t)handle - 1))
		return 0;
	stream->active = false;
	return -EINVAL;
}

int waydroid_streams_batch(struct waydroid_streams *all, int32_t handle, int64_t period_ns,
			   int64_t latency_ns)
{
	struct waydroid_stream *stream = find(all, handle);

	if (!stream || period_ns < 0 || latency_ns < 0)
		return -EINVAL;
	stream->period_ns = period_ns;
	stream->latency_ns = latency_ns;
	return subscribe(all, (size_t)handle - 1);
}

int waydroid_streams_flush(struct waydroid_streams *all, int32_t handle)
{
	struct waydroid_stream *stream = find(all, handle);

	if (!stream || !stream->active ||
	    all->list[handle - 1].reporting == HANDSET_REPORTING_ONE_SHOT)
		return -EINVAL;
	if (stream->subscribed && !handset_flush(all->handset, stream->upstream))
		stream->flushes_asked++;
	else
		stream->flushes_owed++;
	return 0;
}

bool waydroid_streams_any_active(const struct waydroid_streams *all)
{
	for (size_t i = 0; i < all->count; i++)
		if (all->streams[i].active)
			return true;
	return false;
}

static size_t take_owed_flushes(struct waydroid_streams *all, struct handset_event *events,
				size_t capacity)
{
	size_t count = 0;

	for (size_t i = 0; i < all->count; i++)
		for (; all->streams[i].flushes_owed && count < capacity;
		     all->streams[i].flushes_owed--)
			events[count++] = (struct handset_event){ .sensor = all->list[i].handle,
								  .type = HANDSET_NOTICE_FLUSHED };
	return count;
}

static void keep_steps_rising(struct waydroid_stream *stream, struct handset_event *event)
{
	if (event->count + stream->steps_base < stream->steps)
		stream->steps_base = stream->steps - event->count;
	event->count += stream->steps_base;
	stream->steps = event->count;
}

/* Gives it Android's handle. False if Android is not to have it. */
static bool translate(struct waydroid_streams *all, struct handset_event *event)
{
	size_t place = 0;

	while (place < all->count && all->streams[place].upstream != event->sensor)
		place++;
	if (place == all->count)
		return false;

	struct waydroid_stream *stream = &all->streams[place];
	const struct handset_sensor *sensor = &all->list[place];

	event->sensor = sensor->handle;
	if (event->type == HANDSET_NOTICE_FLUSHED) {
		if (!stream->flushes_asked)
			return false;
		stream->flushes_asked--;
		return true;
	}
	if (!stream->active || event->type != sensor->type)
		return false;
	if (sensor->type == HANDSET_SENSOR_STEP_COUNTER)
		keep_steps_rising(stream, event);
	if (sensor->reporting == HANDSET_REPORTING_ONE_SHOT)
		stream->active = stream->subscribed = false;
	return sensor->reporting != HANDSET_REPORTING_CONTINUOUS ||
	       event->timestamp_ns >= stream->activated_ns ||
	       clock_now_ns() > stream->activated_ns + STALE_WINDOW_NS;
}

/* -EAGAIN if nothing came. One read at most, as the next lets the phone sleep after a wake-up. */
static int take_from_service(struct waydroid_streams *all, struct handset_event *events,
			     size_t capacity)
{
	int count = handset_read(all->handset, events, capacity, 0), kept = 0;
	bool list_changed = false, lost = count < 0;

	for (int i = 0; i < count; i++) {
		int32_t type = events[i].type;

		list_changed |= type == HANDSET_NOTICE_SENSOR_ADDED ||
				type == HANDSET_NOTICE_SENSOR_REMOVED;
		lost |= type == HANDSET_NOTICE_DISCONNECTED || type == HANDSET_NOTICE_RECONNECTED;
		if (type >= 0 && translate(all, &events[i]))
			events[kept++] = events[i];
	}
	/* The library would keep trying even while no sensor is on. */
	if (lost) {
		log_info("the sensor service has gone");
		disconnect(all);
	} else if (list_changed) {
		follow_service(all);
	}
	return count ? kept : -EAGAIN;
}

size_t waydroid_streams_read(struct waydroid_streams *all, struct handset_event *events,
			     size_t capacity, int *fd, int *timeout_ms)
{
	int count = 0;

	*fd = *timeout_ms = -1;
	while (!count) {
		count = (int)take_owed_flushes(all, events, capacity);
		if (count)
			break;
		if (all->handset) {
			*fd = handset_fd(all->handset);
			count = take_from_service(all, events, capacity);
			continue;
		}

		int64_t left_ns = all->retry_at_ns - clock_now_ns();

		*fd = -1;
		if (!waydroid_streams_any_active(all))
			break;
		if (left_ns > 0) {
			*timeout_ms = (int)(left_ns / NS_PER_MS) + 1;
			break;
		}
		follow_service(all);
	}
	return (size_t)MAX(count, 0);
}
