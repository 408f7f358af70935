/* The virtual sensors as the hub's client: which hardware feeds them, when, and how fast. */
#include "sensors/virtual/internal.h"

/* How much later than its latency an input may deliver before the others go on without it. */
#define STALL_NS (100 * NS_PER_MS)
#define RETRY_NS (2 * NS_PER_S)

static const struct input_rule {
	int32_t types[2];	  /* the better first */
	float limit;		  /* of a reading that can be real */
	int64_t follow_period_ns; /* the shortest that is of use where another input leads */
} rules[INPUT_KINDS] = {
	/* Another's estimate of the bias jumps when it is revised, which would upset ours. */
	[INPUT_GYROSCOPE] = { { HANDSET_SENSOR_GYROSCOPE_UNCALIBRATED, HANDSET_SENSOR_GYROSCOPE },
			      ROTATION_RATE_MAX },
	[INPUT_MAGNETOMETER] = { { HANDSET_SENSOR_MAGNETIC_FIELD_UNCALIBRATED,
				   HANDSET_SENSOR_MAGNETIC_FIELD },
				 FIELD_MAX,
				 20 * NS_PER_MS },
	/* This one is calibrated in the factory, if at all, and other clients run it anyway. */
	[INPUT_ACCELEROMETER] = { { HANDSET_SENSOR_ACCELEROMETER,
				    HANDSET_SENSOR_ACCELEROMETER_UNCALIBRATED },
				  ACCELERATION_MAX },
};

/* Higher is better, and 0 is of no use. */
static int suitability(const struct handset_sensor *sensor, enum input_kind kind)
{
	const int32_t *types = rules[kind].types;

	if (sensor->flags & HANDSET_FLAG_VIRTUAL ||
	    (sensor->type != types[0] && sensor->type != types[1]))
		return 0;
	return 1 + (sensor->type == types[0]) + (sensor->flags & HANDSET_FLAG_WAKE_UP ? 0 : 2) +
	       (sensor->flags & HANDSET_FLAG_DYNAMIC ? 0 : 4);
}

static const struct handset_sensor *find_best(const struct hub *hub, enum input_kind kind)
{
	static const struct handset_sensor none;
	const struct handset_sensor *sensors[HUB_MAX_SENSORS], *best = &none;
	size_t count = hub_list(hub, sensors);

	for (size_t i = 0; i < count; i++)
		if (suitability(sensors[i], kind) > suitability(best, kind))
			best = sensors[i];
	return best;
}

static void stop(struct virtual_sensors *sensors, enum input_kind kind)
{
	struct virtual_input *input = &sensors->inputs[kind];

	input->setting = (struct sensor_setting){ 0 };
	input->heard = input->has_bias = false;
	client_unsubscribe(sensors->client, input->sensor.handle);
	merge_reset(&sensors->merge, kind, false);
}

void inputs_choose(struct virtual_sensors *sensors)
{
	for_each_input(kind) {
		const struct handset_sensor *best = find_best(sensors->hub, kind);

		if (best->handle != sensors->inputs[kind].sensor.handle)
			stop(sensors, kind);
		sensors->inputs[kind].sensor = *best;
		if (best->handle)
			calibration_adopt(sensors, kind);
	}
	source_rotation_choose(sensors);
}

static void add_demand(struct sensor_setting *demand, const struct virtual_output *output,
		       enum input_kind kind)
{
	int64_t period_ns = output->kind->period_ns;

	/* A gesture's period only spaces its events, and says nothing about the input. */
	if (kind != output->lead)
		period_ns = MAX(period_ns, rules[kind].follow_period_ns);
	else if (sensor_describe(output->kind->type).reporting == HANDSET_REPORTING_CONTINUOUS)
		period_ns = MIN(period_ns, output->setting.period_ns);
	demand->period_ns = demand->enabled ? MIN(demand->period_ns, period_ns) : period_ns;
	demand->enabled = true;
}

/* All inputs get the same latency, since the merge is as late as the latest of them. */
static void sum_demands(struct virtual_sensors *sensors, struct sensor_setting demands[INPUT_KINDS])
{
	int64_t latency_ns = INT64_MAX;

	sensors->fused_inputs = 0;
	sensors->stepping = false;
	for_each_output(output, sensors) {
		if (!output->setting.enabled || output->follows_source)
			continue;
		for_each_input(kind)
			if (output->uses & INPUT_BIT(kind))
				add_demand(&demands[kind], output, kind);
		latency_ns =
			MIN(latency_ns, MAX(output->setting.latency_ns, output->kind->patience_ns));
		sensors->fused_inputs |= output->kind->engine == ENGINE_FUSION ? output->uses : 0;
		sensors->stepping |= output->kind->engine == ENGINE_STEPS;
	}
	for_each_input(kind) {
		int64_t period_ns =
			MAX(demands[kind].period_ns, sensors->inputs[kind].sensor.min_period_ns);

		if (demands[kind].enabled)
			latency_ns = MIN(latency_ns, period_ns * (MERGE_CAPACITY / 2));
	}
	for_each_input(kind)
		demands[kind].latency_ns = latency_ns;
}

static void retry(struct loop_timer *timer)
{
	virtual_sensors_settle_soon(container_of(timer, struct virtual_sensors, retry));
}

bool input_start(struct virtual_sensors *sensors, struct virtual_input *input,
		 const struct sensor_setting *demand)
{
	struct sensor_setting before = input->setting;

	if (before.enabled && before.period_ns == demand->period_ns &&
	    before.latency_ns == demand->latency_ns)
		return true;
	input->setting = *demand;
	if (!client_subscribe(sensors->client, input->sensor.handle, demand->period_ns,
			      demand->latency_ns))
		return true;

	input->setting = before;
	loop_timer_start(hub_loop(sensors->hub), &sensors->retry, RETRY_NS, retry);
	return before.enabled;
}

void inputs_apply_demand(struct virtual_sensors *sensors)
{
	struct sensor_setting demands[INPUT_KINDS] = { 0 };

	sum_demands(sensors, demands);
	for_each_input(kind) {
		if (!demands[kind].enabled)
			stop(sensors, kind);
		else if (!sensors->inputs[kind].setting.enabled)
			merge_reset(&sensors->merge, kind, true);
	}
	for_each_input(kind)
		if (demands[kind].enabled &&
		    !input_start(sensors, &sensors->inputs[kind], &demands[kind]))
			merge_reset(&sensors->merge, kind, false);
	source_rotation_apply_demand(sensors);
	inputs_drain(sensors, false);
	calibration_save(sensors, false);
}

static void give_up_waiting(struct loop_timer *timer)
{
	struct virtual_sensors *sensors = container_of(timer, struct virtual_sensors, stall);

	merge_give_up(&sensors->merge);
	inputs_drain(sensors, false);
}

static int64_t longest_wait_ns(const struct virtual_sensors *sensors)
{
	int64_t latency_ns = 0;

	for_each_input(kind)
		latency_ns = MAX(latency_ns, sensors->inputs[kind].setting.latency_ns);
	return latency_ns + STALL_NS;
}

void inputs_drain(struct virtual_sensors *sensors, bool force)
{
	struct sample sample;

	if (sensors->draining)
		return;
	sensors->draining = true;
	while (merge_pop(&sensors->merge, force, &sample)) {
		loop_timer_stop(&sensors->stall);
		outputs_feed(sensors, &sample);
	}
	sensors->draining = false;

	if (merge_waiting(&sensors->merge) && !loop_timer_active(&sensors->stall))
		loop_timer_start(hub_loop(sensors->hub), &sensors->stall, longest_wait_ns(sensors),
				 give_up_waiting);
}

static void take_event(struct virtual_sensors *sensors, enum input_kind kind,
		       const struct handset_event *event)
{
	struct virtual_input *input = &sensors->inputs[kind];
	const struct merge_lane *lane = &sensors->merge.lanes[kind];
	struct sample sample = { event->timestamp_ns, vec3_load(event->values), kind };

	if (event->type == HANDSET_NOTICE_FLUSHED) {
		input->flushes_answered++;
		virtual_sensors_settle_soon(sensors);
	} else if (event->type > 0 && vec3_within(sample.value, rules[kind].limit)) {
		calibration_follow_injection(sensors);
		/* What is queued from before a step back in time would wait for that time again. */
		if (lane->heard && sample.time_ns < lane->last_ns - STALL_NS)
			inputs_drain(sensors, true);
		source_bias_follow(sensors, kind, event);
		merge_push(&sensors->merge, &sample);
		inputs_drain(sensors, false);
	}
}

void inputs_deliver(void *data, const struct handset_event *events, size_t count)
{
	struct virtual_sensors *sensors = data;

	if (events->type == HANDSET_NOTICE_SENSOR_ADDED ||
	    events->type == HANDSET_NOTICE_SENSOR_REMOVED) {
		inputs_choose(sensors);
		outputs_offer(sensors);
		virtual_sensors_settle_soon(sensors);
		return;
	}
	for_each_input(kind)
		if (sensors->inputs[kind].sensor.handle == events->sensor)
			for (size_t i = 0; i < count; i++)
				take_event(sensors, kind, &events[i]);
	if (sensors->rotation.sensor.handle == events->sensor)
		for (size_t i = 0; i < count; i++)
			source_rotation_take(sensors, &events[i]);
}
