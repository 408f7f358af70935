/* Keeps each unit's one stream at what the hub wants of its outlets, and flushes it. */
#include "base/backoff.h"
#include "base/log.h"
#include "sensors/drivers/ssc/core.h"

/* For a sensor that lists no rates. */
#define FALLBACK_RATE_MAX_HZ 200.0f
/* A stream that fails is started again after 0.25 s, 0.5 s ... 64 s. */
#define RETRY_FIRST_NS (250 * NS_PER_MS)
#define RETRY_LONGEST_NS (64 * NS_PER_S)
/* How long after its first reading is due a stream counts as silent. */
#define SILENCE_NS (3 * NS_PER_S)
/* Near the longest batch period that a request can state. */
#define SUSPEND_BATCH_NS (3600 * NS_PER_S)

static struct sensor_setting merge_outlets(const struct ssc_unit *unit)
{
	struct sensor_setting merged = { 0 };

	for (size_t i = 0; i < SSC_OUTPUTS_MAX; i++) {
		const struct ssc_outlet *outlet = &unit->outlets[i];

		if (!outlet->setting.enabled)
			continue;
		if (!merged.enabled)
			merged = outlet->setting;
		merged.period_ns = MIN(merged.period_ns, outlet->setting.period_ns);
		merged.latency_ns = MIN(merged.latency_ns, outlet->setting.latency_ns);
	}
	if (unit->summary.stream_type != SSC_STREAM_CONTINUOUS)
		merged.period_ns = 0;
	if (unit->summary.stream_type == SSC_STREAM_ONE_SHOT)
		merged.latency_ns = 0;
	return merged;
}

static float choose_rate_hz(const struct ssc_unit *unit)
{
	float wanted_hz = (float)((double)NS_PER_S / (double)MAX(unit->requested.period_ns, 1));
	float max_hz =
		unit->summary.max_rate_hz > 0 ? unit->summary.max_rate_hz : FALLBACK_RATE_MAX_HZ;

	return CLAMP(wanted_hz, unit->summary.min_rate_hz, max_hz);
}

static uint32_t to_us(int64_t ns)
{
	return (uint32_t)MIN(ns / NS_PER_US, (int64_t)UINT32_MAX);
}

/* By default the core keeps samples for one batch period only, however long the CPU sleeps. */
static struct ssc_batch choose_batch(const struct ssc_unit *unit)
{
	uint32_t period_us = to_us(unit->requested.latency_ns);
	uint64_t fifo_us = (uint64_t)to_us(unit->requested.period_ns) * unit->summary.fifo_depth;

	return (struct ssc_batch){ .period_us = period_us,
				   .has_keep_us = fifo_us > period_us,
				   .keep_us = (uint32_t)MIN(fifo_us, UINT32_MAX) };
}

/* Only the types that Android defines as wake-up sensors may wake the CPU. */
static bool may_wake(const struct ssc_unit *unit)
{
	return sensor_describe(unit->type->outputs[0].type).flags & HANDSET_FLAG_WAKE_UP;
}

static bool asks_for_wake_up(const struct ssc_unit *unit)
{
	return may_wake(unit) || unit->insists || unit->core->quiet_delivery == SSC_QUIET_HELD;
}

static struct ssc_request request_for(const struct ssc_unit *unit, uint32_t id)
{
	return (struct ssc_request){ unit->suid, id, { .no_wake_up = !asks_for_wake_up(unit) } };
}

static int send_plain(struct ssc_unit *unit, uint32_t id)
{
	struct ssc_request request = request_for(unit, id);

	return ssc_send(unit->core, &request);
}

static void send_enable(struct loop_timer *timer);

static void insist(struct loop_timer *timer)
{
	struct ssc_unit *unit = container_of(timer, struct ssc_unit, silence);

	if (unit->core->quiet_delivery == SSC_QUIET_DELIVERED)
		return;
	log_debug("%s is silent; asking again with wake-up delivery", unit->id);
	unit->insists = true;
	send_enable(&unit->enable_again);
}

/* Only a continuous stream shows anything by its silence: the others may have had no news. */
void ssc_stream_heard(struct ssc_unit *unit)
{
	struct ssc_core *core = unit->core;

	unit->failures = 0;
	loop_timer_stop(&unit->silence);
	if (core->quiet_delivery != SSC_QUIET_UNTRIED || !unit->requested.enabled)
		return;
	if (!asks_for_wake_up(unit)) {
		core->quiet_delivery = SSC_QUIET_DELIVERED;
	} else if (unit->insists && unit->requested.period_ns) {
		core->quiet_delivery = SSC_QUIET_HELD;
		log_info(
			"the sensor core sends only wake-up streams, so all are asked for that way");
	}
}

static void enable_later(struct ssc_unit *unit)
{
	if (!unit->requested.enabled || loop_timer_active(&unit->enable_again))
		return;
	loop_timer_start(unit->core->loop, &unit->enable_again,
			 backoff_next(&unit->failures, RETRY_FIRST_NS, RETRY_LONGEST_NS),
			 send_enable);
}

static void send_enable(struct loop_timer *timer)
{
	struct ssc_unit *unit = container_of(timer, struct ssc_unit, enable_again);
	struct ssc_request request = request_for(unit, SSC_ENABLE_ON_CHANGE);
	uint8_t buffer[SSC_RATE_SIZE];
	struct writer payload = writer_from(buffer, sizeof(buffer));

	loop_timer_stop(timer);
	if (unit->summary.stream_type == SSC_STREAM_CONTINUOUS) {
		ssc_encode(&payload, SSC_RATE_FIELDS, &(struct ssc_rate){ choose_rate_hz(unit) });
		request.id = SSC_ENABLE_CONTINUOUS;
		request.body.payload = ssc_written(&payload);
	}
	request.body.has_batch = unit->requested.latency_ns > 0;
	request.body.batch = choose_batch(unit);
	if (ssc_send(unit->core, &request) < 0)
		enable_later(unit);
	unit->enable_transaction = unit->core->transaction;
	if (request.suspend.no_wake_up && unit->core->quiet_delivery == SSC_QUIET_UNTRIED)
		loop_timer_start(unit->core->loop, &unit->silence,
				 unit->requested.period_ns + unit->requested.latency_ns +
					 SILENCE_NS,
				 insist);
}

void ssc_stream_stop(struct ssc_unit *unit)
{
	if (unit->requested.enabled)
		send_plain(unit, SSC_DISABLE);
	loop_timer_stop(&unit->enable_again);
	loop_timer_stop(&unit->silence);
	unit->insists = false;
	unit->requested = (struct sensor_setting){ 0 };
	unit->failures = 0;
	unit->hardware_rate_hz = 0;
	for (size_t i = 0; i < SSC_OUTPUTS_MAX; i++)
		unit->outlets[i].flush_running = false;
}

/* What the core has batched is fetched first, and a flush under way still gets its end. */
static void pause_stream(struct ssc_unit *unit)
{
	bool flushing[SSC_OUTPUTS_MAX];

	for (size_t i = 0; i < SSC_OUTPUTS_MAX; i++)
		flushing[i] = unit->outlets[i].flush_running;
	if (unit->requested.latency_ns)
		send_plain(unit, SSC_FLUSH);
	ssc_stream_stop(unit);
	for (size_t i = 0; i < SSC_OUTPUTS_MAX; i++)
		unit->outlets[i].flush_running = flushing[i];
}

static void run_stream(struct ssc_unit *unit, struct sensor_setting wanted)
{
	if (unit->requested.enabled && wanted.period_ns == unit->requested.period_ns &&
	    wanted.latency_ns == unit->requested.latency_ns)
		return;
	unit->requested = wanted;
	send_enable(&unit->enable_again);
}

/* A pedometer counts only while it is on. So in suspend it stays on, and keeps its news back. */
static void run_step_counter(struct ssc_unit *unit, struct sensor_setting wanted)
{
	if (unit->core->suspend.sleeping)
		wanted.latency_ns = SUSPEND_BATCH_NS;
	if (wanted.latency_ns < unit->requested.latency_ns)
		send_plain(unit, SSC_FLUSH);
	run_stream(unit, wanted);
}

static void apply(struct ssc_unit *unit, struct sensor_setting wanted)
{
	if (!wanted.enabled)
		ssc_stream_stop(unit);
	else if (unit->type->outputs[0].type == HANDSET_SENSOR_STEP_COUNTER)
		run_step_counter(unit, wanted);
	else if (unit->core->suspend.sleeping && !may_wake(unit))
		pause_stream(unit);
	else
		run_stream(unit, wanted);
}

static bool is_calibration(const struct ssc_unit *unit)
{
	return unit->type && unit->type->format == SSC_FORMAT_CALIBRATION;
}

static bool calibration_is_needed(const struct ssc_unit *calibration)
{
	const struct ssc_unit *unit;

	list_for_each(unit, &calibration->core->units, link)
		if (merge_outlets(unit).enabled && ssc_unit_calibration(unit) == calibration)
			return true;
	return false;
}

void ssc_streams_update(struct ssc_core *core)
{
	struct ssc_unit *unit;
	bool sampling = false;

	/* Calibration first, so that the bias is known by the first sample. */
	list_for_each(unit, &core->units, link)
		if (is_calibration(unit))
			apply(unit, (struct sensor_setting){ calibration_is_needed(unit) });
	list_for_each(unit, &core->units, link) {
		if (!is_calibration(unit))
			apply(unit, merge_outlets(unit));
		sampling |= unit->requested.period_ns > 0;
	}
	core->clock.held &= sampling;
}

static bool is_flushing(const struct ssc_unit *unit)
{
	for (size_t i = 0; i < SSC_OUTPUTS_MAX; i++)
		if (unit->outlets[i].flush_running)
			return true;
	return false;
}

/* Overlapping flushes may share one answer, so the second outlet's waits for the first's end. */
static int start_flush(struct ssc_unit *unit)
{
	bool wanted = false;

	if (is_flushing(unit))
		return 0;
	for (size_t i = 0; i < SSC_OUTPUTS_MAX; i++) {
		struct ssc_outlet *outlet = &unit->outlets[i];

		wanted |= outlet->flush_waiting;
		outlet->flush_running = outlet->flush_waiting;
		outlet->flush_waiting = false;
	}
	return wanted ? send_plain(unit, SSC_FLUSH) : 0;
}

void ssc_stream_flushed(struct ssc_unit *unit)
{
	bool done[SSC_OUTPUTS_MAX];

	for (size_t i = 0; i < SSC_OUTPUTS_MAX; i++) {
		done[i] = unit->outlets[i].flush_running;
		unit->outlets[i].flush_running = false;
	}
	for (size_t i = 0; i < SSC_OUTPUTS_MAX; i++)
		if (done[i])
			sensor_flushed(unit->outlets[i].sensor);
	start_flush(unit);
}

void ssc_stream_error(struct ssc_unit *unit, int64_t error)
{
	bool flushing = is_flushing(unit);

	ssc_stream_flushed(unit);
	if (error == SSC_ERROR_NONE || !unit->requested.enabled ||
	    (flushing && error == SSC_ERROR_UNSUPPORTED))
		return;
	log_limited("device fault: %s reports an error: %s", unit->id, ssc_error_name(error));
	if (error == SSC_ERROR_FAILED || error == SSC_ERROR_BAD_STATE ||
	    error == SSC_ERROR_NOT_AVAILABLE)
		enable_later(unit);
}

void ssc_request_refused(struct ssc_core *core, uint16_t transaction, int qmi_error)
{
	struct ssc_unit *unit;

	log_limited("the sensor core refused a request: QMI error %d (%s)", qmi_error,
		    qmi_error_name(qmi_error) ?: "unknown");
	list_for_each(unit, &core->units, link)
		if (unit->enable_transaction == transaction)
			enable_later(unit);
}

static int configure(void *data, const struct sensor_setting *setting)
{
	struct ssc_outlet *outlet = data;

	outlet->has_last &= setting->enabled;
	outlet->flush_waiting &= setting->enabled;
	outlet->setting = *setting;
	ssc_streams_update(outlet->unit->core);
	return 0;
}

static int flush(void *data)
{
	struct ssc_outlet *outlet = data;

	/* The hub asks again only after it gave up on the flush under way, which is then lost. */
	if (outlet->flush_running || outlet->flush_waiting) {
		for (size_t i = 0; i < SSC_OUTPUTS_MAX; i++) {
			struct ssc_outlet *each = &outlet->unit->outlets[i];

			each->flush_waiting |= each->flush_running;
			each->flush_running = false;
		}
	}
	outlet->flush_waiting = true;
	return start_flush(outlet->unit);
}

const struct sensor_ops ssc_outlet_ops = { configure, flush };
