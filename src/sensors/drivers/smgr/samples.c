/* From an indication to events of the hub. */
#include "sensors/drivers/smgr/manager.h"
#include "sensors/model/types.h"

/* Nothing is batched, so the quickest of many deliveries is no older than this. */
#define SAMPLE_AGE_MAX_NS (100 * NS_PER_MS)

static void push_values(struct smgr_unit *unit, const float *values, size_t count, int64_t time_ns)
{
	struct handset_event event = {
		.timestamp_ns = MAX(time_ns, unit->last_ns + 1),
		.accuracy = HANDSET_ACCURACY_HIGH,
		.value_count = sensor_type_find(unit->kind->type)->value_count,
	};

	memcpy(event.values, values, count * sizeof(*values));
	unit->last_ns = event.timestamp_ns;
	if (unit->sensor)
		sensor_push(unit->sensor, &event, 1);
}

static void tell_value(struct smgr_unit *unit, int64_t time_ns)
{
	if (!unit->setting.enabled || !unit->has_value || unit->has_told)
		return;
	unit->has_told = true;
	push_values(unit, &unit->value, 1, time_ns);
}

void smgr_unit_repeat(struct smgr_unit *unit)
{
	tell_value(unit, clock_now_ns());
}

/* The present state may bear a time of any age, and is then dated by its arrival. */
static void take_states(struct smgr_unit *unit, struct smgr_samples *samples, int64_t now_ns)
{
	int64_t time_ns = wrapping_clock_convert(&unit->manager->clock, samples->ticks, now_ns);
	int32_t sample[3];
	float values[3];

	while (smgr_next_sample(&samples->entries, sample)) {
		smgr_kind_convert(unit->kind, sample, values);
		unit->has_told &= unit->has_value && values[0] == unit->value;
		unit->has_value = true;
		unit->value = values[0];
		tell_value(unit, now_ns - time_ns > SAMPLE_AGE_MAX_NS ? now_ns : time_ns);
	}
}

/* Only the first of several has a time, so the others follow it at the sampling rate. */
static void take_stream(struct smgr_unit *unit, struct smgr_samples *samples, int64_t now_ns)
{
	struct wrapping_clock *clock = &unit->manager->clock;
	uint32_t rate_hz = unit->rate_hz, last = (uint32_t)samples->entries.count - 1;
	int32_t sample[3];
	float values[3];

	wrapping_clock_follow(clock, samples->ticks + last * SMGR_TICKS_PER_S / rate_hz, now_ns,
			      SAMPLE_AGE_MAX_NS);
	for (uint32_t i = 0; smgr_next_sample(&samples->entries, sample); i++) {
		uint32_t ticks = samples->ticks + i * SMGR_TICKS_PER_S / rate_hz;
		uint8_t count = smgr_kind_convert(unit->kind, sample, values);

		push_values(unit, values, count, wrapping_clock_convert(clock, ticks, now_ns));
	}
}

void smgr_samples_receive(struct smgr_manager *manager, const struct qmi_message *indication)
{
	struct smgr_samples samples;

	if (smgr_parse_samples(indication, &samples) < 0) {
		smgr_malformed(manager, "report");
		return;
	}
	smgr_for_each_unit(unit, manager) {
		/* Samples may still be on their way behind a deletion. */
		if (unit->description.sensor != samples.sensor || !unit->rate_hz ||
		    unit->description.data_type != samples.data_type || !samples.entries.count)
			continue;
		unit->heard = true;
		unit->failures = 0;
		if (unit->kind->rate_hz)
			take_states(unit, &samples, clock_now_ns());
		else
			take_stream(unit, &samples, clock_now_ns());
		return;
	}
}
