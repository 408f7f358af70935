/* The virtual sensors as the hub's driver: which are offered, and their settings and flushes. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "base/text.h"
#include "sensors/config/config.h"
#include "sensors/virtual/internal.h"

#define LONGEST_PERIOD_NS NS_PER_S
#define RESOLUTION_STEPS (1 << 24)

static bool flush_is_answered(const struct virtual_output *output)
{
	for_each_input(kind)
		if (output->owner->inputs[kind].flushes_answered < output->flush_marks[kind])
			return false;
	return output->owner->rotation.flushes_answered >= output->rotation_flush_mark;
}

/*
 * Clients come, go and flush from within the delivery of an event. What follows from that waits for
 * the end of the round, so that no sample is ever handled within the handling of another.
 */
static void settle(struct loop_task *task)
{
	struct virtual_sensors *sensors = container_of(task, struct virtual_sensors, settle);

	outputs_offer(sensors);
	inputs_apply_demand(sensors);
	for_each_output(output, sensors) {
		if (output->flushing && flush_is_answered(output)) {
			output->flushing = false;
			inputs_drain(sensors, true);
			sensor_flushed(output->sensor);
		}
	}
}

void virtual_sensors_settle_soon(struct virtual_sensors *sensors)
{
	loop_task_queue(hub_loop(sensors->hub), &sensors->settle, settle);
}

static int configure(void *data, const struct sensor_setting *setting)
{
	struct virtual_output *output = data;
	bool starting = setting->enabled && !output->setting.enabled;

	output->setting = *setting;
	output->flushing &= setting->enabled;
	virtual_sensors_settle_soon(output->owner);
	if (!starting)
		return 0;

	memset(&output->state, 0, sizeof(output->state));
	if (output->kind->type == HANDSET_SENSOR_STEP_COUNTER)
		step_counter_report(output);
	return 0;
}

/* Returns how many flushes the input has to answer for this one to be done. */
static uint64_t flush_input(struct virtual_sensors *sensors, struct virtual_input *input)
{
	if (input->setting.enabled && !client_flush(sensors->client, input->sensor.handle))
		input->flushes_asked++;
	return input->flushes_asked;
}

static int flush(void *data)
{
	struct virtual_output *output = data;
	struct virtual_sensors *sensors = output->owner;

	for_each_input(kind)
		output->flush_marks[kind] = flush_input(sensors, &sensors->inputs[kind]);
	output->rotation_flush_mark = flush_input(sensors, &sensors->rotation);
	output->flushing = true;
	virtual_sensors_settle_soon(sensors);
	return 0;
}

static const struct handset_sensor *lead_of(const struct virtual_output *output)
{
	const struct virtual_sensors *sensors = output->owner;

	return output->follows_source ? &sensors->rotation.sensor
				      : &sensors->inputs[output->lead].sensor;
}

/* A latency that goes to an input's FIFO must not be spent again by a front end. */
static const struct sensor_ops *choose_operations(const struct virtual_output *output)
{
	static const struct sensor_ops prompt = { configure, flush },
				       holding = { configure, flush, .holds_back = true };

	for_each_input(kind)
		if (output->uses & INPUT_BIT(kind) &&
		    output->owner->inputs[kind].sensor.fifo_max_events)
			return &holding;
	return lead_of(output)->fifo_max_events ? &holding : &prompt;
}

static struct handset_sensor identify(const struct output_kind *kind)
{
	struct handset_sensor description = sensor_describe(kind->type);

	description.flags |= HANDSET_FLAG_VIRTUAL;
	text_format(description.id, sizeof(description.id), "virtual:%s", description.type_name);
	text_copy(description.name, sizeof(description.name), kind->name);
	text_copy(description.vendor, sizeof(description.vendor), "Handset");
	return description;
}

static struct handset_sensor describe(const struct virtual_output *output)
{
	const struct virtual_input *inputs = output->owner->inputs;
	const struct handset_sensor *lead = lead_of(output);
	struct handset_sensor description = identify(output->kind);
	float range = output->kind->max_range;

	description.power_ma = output->follows_source ? lead->power_ma : 0;
	for_each_input(kind)
		if (output->uses & INPUT_BIT(kind))
			description.power_ma += inputs[kind].sensor.power_ma;

	description.max_range = range > 0 ? range : lead->max_range;
	description.resolution = 1;
	if (description.reporting == HANDSET_REPORTING_CONTINUOUS) {
		description.resolution = range > 0 ? range / RESOLUTION_STEPS : lead->resolution;
		description.min_period_ns = lead->min_period_ns;
		description.max_period_ns = LONGEST_PERIOD_NS;
		description.fifo_max_events = MIN(lead->fifo_max_events, MERGE_CAPACITY / 2);
	}
	return description;
}

static bool hardware_has(const struct hub *hub, int32_t type)
{
	const struct handset_sensor *sensors[HUB_MAX_SENSORS];
	size_t count = hub_list(hub, sensors);

	for (size_t i = 0; i < count; i++)
		if (sensors[i]->type == type && !(sensors[i]->flags & HANDSET_FLAG_VIRTUAL))
			return true;
	return false;
}

static bool is_preferred(const struct virtual_output *output)
{
	struct handset_sensor description = identify(output->kind);
	const char *prefer =
		config_get_for_sensor(hub_config(output->owner->hub), &description, "prefer");

	return prefer && !strcasecmp(prefer, "handset");
}

static bool is_wanted(const struct virtual_output *output)
{
	/* Hardware that turns up late does not take a running sensor from its clients. */
	return output->setting.enabled || !hardware_has(output->owner->hub, output->kind->type) ||
	       is_preferred(output);
}

/* Injected samples are for the filter: they do not reach the source's own fusion. */
static bool should_follow_source(const struct virtual_output *output, bool can_filter)
{
	const struct virtual_sensors *sensors = output->owner;

	return output->kind->is_rotation_form && sensors->rotation.sensor.handle &&
	       !(can_filter && (hub_injecting(sensors->hub) || is_preferred(output)));
}

static void withdraw(struct virtual_output *output)
{
	sensor_remove(output->sensor);
	output->sensor = NULL;
	output->setting = (struct sensor_setting){ 0 };
	output->flushing = false;
}

static void offer(struct virtual_output *output, unsigned int present)
{
	const struct output_kind *kind = output->kind;
	struct virtual_sensors *sensors = output->owner;
	bool can_filter = !(kind->needs & ~present);
	unsigned int uses = kind->needs | (kind->helps & present);

	output->follows_source = should_follow_source(output, can_filter);
	if (!can_filter && !output->follows_source) {
		withdraw(output);
		return;
	}
	output->uses = output->follows_source ? 0 : uses;
	output->lead = (enum input_kind)(ffs((int)uses) - 1);

	struct handset_sensor description = describe(output);
	int32_t lead_handle = lead_of(output)->handle;
	bool wanted = is_wanted(output);

	/* Another lead has other rates, and only adding it anew changes a description. */
	if (!wanted || lead_handle != output->lead_handle)
		withdraw(output);
	if (wanted && !output->sensor)
		output->sensor =
			sensor_add(sensors->hub, &description, choose_operations(output), output);
	output->lead_handle = lead_handle;
}

void outputs_offer(struct virtual_sensors *sensors)
{
	unsigned int present = 0;

	for_each_input(kind)
		if (sensors->inputs[kind].sensor.handle)
			present |= INPUT_BIT(kind);
	for_each_output(output, sensors)
		offer(output, present);
}

static void update_outputs(struct virtual_sensors *sensors)
{
	for_each_output(output, sensors)
		if (output->setting.enabled &&
		    sensors->fresh_inputs & output->uses & INPUT_BIT(output->lead))
			output->kind->update(output, &sensors->inputs[output->lead].latest);
	sensors->fresh_inputs = sensors->new_steps = 0;
}

/* An event for some moment waits for all the samples of that moment. */
void outputs_feed(struct virtual_sensors *sensors, const struct sample *sample)
{
	if (sensors->fresh_inputs & INPUT_BIT(sample->kind))
		update_outputs(sensors);
	sensors->inputs[sample->kind].latest = *sample;
	sensors->fresh_inputs |= INPUT_BIT(sample->kind);

	fused_feed(sensors, sample);
	if (sensors->stepping && sample->kind == INPUT_ACCELEROMETER)
		sensors->new_steps =
			steps_update(&sensors->steps, sample->time_ns, sensors->acceleration);
	if (!merge_has_twin(&sensors->merge, sample))
		update_outputs(sensors);
}

static void injection_changed(void *sensors)
{
	virtual_sensors_settle_soon(sensors);
}

struct virtual_sensors *virtual_sensors_new(struct hub *hub)
{
	struct virtual_sensors *sensors = calloc(1, sizeof(*sensors));

	if (!sensors)
		return NULL;
	sensors->hub = hub;
	sensors->client = client_new(hub, "virtual sensors", getuid(), inputs_deliver, sensors);
	if (!sensors->client) {
		free(sensors);
		return NULL;
	}
	for (size_t i = 0; i < OUTPUT_KINDS; i++)
		sensors->outputs[i] =
			(struct virtual_output){ .kind = &output_kinds[i], .owner = sensors };
	client_take_every_sample(sensors->client);
	client_watch_injection(sensors->client, injection_changed);
	fusion_init(&sensors->fusion);
	accel_calibrator_init(&sensors->accel_calibrator, NULL);
	hub_add_dumper(hub, &sensors->dumper, virtual_sensors_dump);
	inputs_choose(sensors);
	outputs_offer(sensors);
	return sensors;
}

void virtual_sensors_free(struct virtual_sensors *sensors)
{
	if (!sensors)
		return;
	calibration_save(sensors, true);
	for_each_output(output, sensors)
		withdraw(output);
	client_free(sensors->client);
	list_remove(&sensors->dumper.link);
	loop_task_cancel(&sensors->settle);
	loop_timer_stop(&sensors->retry);
	loop_timer_stop(&sensors->stall);
	loop_timer_stop(&sensors->save);
	free(sensors);
}
