/* The hub's list of sensors and its modes. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "sensors/hub/internal.h"
#include "sensors/model/types.h"

struct hub *hub_new(struct loop *loop, const struct config *config, const char *state_directory)
{
	struct hub *hub =
		malloc(sizeof(*hub) + HISTORY_REGISTRATIONS * sizeof(*hub->registrations));

	if (!hub)
		return NULL;
	*hub = (struct hub){ .loop = loop };
	hub->config = config;
	hub->wake_lock.name = "handset-hub";
	hub->state_directory = state_directory;
	list_init(&hub->clients);
	list_init(&hub->dumpers);
	return hub;
}

void hub_free(struct hub *hub)
{
	if (!hub)
		return;
	loop_task_cancel(&hub->announce);
	for (size_t i = 0; i < hub->sensor_count; i++) {
		loop_timer_stop(&hub->sensors[i]->flush_timeout);
		free(hub->sensors[i]->history);
		free(hub->sensors[i]);
	}
	free(hub);
}

struct loop *hub_loop(const struct hub *hub)
{
	return hub->loop;
}

const struct config *hub_config(const struct hub *hub)
{
	return hub->config;
}

const char *hub_state_directory(const struct hub *hub)
{
	return hub->state_directory;
}

enum rank {
	RANK_PREFERRED,
	RANK_HARDWARE,
	RANK_VARIANT,
	RANK_VIRTUAL,
	RANKS,
};

static bool wakes_as_usual(const struct sensor *sensor)
{
	const struct sensor_type *type = sensor_type_find(sensor->description.type);

	return !type || type->wake_up == !!(sensor->description.flags & HANDSET_FLAG_WAKE_UP);
}

/* Hardware may offer a type both with and without wake-up. Android says which is the default. */
static bool is_variant(const struct sensor *sensor)
{
	const struct hub *hub = sensor->hub;

	if (wakes_as_usual(sensor))
		return false;
	for (size_t i = 0; i < hub->sensor_count; i++) {
		const struct sensor *other = hub->sensors[i];

		if (other->ops && other->description.type == sensor->description.type &&
		    !sensor_is_virtual(other) && wakes_as_usual(other))
			return true;
	}
	return false;
}

static enum rank sensor_rank(const struct sensor *sensor)
{
	if (sensor->preferred)
		return RANK_PREFERRED;
	if (sensor_is_virtual(sensor))
		return RANK_VIRTUAL;
	return is_variant(sensor) ? RANK_VARIANT : RANK_HARDWARE;
}

size_t hub_list(const struct hub *hub, const struct handset_sensor *out[static HUB_MAX_SENSORS])
{
	size_t count = 0;

	for (enum rank rank = 0; rank < RANKS; rank++)
		for (size_t i = 0; i < hub->sensor_count; i++)
			if (hub->sensors[i]->ops && !hub->sensors[i]->ignored &&
			    sensor_rank(hub->sensors[i]) == rank)
				out[count++] = &hub->sensors[i]->description;
	return count;
}

struct sensor *hub_sensor(const struct hub *hub, int32_t handle)
{
	for (size_t i = 0; i < hub->sensor_count; i++)
		if (hub->sensors[i]->description.handle == handle)
			return hub->sensors[i];
	return NULL;
}

const struct handset_sensor *hub_find(const struct hub *hub, int32_t handle)
{
	const struct sensor *sensor = hub_sensor(hub, handle);

	return sensor && sensor->ops && !sensor->ignored ? &sensor->description : NULL;
}

bool hub_has_id(const struct hub *hub, const char *id)
{
	for (size_t i = 0; i < hub->sensor_count; i++)
		if (hub->sensors[i]->ops && !strcmp(hub->sensors[i]->description.id, id))
			return true;
	return false;
}

const struct mount_matrix *hub_correction(const struct hub *hub, int32_t handle)
{
	const struct sensor *sensor = hub_sensor(hub, handle);

	return sensor ? &sensor->correction : &mount_matrix_identity;
}

const struct handset_sensor *hub_find_default(const struct hub *hub, int32_t type)
{
	const struct handset_sensor *sensors[HUB_MAX_SENSORS];
	size_t count = hub_list(hub, sensors);

	for (size_t i = 0; i < count; i++)
		if (sensors[i]->type == type)
			return sensors[i];
	return NULL;
}

static void notify_all(struct sensor *sensor, bool *owed, enum handset_notice notice)
{
	struct client *client;

	if (!*owed)
		return;
	*owed = false;
	list_for_each(client, &sensor->hub->clients, link)
		client_notify(client, notice, sensor->description.handle);
}

static void announce(struct loop_task *task)
{
	struct hub *hub = container_of(task, struct hub, announce);

	for (size_t i = 0; i < hub->sensor_count; i++) {
		struct sensor *sensor = hub->sensors[i];

		/* A flush that was under way when the sensor left will get no answer. */
		if (sensor->owes_removed)
			sensor_flushed(sensor);
		notify_all(sensor, &sensor->owes_removed, HANDSET_NOTICE_SENSOR_REMOVED);
		notify_all(sensor, &sensor->owes_added, HANDSET_NOTICE_SENSOR_ADDED);
		sensor_arbitrate(sensor);
	}
}

void hub_queue_announcement(struct hub *hub)
{
	loop_task_queue(hub->loop, &hub->announce, announce);
}

static void set_mode(struct hub *hub, bool *mode, bool on)
{
	if (*mode == on)
		return;
	*mode = on;
	for (size_t i = 0; i < hub->sensor_count; i++) {
		if (mode == &hub->privacy || !sensor_is_virtual(hub->sensors[i]))
			hub->sensors[i]->has_current = false;
		sensor_arbitrate(hub->sensors[i]);
	}
}

void hub_set_privacy(struct hub *hub, bool on)
{
	set_mode(hub, &hub->privacy, on);
}

void hub_set_injection(struct hub *hub, bool on)
{
	struct client *client;

	set_mode(hub, &hub->injection, on);
	list_for_each(client, &hub->clients, link)
		if (client->injection_changed)
			client->injection_changed(client->data);
}

bool hub_injecting(const struct hub *hub)
{
	return hub->injection;
}

int hub_inject(struct hub *hub, const struct handset_event *event)
{
	struct sensor *sensor = hub_sensor(hub, event->sensor);
	struct handset_event copy = {
		.timestamp_ns = event->timestamp_ns,
		.accuracy = event->accuracy,
		.value_count = event->value_count,
	};

	if (!hub->injection)
		return -EPERM;
	if (!sensor || !sensor->ops)
		return -ENOENT;
	if (sensor_is_virtual(sensor) || event->value_count > HANDSET_MAX_VALUES)
		return -EINVAL;
	memcpy(copy.values, event->values, sizeof(copy.values));
	if (!hub->privacy)
		sensor_distribute(sensor, &copy, 1);
	return 0;
}

void hub_add_dumper(struct hub *hub, struct hub_dumper *dumper,
		    void (*dump)(struct hub_dumper *dumper, FILE *out))
{
	dumper->dump = dump;
	list_append(&hub->dumpers, &dumper->link);
}
