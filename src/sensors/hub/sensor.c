/* Sensors coming and going, and their events on the way in. */
#include <string.h>
#include <strings.h>

#include "base/cleanup.h"
#include "base/hash.h"
#include "base/log.h"
#include "base/text.h"
#include "sensors/config/config.h"
#include "sensors/config/quirks.h"
#include "sensors/hub/internal.h"
#include "sensors/model/desktop.h"
#include "sensors/model/types.h"

/* Android's multi-HAL keeps the top byte of a handle for itself. */
#define HANDLE_MAX 0xFFFFFF

/* Some 73 years: the sum or difference of two such times cannot overflow. */
#define TIMESTAMP_MAX_NS (INT64_MAX / 4)

struct handset_sensor sensor_describe(int32_t type)
{
	const struct sensor_type *known = sensor_type_find(type);
	struct handset_sensor description = { .type = type, .version = 1 };

	if (known) {
		description.reporting = (int32_t)known->reporting;
		description.flags = known->wake_up ? HANDSET_FLAG_WAKE_UP : 0;
		text_copy(description.type_name, sizeof(description.type_name), known->name);
	}
	return description;
}

/* A hash of the id, so that the order of discovery does not matter. */
static int32_t choose_handle(const struct hub *hub, const char *id)
{
	uint32_t hash = hash_text(id, strlen(id));

	while (hub_sensor(hub, (int32_t)(hash % HANDLE_MAX + 1)))
		hash++;
	return (int32_t)(hash % HANDLE_MAX + 1);
}

static bool sensor_is_forgotten(const struct sensor *sensor)
{
	return !sensor->ops && !sensor->owes_removed && list_empty(&sensor->subscriptions);
}

/* The place that this id had before, a new one, or that of a sensor that nobody misses. */
static struct sensor *find_place(struct hub *hub, const char *id)
{
	struct sensor *sensor = NULL;

	for (size_t i = 0; i < hub->sensor_count; i++) {
		if (!strcmp(hub->sensors[i]->description.id, id))
			return hub->sensors[i];
		if (sensor_is_forgotten(hub->sensors[i]))
			sensor = hub->sensors[i];
	}
	if (hub->sensor_count < HUB_MAX_SENSORS && (sensor = calloc(1, sizeof(*sensor))))
		hub->sensors[hub->sensor_count++] = sensor;
	if (!sensor)
		return NULL;

	sensor->hub = hub;
	sensor->event_count = 0;
	sensor->description.handle = choose_handle(hub, id);
	list_init(&sensor->subscriptions);
	return sensor;
}

static void clean_description(struct handset_sensor *description)
{
	sensor_clean_text(description);
	description->min_period_ns = CLAMP(description->min_period_ns, 0, CLIENT_TIME_MAX_NS);
	description->max_period_ns = CLAMP(description->max_period_ns, 0, CLIENT_TIME_MAX_NS);
	if (description->max_period_ns)
		description->max_period_ns =
			MAX(description->max_period_ns, description->min_period_ns);
}

static void apply_configuration(struct sensor *sensor)
{
	const struct config *config = sensor->hub->config;
	const char *matrix = config_get_for_sensor(config, &sensor->description, "mount_matrix");
	const char *prefer = config_get_for_sensor(config, &sensor->description, "prefer");

	sensor->preferred = sensor_is_virtual(sensor) && prefer && !strcasecmp(prefer, "handset");
	sensor->preferred |= config_says_yes(config, &sensor->description, "default");
	sensor->ignored = config_says_yes(config, &sensor->description, "ignore");
	sensor->has_matrix = !sensor_is_virtual(sensor) && matrix &&
			     !mount_matrix_parse(matrix, &sensor->matrix);
	sensor->correction = mount_matrix_identity;
	sensor->has_quirk = !sensor_is_virtual(sensor) &&
			    quirks_get_mounting(config_quirks(config), &sensor->description,
						&sensor->correction);
	if (sensor->has_matrix || sensor->has_quirk)
		sensor->description.flags &= ~SENSOR_FLAG_AXES_UNKNOWN;
}

struct sensor *sensor_add(struct hub *hub, const struct handset_sensor *description,
			  const struct sensor_ops *ops, void *data)
{
	struct handset_sensor clean = *description;

	clean_description(&clean);
	if (clean.type <= 0 || clean.reporting < 0 || clean.reporting > HANDSET_REPORTING_SPECIAL) {
		log_limited("sensor %s has no valid type or reporting mode", clean.id);
		return NULL;
	}

	struct sensor *sensor = find_place(hub, clean.id);

	if (!sensor) {
		log_limited("no room for sensor %s: the limit is %d", clean.id, HUB_MAX_SENSORS);
		return NULL;
	}
	if (sensor->ops) {
		log_limited("sensor %s is there already; is its source given twice?", clean.id);
		return NULL;
	}

	clean.handle = sensor->description.handle;
	sensor->description = clean;
	sensor->ops = ops;
	sensor->data = data;
	sensor->stands_in_for = NULL;
	apply_configuration(sensor);
	sensor->owes_added = !sensor->ignored;
	hub_queue_announcement(hub);
	hub_review_stand_ins(hub);
	log_debug("added %s: %s", clean.id, clean.name);
	return sensor;
}

void sensor_remove(struct sensor *sensor)
{
	if (!sensor)
		return;
	sensor->ops = NULL;
	sensor->setting = (struct sensor_setting){ 0 };
	sensor->has_current = false;
	sensor->owes_added = false;
	sensor->owes_removed |= !sensor->ignored;
	hub_queue_announcement(sensor->hub);
	hub_review_stand_ins(sensor->hub);
	log_debug("removed %s", sensor->description.id);
}

void sensor_set_correction(struct sensor *sensor, const struct mount_matrix *correction)
{
	sensor->correction = *correction;
}

void sensor_pin(struct sensor *sensor)
{
	sensor->walkers++;
}

void sensor_unpin(struct sensor *sensor)
{
	struct subscription *subscription;

	if (--sensor->walkers || !sensor->needs_sweep)
		return;
	sensor->needs_sweep = false;
	list_for_each_safe(subscription, &sensor->subscriptions, sensor_link) {
		if (!subscription->client) {
			list_remove(&subscription->sensor_link);
			free(subscription);
		}
	}
}

static void complete_events(struct sensor *sensor, struct handset_event *events, size_t count)
{
	const struct handset_sensor *description = &sensor->description;

	for (struct handset_event *event = events; event < events + count; event++) {
		event->size = sizeof(*event);
		event->sensor = description->handle;
		event->type = description->type;
		event->flags = description->flags & HANDSET_FLAG_WAKE_UP;
		event->timestamp_ns =
			CLAMP(event->timestamp_ns, -TIMESTAMP_MAX_NS, TIMESTAMP_MAX_NS);
		event->value_count = MIN(event->value_count, HANDSET_MAX_VALUES);
		if (sensor->has_quirk && !sensor->hub->injection)
			mount_matrix_apply_exactly(&sensor->correction, event);
		if (sensor->has_matrix && !sensor->hub->injection)
			mount_matrix_apply(&sensor->matrix, event);
	}
}

static void remember_events(struct sensor *sensor, const struct handset_event *events, size_t count)
{
	if (!sensor->history)
		sensor->history = malloc(HISTORY_EVENTS * sizeof(*sensor->history));
	if (!sensor->history)
		return;
	for (size_t i = count - MIN(count, HISTORY_EVENTS); i < count; i++)
		*sensor_history(sensor, sensor->event_count + i) = events[i];
	sensor->event_count += count;
	sensor->has_current = !list_empty(&sensor->subscriptions);
}

/* Disarms first and tells then, so that a client can arm it again from its callback. */
static void fire_one_shot(struct sensor *sensor, const struct handset_event *event)
{
	struct subscription *subscription;

	sensor_for_each_subscription(subscription, sensor) {
		subscription->triggered = subscription->client;
		subscription_end(subscription);
	}
	sensor_arbitrate(sensor);
	list_for_each(subscription, &sensor->subscriptions, sensor_link) {
		struct client *client = take_pointer(subscription->triggered);

		if (client)
			client->deliver(client->data, event, 1);
	}
}

void sensor_distribute(struct sensor *sensor, struct handset_event *events, size_t count)
{
	struct subscription *subscription;

	complete_events(sensor, events, count);
	remember_events(sensor, events, count);

	sensor_pin(sensor);
	if (sensor_is(sensor, HANDSET_REPORTING_ONE_SHOT)) {
		fire_one_shot(sensor, events);
	} else {
		sensor_for_each_subscription(subscription, sensor)
			subscription_offer(subscription, events, count);
		sensor->cap = sensor->cap_after_batch;
	}
	sensor_unpin(sensor);
}

void sensor_push(struct sensor *sensor, struct handset_event *events, size_t count)
{
	/* Samples may still be in flight after the hardware was told to stop. */
	if (count && sensor->setting.enabled)
		sensor_distribute(sensor, events, count);
}
