/* The sensors that watch the accelerometer for something to happen. */
#include "sensors/virtual/internal.h"

/* Across a room is not yet a change of place. */
#define SIGNIFICANT_STEPS 12

static void push_value(struct virtual_output *output, int64_t time_ns, float value)
{
	struct handset_event event = {
		.timestamp_ns = time_ns,
		.values = { value },
		.accuracy = HANDSET_ACCURACY_HIGH,
		.value_count = 1,
	};

	sensor_push(output->sensor, &event, 1);
}

void step_counter_report(struct virtual_output *output)
{
	const struct virtual_sensors *sensors = output->owner;
	struct handset_event event = {
		.timestamp_ns = sensors->step_count ? sensors->last_step_ns : clock_now_ns(),
		.count = sensors->step_count,
		.accuracy = HANDSET_ACCURACY_HIGH,
		.value_count = 1,
	};

	sensor_push(output->sensor, &event, 1);
}

void update_step_counter(struct virtual_output *output, const struct sample *sample)
{
	struct virtual_sensors *sensors = output->owner;

	if (!sensors->new_steps)
		return;
	sensors->step_count += sensors->new_steps;
	sensors->last_step_ns = sensors->steps.times_ns[sensors->new_steps - 1];
	step_counter_report(output);
}

void update_step_detector(struct virtual_output *output, const struct sample *sample)
{
	for (unsigned int i = 0; i < output->owner->new_steps; i++)
		push_value(output, output->owner->steps.times_ns[i], 1);
}

static enum activity_state watch_activity(struct virtual_output *output,
					  const struct sample *sample)
{
	return activity_update(&output->state.activity, sample->time_ns, sample->value);
}

void update_significant_motion(struct virtual_output *output, const struct sample *sample)
{
	output->state.steps += output->owner->new_steps;
	if (watch_activity(output, sample) == ACTIVITY_TRAVELLING ||
	    output->state.steps >= SIGNIFICANT_STEPS)
		push_value(output, sample->time_ns, 1);
}

void update_stationary_detect(struct virtual_output *output, const struct sample *sample)
{
	if (watch_activity(output, sample) == ACTIVITY_STATIONARY)
		push_value(output, sample->time_ns, 1);
}

void update_motion_detect(struct virtual_output *output, const struct sample *sample)
{
	if (watch_activity(output, sample) >= ACTIVITY_MOVING)
		push_value(output, sample->time_ns, 1);
}

void update_tilt_detector(struct virtual_output *output, const struct sample *sample)
{
	if (tilt_update(&output->state.tilt, sample->time_ns, output->owner->acceleration))
		push_value(output, sample->time_ns, 1);
}

void update_device_orientation(struct virtual_output *output, const struct sample *sample)
{
	struct screen *screen = &output->state.screen;
	enum screen_edge before = screen->pose.edge;

	screen_update(screen, sample->time_ns, output->owner->acceleration);
	if (screen->pose.edge != before)
		push_value(output, sample->time_ns, (float)(screen->pose.edge - SCREEN_TOP_UP));
}
