#include "sensors/frontends/dbus/readings.h"

#include <errno.h>
#include <unistd.h>

#include "sensors/model/desktop.h"

#define CLIENT_NAME "net.hadess.SensorProxy"
#define HEADING_STEP 0.5
/* Android's rule for a sensor that gives a distance. */
#define NEAR_CM 5.f

static const struct {
	int32_t type, second_best;
	int64_t period_ns;
} sources[TOPIC_COUNT] = {
	[TOPIC_ACCELEROMETER] = { HANDSET_SENSOR_ACCELEROMETER },
	[TOPIC_LIGHT] = { HANDSET_SENSOR_LIGHT, SENSOR_LIGHT_PERCENT, NS_PER_S },
	[TOPIC_PROXIMITY] = { HANDSET_SENSOR_PROXIMITY, 0, 200 * NS_PER_MS },
	[TOPIC_COMPASS] = { HANDSET_SENSOR_HEADING },
};

static void announce(struct readings *readings, enum topic topic, bool changed)
{
	struct topic_state *state = &readings->topics[topic];

	if (!changed && state->current)
		return;
	state->current = true;
	readings->value_changed(readings, topic);
}

static void take_pose(struct desktop_pose *pose)
{
	announce(container_of(pose, struct readings, pose), TOPIC_ACCELEROMETER, true);
}

static void take_value(struct readings *readings, enum topic topic,
		       const struct handset_event *event)
{
	const struct handset_sensor *sensor = hub_find(readings->hub, event->sensor);
	float value = event->values[0];
	bool changed;

	if (!sensor || !isfinite(value))
		return;
	if (topic == TOPIC_LIGHT) {
		changed = readings->light != MAX(value, 0);
		readings->light = MAX(value, 0);
	} else if (topic == TOPIC_PROXIMITY) {
		bool near = value < (sensor->max_range > 0 ? MIN(sensor->max_range, NEAR_CM) : 1);

		changed = readings->near != near;
		readings->near = near;
	} else if (!compass_knows_north(event)) {
		changed = readings->heading >= 0;
		readings->heading = -1;
	} else {
		changed = readings->heading < 0 ||
			  fabs(remainder(value - readings->heading, 360)) >= HEADING_STEP;
		if (changed)
			readings->heading = fmod(fmod(value, 360) + 360, 360);
	}
	announce(readings, topic, changed);
}

static void switch_sensor(struct readings *readings, enum topic topic, bool on)
{
	struct topic_state *state = &readings->topics[topic];
	const struct handset_sensor *sensor = hub_find(readings->hub, state->sensor);

	state->current = false;
	if (topic == TOPIC_ACCELEROMETER && on && sensor)
		pose_start(&readings->pose, sensor);
	else if (topic == TOPIC_ACCELEROMETER)
		pose_stop(&readings->pose);
	else if (topic == TOPIC_COMPASS && on && sensor)
		compass_start(&readings->compass, sensor);
	else if (topic == TOPIC_COMPASS)
		compass_stop(&readings->compass);
	else if (on && sensor)
		client_subscribe(readings->client, state->sensor, sources[topic].period_ns, 0);
	else
		client_unsubscribe(readings->client, state->sensor);
}

static void forget_value(struct readings *readings, enum topic topic,
			 const struct handset_sensor *sensor)
{
	if (topic == TOPIC_ACCELEROMETER) {
		readings->pose.screen.pose = (struct screen_pose){ 0 };
	} else if (topic == TOPIC_LIGHT) {
		readings->light = 0;
		readings->light_in_percent = sensor && sensor->type == SENSOR_LIGHT_PERCENT;
	} else if (topic == TOPIC_PROXIMITY) {
		readings->near = false;
	} else {
		readings->heading = -1;
	}
}

static void choose_sensor(struct readings *readings, enum topic topic)
{
	struct topic_state *state = &readings->topics[topic];
	const struct handset_sensor *sensor =
		hub_find_default(readings->hub, sources[topic].type)
			?: hub_find_default(readings->hub, sources[topic].second_best);

	if ((sensor ? sensor->handle : 0) == state->sensor)
		return;
	switch_sensor(readings, topic, false);
	state->sensor = sensor ? sensor->handle : 0;
	forget_value(readings, topic, sensor);
	readings->presence_changed(readings, topic);
	switch_sensor(readings, topic, state->wanted);
}

static void reconsider(void *data)
{
	struct readings *readings = data;

	pose_reconsider(&readings->pose);
	compass_reconsider(&readings->compass);
}

static void choose_sensors(struct readings *readings)
{
	for (enum topic topic = 0; topic < TOPIC_COUNT; topic++)
		choose_sensor(readings, topic);
	reconsider(readings);
}

static void deliver_to_pose(void *pose, const struct handset_event *events, size_t count)
{
	for (size_t i = 0; i < count && events->type > 0; i++)
		pose_take(pose, &events[i]);
}

static void deliver(void *data, const struct handset_event *events, size_t count)
{
	struct readings *readings = data;
	const struct handset_event *newest = &events[count - 1];

	if (events->type == HANDSET_NOTICE_SENSOR_ADDED ||
	    events->type == HANDSET_NOTICE_SENSOR_REMOVED)
		choose_sensors(readings);
	if (events->type <= 0)
		return;
	for (size_t i = 0; i < count; i++)
		compass_take(&readings->compass, &events[i]);
	for (enum topic topic = TOPIC_LIGHT; topic < TOPIC_COUNT; topic++)
		if (readings->topics[topic].sensor == newest->sensor)
			take_value(readings, topic, newest);
}

void readings_want(struct readings *readings, enum topic topic, bool wanted)
{
	readings->topics[topic].wanted = wanted;
	switch_sensor(readings, topic, wanted);
}

int readings_open(struct readings *readings, struct hub *hub)
{
	readings->hub = hub;
	readings->heading = -1;
	readings->client = client_new(hub, CLIENT_NAME, getuid(), deliver, readings);
	if (!readings->client)
		return -ENOMEM;

	struct client *unthinned =
		client_new(hub, CLIENT_NAME, getuid(), deliver_to_pose, &readings->pose);

	if (!unthinned) {
		client_free(readings->client);
		return -ENOMEM;
	}
	/* The one sample for which a driver cut a batch short must not be thinned out. */
	client_take_every_sample(unthinned);
	readings->pose = (struct desktop_pose){ hub, unthinned, take_pose };
	readings->compass = (struct desktop_compass){ hub, readings->client };
	client_watch_injection(readings->client, reconsider);
	choose_sensors(readings);
	return 0;
}

void readings_close(struct readings *readings)
{
	pose_stop(&readings->pose);
	client_free(readings->pose.client);
	client_free(readings->client);
}
