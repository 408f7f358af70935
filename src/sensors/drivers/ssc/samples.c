/* The events of one message from a unit. Its readings go to each outlet as one batch. */
#include <math.h>

#include "sensors/drivers/ssc/core.h"
#include "sensors/drivers/ssc/vector.h"

/* Beyond the latency that was asked for. */
#define SAMPLE_AGE_MAX_NS NS_PER_S
/* In radians. Android's rotation vectors have no other place to say that north is unknown. */
#define UNSTATED_HEADING_ERROR (-1.0f)
#define NO_NORTH_HEADING_ERROR ((float)M_PI)

struct batch {
	struct ssc_unit *unit;
	const struct ssc_reading *bias;
	size_t counts[SSC_OUTPUTS_MAX];
};

static inline void apply_bias(struct handset_event *event, int32_t type,
			      const struct ssc_reading *bias)
{
	if (type == HANDSET_SENSOR_GYROSCOPE_UNCALIBRATED ||
	    type == HANDSET_SENSOR_MAGNETIC_FIELD_UNCALIBRATED) {
		memcpy(event->values + 3, bias->values, 3 * sizeof(float));
		event->value_count = 6;
		if (bias->count && bias->accuracy == HANDSET_ACCURACY_UNRELIABLE)
			event->accuracy = HANDSET_ACCURACY_UNRELIABLE;
	} else if (bias->count) {
		for (size_t i = 0; i < 3; i++)
			event->values[i] -= bias->values[i];
		event->accuracy = MIN(event->accuracy, bias->accuracy);
	}
}

/* SDM845 firmware counts the four orientations from 1, later firmware from 0 with -1 for none. */
static bool convert_orientation(struct ssc_core *core, int64_t number, struct handset_event *event)
{
	if (number <= 0 || number == 4)
		core->orientation_from_zero = number <= 0;
	if (number < 0 || number > 4)
		return false;
	event->values[0] = (float)(number - !core->orientation_from_zero);
	return true;
}

/* Android's count never falls, while the core's starts again with the core. */
static bool convert_steps(struct ssc_core *core, int64_t number, struct handset_event *event)
{
	if (number < 0 || number > UINT32_MAX)
		return false;
	if ((uint64_t)number < core->steps_reported)
		core->steps_before += core->steps_reported;
	core->steps_reported = (uint64_t)number;
	event->count = core->steps_before + core->steps_reported;
	return true;
}

/* From the core's conventions to Android's. False if there is nothing to report. */
static bool convert(const struct batch *batch, int32_t type, const struct ssc_reading *reading,
		    struct handset_event *event)
{
	switch (type) {
	case HANDSET_SENSOR_ROTATION_VECTOR:
	case HANDSET_SENSOR_GEOMAGNETIC_ROTATION_VECTOR:
		event->values[event->value_count++] =
			event->accuracy ? UNSTATED_HEADING_ERROR : NO_NORTH_HEADING_ERROR;
		return true;
	case HANDSET_SENSOR_PROXIMITY:
		event->values[0] = event->values[0] == 1 ? 0 : SSC_PROXIMITY_FAR_CM;
		return true;
	case HANDSET_SENSOR_LIGHT:
		return event->values[0] >= 0;
	case HANDSET_SENSOR_DEVICE_ORIENTATION:
		return convert_orientation(batch->unit->core, reading->number, event);
	case HANDSET_SENSOR_STEP_COUNTER:
		return convert_steps(batch->unit->core, reading->number, event);
	default:
		apply_bias(event, type, batch->bias);
		return true;
	}
}

static bool all_finite(const float *values, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (!isfinite(values[i]))
			return false;
	return true;
}

/* Hardware that streams light or proximity at a fixed rate is made to report changes only. */
static bool is_repeat(struct ssc_outlet *outlet, const struct handset_event *event)
{
	bool repeat = outlet->has_last && outlet->last == event->values[0];

	outlet->has_last = true;
	outlet->last = event->values[0];
	return repeat;
}

static void add_reading(struct batch *batch, size_t index, uint64_t ticks,
			const struct ssc_reading *reading)
{
	struct ssc_outlet *outlet = &batch->unit->outlets[index];
	struct handset_event *event = &batch->unit->core->batch[index][batch->counts[index]];
	const struct ssc_output *output = outlet->output;
	uint8_t count = output->count ?: reading->count;

	/* Raw values are the client's to judge. */
	if (output->first + count > reading->count ||
	    (output->count && !all_finite(reading->values + output->first, count))) {
		ssc_malformed(batch->unit->core, "sample");
		return;
	}

	/* The time stays in ticks until the clock has seen the newest of the batch. */
	*event = (struct handset_event){ .timestamp_ns = (int64_t)ticks,
					 .accuracy = reading->accuracy,
					 .value_count = count };
	memcpy(event->values, reading->values + output->first, count * sizeof(float));
	if (convert(batch, output->type, reading, event) &&
	    !(outlet->skips_repeats && is_repeat(outlet, event)))
		batch->counts[index]++;
}

static void update_clock(const struct ssc_unit *unit, uint64_t newest_ticks)
{
	struct tick_clock *clock = &unit->core->clock;
	bool sampled = unit->requested.period_ns > 0;
	uint64_t counter;

	/* An on-change sensor's present state may be of any age. */
	if (clock->by_counter && ssc_counter_read(&counter))
		tick_clock_set(clock, ssc_ticks_to_ns(counter), clock_now_ns());
	else if (!clock->held)
		tick_clock_estimate(clock, ssc_ticks_to_ns(newest_ticks), clock_now_ns(),
				    sampled ? unit->requested.latency_ns + SAMPLE_AGE_MAX_NS
					    : INT64_MAX);
	clock->held |= sampled;
}

static void push(struct batch *batch)
{
	struct ssc_core *core = batch->unit->core;

	for (size_t index = 0; index < SSC_OUTPUTS_MAX; index++) {
		struct handset_event *events = core->batch[index];
		size_t count = batch->counts[index];

		if (!count)
			continue;
		update_clock(batch->unit, (uint64_t)events[count - 1].timestamp_ns);
		ssc_clock_stamp(&core->clock, events, count);
		batch->counts[index] = 0;
		ssc_stream_heard(batch->unit);
		if (batch->unit->outlets[index].is_turned)
			ssc_unit_turn(batch->unit, batch->unit->outlets[index].output->type, events,
				      count);
		sensor_push(batch->unit->outlets[index].sensor, events, count);
	}
}

static void take_bias(struct ssc_unit *unit, const struct ssc_reading *reading)
{
	if (reading->count == 3 && all_finite(reading->values, 3))
		unit->bias = *reading;
	else
		ssc_malformed(unit->core, "calibration");
}

static void take_reading(struct batch *batch, const struct ssc_event *event)
{
	struct ssc_unit *unit = batch->unit;
	struct ssc_reading reading;
	int result = unit->type ? ssc_reading_parse(unit->type, event, &reading) : 0;

	if (result < 0)
		ssc_malformed(unit->core, "sample");
	if (result <= 0)
		return;
	ssc_stream_heard(unit);
	if (unit->type->format == SSC_FORMAT_CALIBRATION)
		take_bias(unit, &reading);
	for (size_t i = 0; i < SSC_OUTPUTS_MAX; i++)
		if (unit->outlets[i].setting.enabled)
			add_reading(batch, i, event->ticks, &reading);
}

static void take_event(struct batch *batch, const struct ssc_event *event)
{
	struct ssc_configuration configuration;
	struct ssc_unit *unit = batch->unit;
	struct ssc_number error;

	/* What these bring about must come behind the readings before them. */
	if (event->id <= SSC_EVENT_ERROR)
		push(batch);

	switch (event->id) {
	case SSC_EVENT_ATTRIBUTES:
		ssc_unit_described(unit, event->payload);
		break;
	case SSC_EVENT_FLUSHED:
		ssc_stream_flushed(unit);
		break;
	case SSC_EVENT_ERROR:
		if (ssc_decode(event->payload, SSC_NUMBER_FIELDS, &error) < 0)
			ssc_malformed(unit->core, "error");
		else
			ssc_unit_failed(unit, error.value);
		break;
	case SSC_EVENT_CONFIGURATION:
		if (!ssc_decode(event->payload, SSC_CONFIGURATION_FIELDS, &configuration))
			unit->hardware_rate_hz = configuration.rate_hz;
		break;
	default:
		take_reading(batch, event);
	}
}

/* Whether every outlet wants the three floats of a standard sample, and no more. */
static bool sends_vectors(const struct ssc_unit *unit)
{
	const struct ssc_data_type *type = unit->type;

	return type && type->outputs[0].count == 3 && !type->outputs[1].first;
}

/* Does for a run of usual samples what take_event would, and returns the events behind them. */
static struct ssc_bytes add_vectors(struct batch *batch, size_t index, struct ssc_bytes events)
{
	static const struct handset_event blank = { .value_count = 3 };
	struct handset_event *first = batch->unit->core->batch[index];
	struct handset_event *event = first + batch->counts[index];
	int32_t type = batch->unit->outlets[index].output->type;
	struct ssc_vector vector;

	for (; ssc_take_vector(&events, &vector); event++) {
		memcpy(event, &blank, sizeof(blank));
		event->timestamp_ns = (int64_t)vector.ticks;
		event->values[0] = vector.x;
		event->values[1] = vector.y;
		event->values[2] = vector.z;
		event->accuracy = vector.accuracy;
		apply_bias(event, type, batch->bias);
	}
	batch->counts[index] = (size_t)(event - first);
	return events;
}

static int next_other_event(struct batch *batch, struct ssc_bytes *events, struct ssc_event *event)
{
	struct ssc_bytes run = *events;

	for (size_t i = 0; i < SSC_OUTPUTS_MAX && sends_vectors(batch->unit); i++)
		if (batch->unit->outlets[i].setting.enabled)
			*events = add_vectors(batch, i, run);
	return ssc_next_event(events, event);
}

/* So that the first event, too, begins a run. */
static struct ssc_bytes behind_sender(struct ssc_bytes events)
{
	struct ssc_bytes rest = events;
	struct ssc_field field;

	return ssc_next_field(&rest, &field) > 0 && field.tag == SSC_EVENTS_SUID_TAG ? rest
										     : events;
}

void ssc_unit_receive(struct ssc_unit *unit, struct ssc_bytes events)
{
	static const struct ssc_reading no_bias;
	const struct ssc_unit *calibration = ssc_unit_calibration(unit);
	struct batch batch = { unit, calibration ? &calibration->bias : &no_bias };
	struct ssc_event event;
	int result;

	events = behind_sender(events);
	while ((result = next_other_event(&batch, &events, &event))) {
		if (result < 0)
			ssc_malformed(unit->core, "event");
		else
			take_event(&batch, &event);
	}
	push(&batch);
}
