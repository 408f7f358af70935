#include "sensors/recording/samples.h"

#include <errno.h>
#include <string.h>

#include "base/log.h"
#include "base/text.h"

static const int32_t channel_types[RECORDING_CHANNELS] = {
	[RECORDING_ACCELEROMETER] = HANDSET_SENSOR_ACCELEROMETER,
	[RECORDING_GYROSCOPE] = HANDSET_SENSOR_GYROSCOPE,
	[RECORDING_MAGNETOMETER] = HANDSET_SENSOR_MAGNETIC_FIELD,
};

int sample_channel(int32_t type)
{
	for (int channel = 0; channel < RECORDING_CHANNELS; channel++)
		if (channel_types[channel] == type)
			return channel;
	return -1;
}

void sample_column_name(const struct sensor_type *type, size_t index,
			char name[static COLUMN_NAME_MAX])
{
	int channel = sample_channel(type->type);

	if (channel >= 0)
		text_format(name, COLUMN_NAME_MAX, "%c%c", "agm"[channel], "xyz"[index]);
	else if (type->value_count == 1)
		text_copy(name, COLUMN_NAME_MAX, type->name);
	else
		text_format(name, COLUMN_NAME_MAX, "%s_%zu", type->name, index);
}

static void find_columns(struct sample_reader *reader, int32_t number)
{
	struct sample_columns *found = &reader->types[reader->type_count];
	int channel = sample_channel(number);
	char name[COLUMN_NAME_MAX];

	found->type = sensor_type_find(number);
	for (size_t i = 0; found->type && i < found->type->value_count; i++) {
		sample_column_name(found->type, i, name);
		found->columns[i] = recording_find_column(reader->recording, name);
	}
	if (channel >= 0 ? recording_channels(reader->recording) & RECORDING_BIT(channel)
			 : found->type && found->columns[0] >= 0)
		reader->type_count++;
}

int sample_reader_open(struct sample_reader *reader, const char *path,
		       const struct recording_options *options)
{
	*reader = (struct sample_reader){ .next_type = RECORDED_TYPES_MAX };

	int error = recording_open_with(path, 0, options, &reader->recording);

	if (error)
		return error;
	for (size_t channel = 0; channel < RECORDING_CHANNELS; channel++)
		find_columns(reader, channel_types[channel]);
	for (int32_t type = 1; type < RECORDED_TYPES_MAX; type++)
		if (sample_channel(type) < 0)
			find_columns(reader, type);
	if (reader->type_count)
		return 0;
	sample_reader_close(reader);
	return log_fail(-ENODATA,
			"%s has no sensor's columns\n"
			"Name them ax, ay, az, gx to gz, mx to mz, or after a type, as in light.",
			path);
}

void sample_reader_close(struct sample_reader *reader)
{
	if (reader->recording)
		recording_close(reader->recording);
	reader->recording = NULL;
}

/* 1, or 0 if the row has no sample of this type. */
static int read_values(struct sample_reader *reader, const struct sample_columns *found,
		       struct handset_event *event)
{
	int channel = sample_channel(event->type);

	if (channel >= 0) {
		memcpy(event->values, reader->row.values[channel],
		       sizeof(reader->row.values[channel]));
		return !!(reader->row.present & RECORDING_BIT(channel));
	}
	for (size_t i = 0; i < found->type->value_count; i++) {
		double value = 0;
		int result = found->columns[i] < 0 ? 0
						   : recording_read_cell(reader->recording,
									 found->columns[i], &value);

		if (result < 0 || (!result && !i))
			return result;
		if (found->type->shape == SHAPE_COUNT)
			event->count = value > 0 && value < 0x1p63 ? (uint64_t)value : 0;
		else
			event->values[i] = (float)value;
	}
	return 1;
}

int sample_reader_next(struct sample_reader *reader, struct handset_event *event,
		       size_t *type_index)
{
	int result = 0;

	while (!result) {
		if (reader->next_type >= reader->type_count) {
			result = recording_read(reader->recording, &reader->row);
			if (result <= 0)
				return result;
			reader->next_type = 0;
		}
		*type_index = reader->next_type++;

		const struct sample_columns *found = &reader->types[*type_index];

		*event = (struct handset_event){
			.type = found->type->type,
			.timestamp_ns = reader->row.time_ns,
			.accuracy = HANDSET_ACCURACY_HIGH,
			.value_count = found->type->value_count,
		};
		result = read_values(reader, found, event);
	}
	return result;
}
