/* The source socket:PATH: the sensors of another handset-sensord, as a container needs its host's.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "base/text.h"
#include "sensors/driver.h"
#include "sensors/libhandset/protocol.h"
#include "sensors/sources.h"

struct mirror {
	struct upstream *upstream;
	struct sensor *sensor; /* NULL if this place is free */
	int32_t handle;	       /* the other service's */
};

struct upstream {
	struct hub *hub;
	struct handset *handset;
	struct loop_io io;
	struct mirror mirrors[HUB_MAX_SENSORS];
};

static int configure(void *data, const struct sensor_setting *setting)
{
	struct mirror *mirror = data;
	struct handset *handset = mirror->upstream->handset;

	if (!setting->enabled)
		return handset_unsubscribe(handset, mirror->handle);

	int error =
		handset_subscribe(handset, mirror->handle, setting->period_ns, setting->latency_ns);

	/* The notice of it is on its way, and then the hub asks again once the sensor is back. */
	return error == -ENOTCONN ? 0 : error;
}

static int flush(void *data)
{
	struct mirror *mirror = data;

	return handset_flush(mirror->upstream->handset, mirror->handle);
}

/* The other service spends the whole latency, with a FIFO or without. */
static const struct sensor_ops ops = { configure, flush, .holds_back = true };

/* With handle 0, a free place. */
static struct mirror *find_mirror(struct upstream *upstream, int32_t handle)
{
	for (size_t i = 0; i < ARRAY_SIZE(upstream->mirrors); i++)
		if (upstream->mirrors[i].handle == handle)
			return &upstream->mirrors[i];
	return NULL;
}

static void remove_mirror(struct mirror *mirror)
{
	if (!mirror || !mirror->sensor)
		return;
	handset_unsubscribe(mirror->upstream->handset, mirror->handle);
	sensor_remove(mirror->sensor);
	*mirror = (struct mirror){ 0 };
}

static void remove_mirrors(struct upstream *upstream)
{
	for (size_t i = 0; i < ARRAY_SIZE(upstream->mirrors); i++)
		remove_mirror(&upstream->mirrors[i]);
}

static void add_mirrors(struct upstream *upstream)
{
	const struct handset_sensor *sensors;
	int count = handset_list(upstream->handset, &sensors);

	for (int i = 0; i < count; i++) {
		struct handset_sensor description = sensors[i];
		struct mirror *mirror = find_mirror(upstream, 0);

		if (!mirror || find_mirror(upstream, description.handle))
			continue;
		/* The handle comes first because it is unique, and a long id may be cut. */
		text_format(description.id, sizeof(description.id), "socket:%x:%s",
			    description.handle, sensors[i].id);
		description.flags &= ~HANDSET_FLAG_VIRTUAL;
		mirror->sensor = sensor_add(upstream->hub, &description, &ops, mirror);
		mirror->upstream = upstream;
		mirror->handle = mirror->sensor ? description.handle : 0;
	}
}

static void handle_run(struct upstream *upstream, struct handset_event *events, size_t count)
{
	struct mirror *mirror = events->sensor ? find_mirror(upstream, events->sensor) : NULL;

	if (events->type > 0 && mirror)
		sensor_push(mirror->sensor, events, count);
	else if (events->type == HANDSET_NOTICE_FLUSHED && mirror)
		sensor_flushed(mirror->sensor);
	else if (events->type == HANDSET_NOTICE_SENSOR_REMOVED)
		remove_mirror(mirror);
	else if (events->type == HANDSET_NOTICE_DISCONNECTED)
		remove_mirrors(upstream);
	else if (events->type == HANDSET_NOTICE_SENSOR_ADDED ||
		 events->type == HANDSET_NOTICE_RECONNECTED)
		add_mirrors(upstream);
	else if (events->type == HANDSET_NOTICE_DROPPED)
		log_limited("we read the other service too slowly, and lost samples");
}

static void read_events(struct loop_io *io, uint32_t ready)
{
	struct upstream *upstream = container_of(io, struct upstream, io);
	struct handset_event events[PROTOCOL_MAX_EVENTS];

	/* A wake-up event is acknowledged by the next read, by when our own clients hold the lock.
	 */
	for (bool again = true; again;) {
		int count = handset_read(upstream->handset, events, ARRAY_SIZE(events), 0);

		again = false;
		for (int start = 0, end; start < count; start = end) {
			for (end = start + 1; end < count && events[start].type > 0; end++)
				if (events[end].sensor != events[start].sensor ||
				    events[end].type <= 0)
					break;
			again |= events[start].flags & HANDSET_FLAG_WAKE_UP;
			handle_run(upstream, events + start, (size_t)(end - start));
		}
	}
}

static void upstream_close(void *source)
{
	struct upstream *upstream = source;

	remove_mirrors(upstream);
	loop_io_stop(&upstream->io);
	handset_close(upstream->handset);
	free(upstream);
}

static int upstream_open(struct hub *hub, const char *path, void **source)
{
	struct upstream *upstream = calloc(1, sizeof(*upstream));

	if (!upstream)
		return log_fail(-ENOMEM, "out of memory");

	int error = handset_connect(path, &upstream->handset);

	if (!error)
		error = loop_io_start(hub_loop(hub), &upstream->io, handset_fd(upstream->handset),
				      EPOLLIN, read_events);
	if (error) {
		upstream_close(upstream);
		return log_fail(
			error,
			"cannot reach the sensor service at %s: %s\nStart handset-sensord there first.",
			path, strerror(-error));
	}
	upstream->hub = hub;
	add_mirrors(upstream);
	*source = upstream;
	return 0;
}

/* A service without a sensor is away, or its own sources are starting. */
static bool upstream_is_complete(void *source)
{
	const struct upstream *upstream = source;

	for (size_t i = 0; i < ARRAY_SIZE(upstream->mirrors); i++)
		if (upstream->mirrors[i].sensor)
			return true;
	return false;
}

const struct source_driver socket_driver = {
	.name = "socket",
	.usage = "socket:PATH",
	.needs_argument = true,
	.open = upstream_open,
	.close = upstream_close,
	.is_complete = upstream_is_complete,
};
