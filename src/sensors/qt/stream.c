#include "sensors/qt/stream.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "sensors/model/types.h"
#include "sensors/qt/classes.h"

/* The service's cap. */
#define FASTEST_PERIOD_NS (5 * NS_PER_MS)

struct qt_stream {
	struct handset *handset;
	const char *name;
	const struct qt_class *class; /* NULL while it is stopped */
	struct qt_settings settings;
	int32_t source, companion; /* the handles that we are subscribed to, or 0 */
	struct qt_memory memory;
	bool has_last;
	struct qt_reading last;
};

bool qt_can_serve(const char *name, const struct handset_sensor *sensors, int count)
{
	return qt_class_source(qt_class_find(name, QT_PLAIN), sensors, count);
}

/* Good until the next request to the service. */
static const struct handset_sensor *find_source(struct qt_stream *stream,
						const struct qt_class *class)
{
	const struct handset_sensor *sensors = NULL;
	int count = handset_list(stream->handset, &sensors);

	return qt_class_source(class, sensors, count);
}

static struct qt_offer make_offer(const struct qt_class *class, const struct handset_sensor *sensor)
{
	const struct sensor_type *type = sensor_type_find(sensor->type);
	bool is_signed =
		type && (type->value_count > 1 || type->type == HANDSET_SENSOR_AMBIENT_TEMPERATURE);
	struct qt_offer offer = {
		.max_rate_hz =
			(int)MAX(NS_PER_S / MAX(sensor->min_period_ns, FASTEST_PERIOD_NS), 1),
		.minimum = is_signed ? -sensor->max_range * class->scale : 0,
		.maximum = sensor->max_range * class->scale,
		.resolution = sensor->resolution * class->scale,
		.has_north = qt_source_has_north(sensor),
	};

	text_format(offer.description, sizeof(offer.description), "%s (%s)", sensor->name,
		    sensor->vendor);
	return offer;
}

struct qt_stream *qt_stream_open(const char *name, struct qt_offer *offer)
{
	const struct qt_class *class = qt_class_find(name, QT_PLAIN);
	struct qt_stream *stream = calloc(1, sizeof(*stream));
	const struct handset_sensor *sensor = NULL;

	if (stream && !handset_connect(NULL, &stream->handset))
		sensor = find_source(stream, class);
	if (!sensor) {
		qt_stream_close(stream);
		return NULL;
	}
	stream->name = name;
	*offer = make_offer(class, sensor);
	return stream;
}

void qt_stream_close(struct qt_stream *stream)
{
	if (stream)
		handset_close(stream->handset);
	free(stream);
}

bool qt_stream_has(struct qt_stream *stream, enum qt_variant variant)
{
	return find_source(stream, qt_class_find(stream->name, variant));
}

static int switch_to(struct qt_stream *stream, int32_t *subscribed, int32_t handle)
{
	if (*subscribed == handle)
		return 0;
	if (*subscribed)
		handset_unsubscribe(stream->handset, *subscribed);
	*subscribed = 0;
	if (!handle)
		return 0;

	const struct qt_class *class = stream->class;
	/* A class that gives only changes needs its usual rate to tell them in time. */
	int rate_hz = stream->settings.rate_hz > 0 && !class->only_changes
			      ? stream->settings.rate_hz
			      : class->usual_rate_hz;
	int64_t period_ns = NS_PER_S / rate_hz;
	int error = handset_subscribe(stream->handset, handle, period_ns,
				      period_ns * (MAX(stream->settings.buffer_size, 1) - 1));

	*subscribed = error ? 0 : handle;
	return error == -ENOENT || error == -ENOTCONN || error == -ECONNRESET ? 0 : error;
}

/* Follows the best sensor that the service has now. */
static int choose_sensors(struct qt_stream *stream)
{
	const struct qt_class *class = stream->class;
	const struct handset_sensor *sensors = NULL;
	int count = handset_list(stream->handset, &sensors);
	const struct handset_sensor *source = qt_class_source(class, sensors, count);
	const struct handset_sensor *companion = qt_class_source(
		&(struct qt_class){ .sources = { { class->companion } } }, sensors, count);
	int32_t companion_handle = companion ? companion->handle : 0;

	/* A subscription to one that is away resumes by itself. */
	if (!source)
		return 0;
	stream->memory.sensor = *source;
	switch_to(stream, &stream->companion, companion_handle);
	return switch_to(stream, &stream->source, stream->memory.sensor.handle);
}

int qt_stream_start(struct qt_stream *stream, const struct qt_settings *settings)
{
	struct qt_memory *memory = &stream->memory;

	qt_stream_stop(stream);
	stream->settings = *settings;
	stream->class = qt_class_find(stream->name, settings->variant);
	/* Qt ignores a setting that the backend does not support. */
	if (settings->variant != QT_PLAIN && !find_source(stream, stream->class) &&
	    qt_stream_has(stream, QT_PLAIN))
		stream->class = qt_class_find(stream->name, QT_PLAIN);
	if (!stream->class)
		return -ENOTSUP;
	stream->has_last = false;
	*memory = (struct qt_memory){ .tilt_zero = { memory->tilt_zero[0], memory->tilt_zero[1] } };

	int error = choose_sensors(stream);

	if (error)
		qt_stream_stop(stream);
	return error;
}

void qt_stream_stop(struct qt_stream *stream)
{
	struct handset_event event;

	switch_to(stream, &stream->source, 0);
	switch_to(stream, &stream->companion, 0);
	stream->class = NULL;
	/* So that no old sample begins the next run, and none keeps the phone awake. */
	while (handset_read(stream->handset, &event, 1, 0) > 0)
		;
}

int qt_stream_fd(const struct qt_stream *stream)
{
	return handset_fd(stream->handset);
}

static bool convert(struct qt_stream *stream, const struct handset_event *event,
		    struct qt_reading *reading)
{
	const struct qt_class *class = stream->class;
	bool repeats = stream->has_last;

	*reading = (struct qt_reading){ (uint64_t)(event->timestamp_ns / NS_PER_US) };
	for (size_t i = 0; class->scale && i < MIN(event->value_count, 3); i++)
		reading->values[i] = event->values[i] * class->scale;
	if (class->convert && !class->convert(&stream->memory, event, reading->values))
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(reading->values); i++) {
		if (!isfinite(reading->values[i]))
			return false;
		repeats &= reading->values[i] == stream->last.values[i];
	}
	stream->has_last = true;
	stream->last = *reading;
	return !repeats || !(class->only_changes || stream->settings.skip_duplicates);
}

bool qt_stream_next(struct qt_stream *stream, struct qt_reading *reading)
{
	struct handset_event event;

	while (stream->class && handset_read(stream->handset, &event, 1, 0) > 0) {
		if (event.type > 0 && convert(stream, &event, reading))
			return true;
		if (event.type == HANDSET_NOTICE_SENSOR_ADDED ||
		    event.type == HANDSET_NOTICE_SENSOR_REMOVED ||
		    event.type == HANDSET_NOTICE_RECONNECTED)
			choose_sensors(stream);
	}
	return false;
}

void qt_stream_calibrate(struct qt_stream *stream)
{
	memcpy(stream->memory.tilt_zero, stream->memory.tilt, sizeof(stream->memory.tilt));
}
