/*
 * The orientation that a source has fused itself. Heading and orientation are other forms of it, so
 * they follow it sample by sample, and neither the filter nor its inputs run for them.
 */
#include "sensors/config/config.h"
#include "sensors/virtual/internal.h"

/* One standard deviation in degrees, by accuracy, for a source that states no error. */
static const float usual_errors[] = { HEADING_ERROR_UNKNOWN, 20, 10, 5 };

static bool has_own_matrix(const struct hub *hub, const struct handset_sensor *sensor)
{
	return config_get_for_sensor(hub_config(hub), sensor, "mount_matrix");
}

/* A matrix for one of the chips says that the source has fused it the wrong way round. */
static bool is_fused_from_wrong_axes(const struct virtual_sensors *sensors,
				     const struct handset_sensor *rotation)
{
	for_each_input(kind)
		if (sensors->inputs[kind].sensor.handle &&
		    has_own_matrix(sensors->hub, &sensors->inputs[kind].sensor))
			return !has_own_matrix(sensors->hub, rotation);
	return false;
}

static const struct handset_sensor *find_best(const struct virtual_sensors *sensors)
{
	static const int32_t types[] = { HANDSET_SENSOR_ROTATION_VECTOR,
					 HANDSET_SENSOR_GEOMAGNETIC_ROTATION_VECTOR };
	static const struct handset_sensor none;
	const struct handset_sensor *listed[HUB_MAX_SENSORS];
	size_t count = hub_list(sensors->hub, listed);

	for (size_t rank = 0; rank < ARRAY_SIZE(types); rank++)
		for (size_t i = 0; i < count; i++)
			if (listed[i]->type == types[rank] &&
			    !(listed[i]->flags & HANDSET_FLAG_VIRTUAL) &&
			    !is_fused_from_wrong_axes(sensors, listed[i]))
				return listed[i];
	return &none;
}

static void stop(struct virtual_sensors *sensors)
{
	sensors->rotation.setting = (struct sensor_setting){ 0 };
	client_unsubscribe(sensors->client, sensors->rotation.sensor.handle);
}

void source_rotation_choose(struct virtual_sensors *sensors)
{
	const struct handset_sensor *best = find_best(sensors);

	if (best->handle != sensors->rotation.sensor.handle)
		stop(sensors);
	sensors->rotation.sensor = *best;
}

void source_rotation_apply_demand(struct virtual_sensors *sensors)
{
	struct sensor_setting demand = { .period_ns = INT64_MAX, .latency_ns = INT64_MAX };

	for_each_output(output, sensors) {
		if (!output->setting.enabled || !output->follows_source)
			continue;
		demand.enabled = true;
		demand.period_ns = MIN(demand.period_ns, output->setting.period_ns);
		demand.latency_ns = MIN(demand.latency_ns, output->setting.latency_ns);
	}
	if (demand.enabled)
		input_start(sensors, &sensors->rotation, &demand);
	else
		stop(sensors);
}

static void push_form(struct virtual_output *output, const struct handset_event *rotation,
		      struct quat orientation)
{
	float bound = rotation->value_count > 4 ? rotation->values[4] : 0;
	int8_t accuracy =
		(int8_t)(bound >= PI ? 0 : CLAMP(rotation->accuracy, 0, HANDSET_ACCURACY_HIGH));
	struct handset_event event = { .timestamp_ns = rotation->timestamp_ns,
				       .accuracy = accuracy,
				       .value_count = 3 };

	vec3_store(fused_angles(orientation), event.values);
	if (output->kind->type == HANDSET_SENSOR_HEADING) {
		/* A rotation vector states two standard deviations, and this type one. */
		event.values[1] =
			accuracy && bound > 0 ? DEGREES(bound) / 2 : usual_errors[accuracy];
		event.values[2] = 0;
		event.value_count = 2;
	}
	sensor_push(output->sensor, &event, 1);
}

void source_rotation_take(struct virtual_sensors *sensors, const struct handset_event *event)
{
	const float *values = event->values;
	struct quat q = { values[3], values[0], values[1], values[2] };
	float squared = square(q.w) + vec3_length_squared(vec3_load(values));

	if (event->type == HANDSET_NOTICE_FLUSHED) {
		sensors->rotation.flushes_answered++;
		virtual_sensors_settle_soon(sensors);
	}
	/* Some sources send zeros while they start. */
	if (event->type <= 0 || !(fabsf(squared - 1) < 0.1f))
		return;
	for_each_output(output, sensors)
		if (output->setting.enabled && output->follows_source)
			push_form(output, event, quat_normalize(q));
}
