#include "cli/decode/ssc_payload.h"

#include <errno.h>

#include "base/text.h"
#include "sensors/drivers/ssc/data_types.h"

#define TEXT_MAX 1024

static const char *data_type_of(const struct ssc_directory *directory, const struct ssc_suid *suid)
{
	if (ssc_suid_equal(suid, &ssc_lookup_suid))
		return "suid";
	for (size_t i = 0; i < MIN(directory->count, ARRAY_SIZE(directory->sensors)); i++)
		if (ssc_suid_equal(&directory->sensors[i].suid, suid))
			return directory->sensors[i].data_type;
	return NULL;
}

static void learn(struct ssc_directory *directory, const struct ssc_suid *suid,
		  const char *data_type)
{
	if (!*data_type || data_type_of(directory, suid))
		return;

	size_t place = directory->count++ % ARRAY_SIZE(directory->sensors);

	directory->sensors[place].suid = *suid;
	text_copy(directory->sensors[place].data_type, SSC_NAME_SIZE, data_type);
}

static void report_text(struct json_object *out, const char *key, struct ssc_bytes bytes)
{
	char text[TEXT_MAX];

	report_string(out, key, ssc_text_copy(text, sizeof(text), bytes));
}

static void report_floats(struct json_object *out, const char *key, const float *values,
			  size_t count)
{
	struct json_object *list = count ? report_array(out, key) : NULL;

	for (size_t i = 0; i < count; i++)
		report_float(list, NULL, values[i]);
}

static void report_sensor(const struct ssc_directory *directory, const struct ssc_suid *suid,
			  struct json_object *out)
{
	const char *data_type = data_type_of(directory, suid);
	char text[SSC_SUID_TEXT_SIZE];

	report_string(out, "suid", ssc_suid_text(suid, text));
	if (data_type)
		report_string(out, "sensor", data_type);
}

/* What each payload's function gets. They return 0 or -EBADMSG. */
struct payload {
	struct ssc_directory *directory;
	struct ssc_bytes bytes;
	const struct ssc_suid *suid;
	struct json_object *out;
};

static int report_unknown(const struct payload *payload)
{
	struct ssc_bytes in = payload->bytes;
	struct json_object *list = NULL;
	struct ssc_field field;

	if (in.length)
		report_hex(payload->out, "payload", in.data, in.length);
	while (ssc_next_field(&in, &field) > 0) {
		list = list ?: report_array(payload->out, "fields");

		struct json_object *item = report_object(list, NULL);

		report_uint(item, "tag", field.tag);
		if (field.wire == PB_WT_STRING)
			report_hex(item, "bytes", field.bytes.data, field.bytes.length);
		else if (field.wire == PB_WT_32BIT)
			report_float(item, "float", ssc_float_from_bits((uint32_t)field.number));
		else
			report_int(item, "integer", (int64_t)field.number);
	}
	return 0;
}

static int report_lookup(const struct payload *payload)
{
	struct ssc_lookup lookup;

	if (ssc_decode(payload->bytes, SSC_LOOKUP_FIELDS, &lookup) < 0)
		return -EBADMSG;
	report_text(payload->out, "data_type", lookup.data_type);
	report_bool(payload->out, "updates", lookup.updates);
	report_bool(payload->out, "default_only", lookup.default_only);
	return 0;
}

static int report_found(const struct payload *payload)
{
	struct ssc_bytes in = payload->bytes;
	struct ssc_lookup_result found;
	char data_type[SSC_NAME_SIZE], text[SSC_SUID_TEXT_SIZE];
	struct ssc_suid suid;
	int result;

	if (ssc_decode(in, SSC_LOOKUP_RESULT_FIELDS, &found) < 0)
		return -EBADMSG;
	report_text(payload->out, "data_type", found.data_type);
	ssc_text_copy(data_type, sizeof(data_type), found.data_type);

	struct json_object *list = report_array(payload->out, "suids");

	while ((result = ssc_next(&in, SSC_LOOKUP_RESULT_SUID_TAG, SSC_SUID_FIELDS, &suid)) > 0) {
		report_string(list, NULL, ssc_suid_text(&suid, text));
		learn(payload->directory, &suid, data_type);
	}
	return result;
}

static void report_list(struct json_object *out, const char *key, struct ssc_bytes values);

static void report_value(struct json_object *out, const char *key, const struct ssc_value *value)
{
	if (value->list.data)
		report_list(out, key, value->list);
	else if (value->text.data)
		report_text(out, key, value->text);
	else if (value->has_real)
		report_float(out, key, value->real);
	else if (value->has_integer)
		report_int(out, key, value->integer);
	else
		report_bool(out, key, value->flag);
}

static void report_list(struct json_object *out, const char *key, struct ssc_bytes values)
{
	struct json_object *list = report_array(out, key);
	struct ssc_value value;

	while (ssc_next_value(&values, &value) > 0)
		report_value(list, NULL, &value);
}

static int report_attributes(const struct payload *payload)
{
	struct ssc_bytes in = payload->bytes;
	struct ssc_attribute attribute;
	struct ssc_summary summary;

	if (ssc_summarize(in, &summary) < 0)
		return -EBADMSG;
	learn(payload->directory, payload->suid, summary.data_type);

	struct json_object *out = report_object(payload->out, "attributes");

	while (ssc_next_attribute(&in, &attribute) > 0) {
		struct ssc_bytes rest = attribute.values;
		struct ssc_value first;
		char name[SSC_NAME_SIZE];

		ssc_attribute_name(attribute.id, name);
		if (!ssc_attribute_is_list(attribute.id) && ssc_next_value(&rest, &first) > 0 &&
		    !rest.length)
			report_value(out, name, &first);
		else
			report_list(out, name, attribute.values);
	}
	return 0;
}

static int report_rate(const struct payload *payload)
{
	struct ssc_rate rate;
	int error = ssc_decode(payload->bytes, SSC_RATE_FIELDS, &rate);

	report_float(payload->out, "rate_hz", rate.hz);
	return error;
}

static int report_error(const struct payload *payload)
{
	struct ssc_number number;
	int error = ssc_decode(payload->bytes, SSC_NUMBER_FIELDS, &number);

	report_int(payload->out, "error", number.value);
	report_string(payload->out, "error_name", ssc_error_name(number.value));
	return error;
}

static int report_configuration(const struct payload *payload)
{
	struct json_object *out = payload->out;
	struct ssc_configuration in;

	if (ssc_decode(payload->bytes, SSC_CONFIGURATION_FIELDS, &in) < 0)
		return report_unknown(payload);
	if (in.has_rate_hz)
		report_float(out, "rate_hz", in.rate_hz);
	if (in.has_watermark)
		report_uint(out, "watermark", in.watermark);
	report_floats(out, "range", in.range, in.range_count);
	if (in.has_resolution)
		report_float(out, "resolution", in.resolution);
	if (in.mode.data)
		report_text(out, "mode", in.mode);
	if (in.has_current_ua)
		report_uint(out, "current_ua", in.current_ua);
	if (in.has_synchronous)
		report_bool(out, "synchronous", in.synchronous);
	if (in.has_interrupt_driven)
		report_bool(out, "interrupt_driven", in.interrupt_driven);
	return 0;
}

static int report_calibration(const struct payload *payload)
{
	struct ssc_calibration in;
	int error = ssc_decode(payload->bytes, SSC_CALIBRATION_FIELDS, &in);

	if (error)
		return error;
	report_floats(payload->out, "bias", in.bias, in.bias_count);
	report_floats(payload->out, "scale", in.scale, in.scale_count);
	report_floats(payload->out, "matrix", in.matrix, in.matrix_count);
	report_int(payload->out, "accuracy", in.accuracy);
	return 0;
}

static int report_sample(const struct payload *payload)
{
	struct ssc_sample sample;

	if (ssc_decode(payload->bytes, SSC_SAMPLE_FIELDS, &sample) < 0)
		return -EBADMSG;
	report_floats(payload->out, "values", sample.value, sample.value_count);
	report_int(payload->out, "accuracy", sample.accuracy);
	return 0;
}

static int report_vendor_sample(const struct payload *payload)
{
	return report_sample(payload) ? report_unknown(payload) : 0;
}

/* A data type's own event, by the names of its format's integer fields. */
static int report_state(const struct payload *payload, enum ssc_format format)
{
	static const char *const names[SSC_FORMAT_UNKNOWN + 1][4] = {
		[SSC_FORMAT_PROXIMITY] = { NULL, "near", "level", "accuracy" },
		[SSC_FORMAT_HALL] = { NULL, "near", "accuracy" },
		[SSC_FORMAT_SAR] = { NULL, "near", "details", "accuracy" },
		[SSC_FORMAT_NUMBER] = { NULL, "value" },
	};
	struct ssc_bytes in = payload->bytes;
	struct ssc_field field;
	int result;

	while ((result = ssc_next_field(&in, &field)) > 0) {
		const char *name = field.tag < ARRAY_SIZE(*names) ? names[format][field.tag] : NULL;

		if (name && field.wire == PB_WT_STRING)
			report_hex(payload->out, name, field.bytes.data, field.bytes.length);
		else if (name)
			report_int(payload->out, name, (int64_t)field.number);
	}
	return result;
}

/* Requests and events have separate ranges of ids. The first row that fits applies. */
static const struct meaning {
	uint32_t id;
	const char *name;
	int (*report)(const struct payload *payload);
	bool lookup_only;
} meanings[] = {
	{ SSC_LOOK_UP, "lookup", report_lookup, .lookup_only = true },
	{ SSC_EVENT_FOUND, "lookup_result", report_found, .lookup_only = true },
	{ SSC_EVENT_DISCOVERY_DONE, "discovery_done", report_unknown, .lookup_only = true },
	{ SSC_GET_ATTRIBUTES, "get_attributes", report_unknown },
	{ SSC_FLUSH, "flush", report_unknown },
	{ SSC_DISABLE, "disable", report_unknown },
	{ SSC_ENABLE_CONTINUOUS, "enable_continuous", report_rate },
	{ SSC_ENABLE_ON_CHANGE, "enable_on_change", report_unknown },
	{ SSC_SELF_TEST, "self_test", report_unknown },
	{ SSC_EVENT_ATTRIBUTES, "attributes", report_attributes },
	{ SSC_EVENT_FLUSHED, "flushed", report_unknown },
	{ SSC_EVENT_ERROR, "error", report_error },
	{ SSC_EVENT_CONFIGURATION, "configuration", report_configuration },
	{ SSC_EVENT_CALIBRATION, "calibration", report_calibration },
	{ SSC_EVENT_SAMPLE, "sample", report_sample },
	{ SSC_EVENT_SELF_TEST, "self_test_result", report_unknown },
	{ SSC_EVENT_VENDOR_SAMPLE, "vendor_sample", report_vendor_sample },
};

static int report_payload(uint32_t id, const struct payload *payload)
{
	const struct ssc_data_type *type =
		ssc_data_type_find(data_type_of(payload->directory, payload->suid) ?: "");
	bool from_lookup = ssc_suid_equal(payload->suid, &ssc_lookup_suid);

	report_uint(payload->out, "id", id);
	for (const struct meaning *row = meanings; row < meanings + ARRAY_SIZE(meanings); row++) {
		if (row->id == id && (from_lookup || !row->lookup_only)) {
			report_string(payload->out, "name", row->name);
			return row->report(payload);
		}
	}
	if (!type || !id || (id != type->events[0] && id != type->events[1]))
		return report_unknown(payload);
	report_string(payload->out, "name", type->name);
	return report_state(payload, type->format);
}

static int report_request(struct ssc_directory *directory, const struct ssc_request *request,
			  struct json_object *parent)
{
	struct json_object *out = report_object(parent, "request");
	const struct ssc_body *body = &request->body;
	int error = report_payload(
		request->id, &(struct payload){ directory, body->payload, &request->suid, out });

	report_uint(out, "processor", request->suspend.processor);
	report_bool(out, "wake_up", !request->suspend.no_wake_up);
	if (body->has_batch)
		report_uint(out, "batch_period_us", body->batch.period_us);
	if (body->batch.has_keep_us)
		report_uint(out, "flush_period_us", body->batch.keep_us);
	if (body->batch.has_flush_only)
		report_bool(out, "flush_only", body->batch.flush_only);
	if (body->batch.has_deepest)
		report_bool(out, "deepest_batch", body->batch.deepest);
	if (body->has_passive)
		report_bool(out, "passive", body->passive);
	return error;
}

static int report_events(struct ssc_directory *directory, struct ssc_bytes events,
			 const struct ssc_suid *sender, struct json_object *parent)
{
	struct json_object *list = report_array(parent, "events");
	struct ssc_event event;
	int result;

	while ((result = ssc_next_event(&events, &event)) > 0) {
		struct json_object *out = report_object(list, NULL);

		if (report_payload(event.id,
				   &(struct payload){ directory, event.payload, sender, out }) < 0)
			return -EBADMSG;
		report_uint(out, "ticks", event.ticks);
		report_int(out, "time_ns", ssc_ticks_to_ns(event.ticks));
	}
	return result;
}

int ssc_report(struct ssc_directory *directory, struct ssc_bytes protobuf, struct json_object *out,
	       const char **cause)
{
	struct ssc_request request;
	struct ssc_suid sender;

	if (!ssc_events_sender(protobuf, &sender)) {
		*cause = "one of its events is malformed";
		report_sensor(directory, &sender, out);
		return report_events(directory, protobuf, &sender, out);
	}
	if (!ssc_decode(protobuf, SSC_REQUEST_FIELDS, &request)) {
		*cause = "the payload of its request is malformed";
		report_sensor(directory, &request.suid, out);
		return report_request(directory, &request, out);
	}
	*cause = "its protobuf is truncated, or neither a request nor events of a sensor core";
	return -EBADMSG;
}
