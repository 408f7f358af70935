#include "sensors/drivers/iio/reading.h"

#include <errno.h>
#include <math.h>
#include <string.h>

#include "sensors/drivers/iio/attribute.h"
#include "sensors/model/types.h"

#define NEAR_HYSTERESIS 0.1
#define VALUE_LIMIT 1e15

/* Leaves `value` alone where the driver has no number to give. Other failures may pass. */
static int read_factor(int directory, const char *channel, const char *attribute, double *value)
{
	char name[ATTRIBUTE_NAME_MAX];
	int error = attribute_find(directory, channel, attribute, name)
			    ? attribute_read_number(directory, value, "%s", name)
			    : 0;

	return error == -EINVAL || error == -ERANGE || error == -EFBIG ? 0 : error;
}

static int read_scales(struct iio_reading *reading)
{
	for (size_t i = 0; !reading->scaled && i < reading->sensor->channel_count; i++) {
		const char *channel = reading->sensor->channels[i];

		reading->scale[i] = 0;

		int error = read_factor(reading->directory, channel, "scale", &reading->scale[i])
				    ?: read_factor(reading->directory, channel, "offset",
						   &reading->offset[i]);

		if (error)
			return error;
		if (reading->sensor->traits.ignore_offset)
			reading->offset[i] = 0;
		if (reading->scale[i] == 0)
			reading->scale[i] = reading->sensor->kind->usual_scale ?: 1;
		reading->scale[i] *= reading->sensor->traits.scale_factor;
	}
	reading->scaled = true;
	return 0;
}

void reading_begin(struct iio_reading *reading, int directory, const struct chip_sensor *sensor)
{
	*reading = (struct iio_reading){ sensor, directory };
	/* Now, since a running buffer may lock them. After a failure, each sample tries again. */
	read_scales(reading);
}

double reading_near_threshold(const struct iio_reading *reading)
{
	return reading->sensor->near_level * (reading->near ? 1 - NEAR_HYSTERESIS : 1);
}

static size_t values_per_channel(const struct chip_sensor *sensor)
{
	return sensor->kind->form == FORM_QUATERNION ? 4 : 1;
}

static void complete(const struct chip_sensor *sensor, struct handset_event *event)
{
	const struct sensor_type *type = sensor_type_find(sensor->kind->type);

	event->accuracy = HANDSET_ACCURACY_HIGH;
	event->value_count = type ? type->value_count : 1;
	if (sensor->description.type == HANDSET_SENSOR_GAME_ROTATION_VECTOR)
		event->value_count = 4;
	else if (sensor->kind->form == FORM_QUATERNION)
		event->values[4] = -1; /* the heading's error is unknown */
	if (sensor->channel_count == 3) {
		event->type = sensor->kind->type;
		mount_matrix_apply_exactly(&sensor->placement.matrix, event);
		event->type = 0;
	}
}

static int convert(struct iio_reading *reading, const double *numbers, bool is_raw,
		   struct handset_event *event)
{
	const struct chip_sensor *sensor = reading->sensor;
	size_t width = values_per_channel(sensor);
	bool scales = is_raw && !chip_kind_counts(sensor->kind);
	int error = scales ? read_scales(reading) : 0;

	if (error)
		return error;
	*event = (struct handset_event){ 0 };
	for (size_t i = 0; i < sensor->channel_count * width; i++) {
		double value = numbers[i];

		if (scales)
			value = (value + reading->offset[i / width]) * reading->scale[i / width];
		value *= sensor->kind->factor;
		if (!(fabs(value) < VALUE_LIMIT))
			return -EBADMSG;
		if (sensor->kind->type == HANDSET_SENSOR_STEP_COUNTER)
			event->count = (uint64_t)fmax(value, 0);
		else
			event->values[i] = (float)value;
	}
	if (sensor->kind->form == FORM_NEARNESS) {
		reading->near = numbers[0] >= reading_near_threshold(reading);
		event->values[0] = reading->near ? 0 : PROXIMITY_FAR_CM;
	}
	/* Chromebooks give 500 while the hinge stands upright, where gravity cannot tell. */
	if (sensor->kind->form == FORM_ANGLE && !(event->values[0] >= 0 && event->values[0] < 361))
		return -ENODATA;
	complete(sensor, event);
	return 0;
}

/* "(left,right)": two sensors, of which a hand may cover one. */
static int take_hwmon(struct iio_reading *reading, struct handset_event *event)
{
	double pair[2];
	char text[64];
	int error = attribute_read(reading->directory, text, sizeof(text), "light");

	if (error || attribute_parse_numbers(text, pair, 2) != 2)
		return error ?: -EBADMSG;
	return convert(reading, &(double){ fmin(fmax(pair[0], pair[1]), 255) }, false, event);
}

int reading_take_direct(struct iio_reading *reading, struct handset_event *event)
{
	const struct chip_sensor *sensor = reading->sensor;
	size_t width = values_per_channel(sensor);
	double numbers[CHIP_MAX_VALUES] = { 0 };
	char text[256];

	if (sensor->kind->form == FORM_HWMON_LIGHT)
		return take_hwmon(reading, event);
	for (size_t i = 0; i < sensor->channel_count; i++) {
		int error = attribute_read(reading->directory, text, sizeof(text), "in_%s_%s",
					   sensor->channels[i], sensor->direct);

		if (error || attribute_parse_numbers(text, &numbers[i], width) != width)
			return error ?: -EBADMSG;
		reading->has_fraction = strchr(text, '.');
	}
	return convert(reading, numbers, !strcmp(sensor->direct, "raw"), event);
}

int reading_take_scan(struct iio_reading *reading, const struct scan_element *const *elements,
		      const uint8_t *scan, struct handset_event *event)
{
	size_t width = values_per_channel(reading->sensor);
	double numbers[CHIP_MAX_VALUES] = { 0 };

	for (size_t i = 0; i < reading->sensor->channel_count; i++) {
		if (!elements[i] || elements[i]->type.repeat < width)
			return -EBADMSG;
		for (size_t position = 0; position < width; position++)
			numbers[i + position] = scan_value(elements[i], scan, position);
	}
	return convert(reading, numbers, true, event);
}
