#include "sensors/drivers/ssc/attributes.h"

#include <errno.h>
#include <math.h>

#include "base/text.h"

/* Rates outside these are no rates: some lists begin with 0. */
#define RATE_MIN_HZ 1e-4f
#define RATE_MAX_HZ 1e6f

static const struct {
	const char *name;
	bool is_list;
} known[] = {
	[SSC_ATTRIBUTE_NAME] = { "name" },
	[SSC_ATTRIBUTE_VENDOR] = { "vendor" },
	[SSC_ATTRIBUTE_DATA_TYPE] = { "data_type" },
	[SSC_ATTRIBUTE_AVAILABLE] = { "available" },
	[SSC_ATTRIBUTE_VERSION] = { "version" },
	[SSC_ATTRIBUTE_PROTO_FILES] = { "proto_files", true },
	[SSC_ATTRIBUTE_RATES] = { "rates_hz", true },
	[SSC_ATTRIBUTE_RESOLUTIONS] = { "resolutions", true },
	[SSC_ATTRIBUTE_FIFO_DEPTH] = { "fifo_depth" },
	[SSC_ATTRIBUTE_ACTIVE_CURRENTS] = { "active_currents_ua", true },
	[SSC_ATTRIBUTE_SLEEP_CURRENT] = { "sleep_current_ua" },
	[SSC_ATTRIBUTE_RANGES] = { "ranges", true },
	[SSC_ATTRIBUTE_MODES] = { "modes", true },
	[SSC_ATTRIBUTE_INTERRUPT_DRIVEN] = { "interrupt_driven" },
	[SSC_ATTRIBUTE_SYNCHRONOUS] = { "synchronous" },
	[SSC_ATTRIBUTE_EVENT_SIZE] = { "event_size" },
	[SSC_ATTRIBUTE_STREAM_TYPE] = { "stream_type" },
	[SSC_ATTRIBUTE_DYNAMIC] = { "dynamic" },
	[SSC_ATTRIBUTE_HARDWARE_ID] = { "hardware_id" },
	[SSC_ATTRIBUTE_MOUNTED_ON] = { "mounted_on", true },
	[SSC_ATTRIBUTE_PLACEMENT] = { "placement", true },
	[SSC_ATTRIBUTE_PHYSICAL] = { "physical" },
	[SSC_ATTRIBUTE_SELF_TESTS] = { "self_tests", true },
	[SSC_ATTRIBUTE_RESOLUTION] = { "resolution" },
	[SSC_ATTRIBUTE_RANGE] = { "range" },
	[SSC_ATTRIBUTE_LOW_LATENCY_RATES] = { "low_latency_rates_hz", true },
	[SSC_ATTRIBUTE_PASSIVE] = { "passive" },
	[SSC_ATTRIBUTE_TRANSPORT_MTU] = { "transport_mtu" },
	[SSC_ATTRIBUTE_NOT_FOR_OS] = { "not_for_os" },
	[SSC_ATTRIBUTE_SERIAL_NUMBER] = { "serial_number" },
	[SSC_ATTRIBUTE_TECHNOLOGIES] = { "technologies", true },
};

static bool is_known(int32_t id)
{
	return (uint32_t)id < ARRAY_SIZE(known) && known[id].name;
}

char *ssc_attribute_name(int32_t id, char out[static SSC_NAME_SIZE])
{
	if (is_known(id))
		text_copy(out, SSC_NAME_SIZE, known[id].name);
	else
		text_format(out, SSC_NAME_SIZE, "attribute_%d", id);
	return out;
}

bool ssc_attribute_is_list(int32_t id)
{
	return is_known(id) && known[id].is_list;
}

int ssc_next_attribute(struct ssc_bytes *attributes, struct ssc_attribute *attribute)
{
	return ssc_next(attributes, SSC_ATTRIBUTES_ATTRIBUTE_TAG, SSC_ATTRIBUTE_FIELDS, attribute);
}

int ssc_next_value(struct ssc_bytes *values, struct ssc_value *value)
{
	return ssc_next(values, SSC_VALUE_LIST_VALUE_TAG, SSC_VALUE_FIELDS, value);
}

static int check_values(struct ssc_bytes values, int depth)
{
	struct ssc_value value;
	int result;

	while ((result = ssc_next_value(&values, &value)) > 0)
		if (value.list.data &&
		    (depth == SSC_VALUE_DEPTH_MAX || check_values(value.list, depth + 1) < 0))
			return -EBADMSG;
	return result;
}

static uint32_t as_count(const struct ssc_value *value)
{
	return (uint32_t)CLAMP(value->integer, 0, INT32_MAX);
}

/* The size of a number, or of the largest in a list such as a (min, max) pair. */
static float magnitude(const struct ssc_value *value)
{
	float largest = isfinite(value->real) ? fabsf(value->real) : 0;
	struct ssc_bytes list = value->list;
	struct ssc_value element;

	while (ssc_next_value(&list, &element) > 0)
		largest = fmaxf(largest, magnitude(&element));
	return largest;
}

static void note_rate(struct ssc_summary *summary, float rate_hz)
{
	if (!(rate_hz >= RATE_MIN_HZ && rate_hz <= RATE_MAX_HZ))
		return;
	if (summary->min_rate_hz == 0 || rate_hz < summary->min_rate_hz)
		summary->min_rate_hz = rate_hz;
	summary->max_rate_hz = MAX(summary->max_rate_hz, rate_hz);
}

/* `listed` takes what the lists offer, for a sensor that does not say which entry is in use. */
static void note_value(struct ssc_summary *summary, struct ssc_summary *listed, int32_t id,
		       const struct ssc_value *value)
{
	switch (id) {
	case SSC_ATTRIBUTE_NAME:
		ssc_text_copy(summary->name, SSC_NAME_SIZE, value->text);
		break;
	case SSC_ATTRIBUTE_VENDOR:
		ssc_text_copy(summary->vendor, SSC_NAME_SIZE, value->text);
		break;
	case SSC_ATTRIBUTE_DATA_TYPE:
		ssc_text_copy(summary->data_type, SSC_NAME_SIZE, value->text);
		break;
	case SSC_ATTRIBUTE_AVAILABLE:
		summary->available = value->flag;
		break;
	case SSC_ATTRIBUTE_DYNAMIC:
		summary->dynamic = value->flag;
		break;
	case SSC_ATTRIBUTE_VERSION:
		summary->version = as_count(value);
		break;
	case SSC_ATTRIBUTE_HARDWARE_ID:
		summary->hardware_id = as_count(value);
		break;
	case SSC_ATTRIBUTE_FIFO_DEPTH:
		summary->fifo_depth = as_count(value);
		break;
	case SSC_ATTRIBUTE_STREAM_TYPE:
		summary->stream_type = MIN(as_count(value), SSC_STREAM_ONE_SHOT);
		break;
	case SSC_ATTRIBUTE_ACTIVE_CURRENTS:
		summary->current_ua = MAX(summary->current_ua, as_count(value));
		break;
	case SSC_ATTRIBUTE_RATES:
		note_rate(summary, value->real);
		break;
	case SSC_ATTRIBUTE_PLACEMENT:
		if (summary->placement_count < SSC_PLACEMENT_VALUES)
			summary->placement[summary->placement_count++] = value->real;
		break;
	case SSC_ATTRIBUTE_RESOLUTION:
		summary->resolution = magnitude(value);
		break;
	case SSC_ATTRIBUTE_RANGE:
		summary->max_range = fmaxf(summary->max_range, magnitude(value));
		break;
	case SSC_ATTRIBUTE_RESOLUTIONS:
		listed->resolution = fmaxf(listed->resolution, magnitude(value));
		break;
	case SSC_ATTRIBUTE_RANGES:
		listed->max_range = fmaxf(listed->max_range, magnitude(value));
		break;
	default:
		break;
	}
}

int ssc_summarize(struct ssc_bytes attributes, struct ssc_summary *summary)
{
	struct ssc_summary listed = { 0 };
	struct ssc_attribute attribute;
	struct ssc_value value;
	int result;

	*summary = (struct ssc_summary){ 0 };
	while ((result = ssc_next_attribute(&attributes, &attribute)) > 0) {
		if (check_values(attribute.values, 1) < 0)
			return -EBADMSG;
		while (ssc_next_value(&attribute.values, &value) > 0)
			note_value(summary, &listed, attribute.id, &value);
	}
	if (summary->resolution == 0)
		summary->resolution = listed.resolution;
	if (summary->max_range == 0)
		summary->max_range = listed.max_range;
	return result;
}
