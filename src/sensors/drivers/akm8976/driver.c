/* The hub's akm8976 source. It drives the chip itself, so akmd must not run beside it. */
#include "sensors/sources.h"

#include <errno.h>
#include <limits.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "motion/vector.h"
#include "sensors/driver.h"
#include "sensors/drivers/akm8976/settings.h"
#include "sensors/drivers/akm8976/worker.h"

#define PERIOD_MIN_NS (20 * NS_PER_MS)
#define PERIOD_MAX_NS NS_PER_S
#define PER_UNIT_ACCELERATION (STANDARD_GRAVITY / AKM_PER_G)
#define PER_UNIT_FIELD (1.f / AKM_PER_MICROTESLA)

/* A value in Android's axes is one member of the report, times a factor. */
#define FROM(member, factor)                                \
	{                                                   \
		offsetof(struct akm_report, member), factor \
	}

static const struct kind {
	int32_t type;
	const char *name;
	float max_range, resolution;
	bool has_accuracy;
	struct {
		size_t offset;
		float factor;
	} values[3];
} kinds[] = {
	{ HANDSET_SENSOR_ACCELEROMETER,
	  "accelerometer",
	  2.6f * STANDARD_GRAVITY,
	  16 * PER_UNIT_ACCELERATION,
	  false,
	  { FROM(acceleration[0], -PER_UNIT_ACCELERATION),
	    FROM(acceleration[2], PER_UNIT_ACCELERATION),
	    FROM(acceleration[1], -PER_UNIT_ACCELERATION) } },
	{ HANDSET_SENSOR_MAGNETIC_FIELD,
	  "magnetometer",
	  128,
	  1,
	  true,
	  { FROM(field[0], -PER_UNIT_FIELD), FROM(field[1], -PER_UNIT_FIELD),
	    FROM(field[2], PER_UNIT_FIELD) } },
	{ HANDSET_SENSOR_ORIENTATION,
	  "orientation",
	  360,
	  1,
	  true,
	  { FROM(yaw, 1), FROM(pitch, 1), FROM(roll, -1) } },
	{ HANDSET_SENSOR_TEMPERATURE, "temperature", 85, 1, false, { FROM(celsius, 1) } },
};

struct channel {
	struct source *source;
	struct sensor *sensor;
	int64_t period_ns; /* 0 while disabled */
};

struct source {
	struct akm_worker *worker;
	struct channel channels[ARRAY_SIZE(kinds)];
	char settings_path[PATH_MAX];
};

static void push(struct sensor *sensor, const struct kind *kind, const struct akm_sample *sample)
{
	struct handset_event event = {
		.timestamp_ns = sample->timestamp_ns,
		.accuracy = kind->has_accuracy ? (int8_t)sample->report.accuracy
					       : HANDSET_ACCURACY_HIGH,
	};

	for (size_t i = 0; i < 3 && kind->values[i].factor != 0; i++) {
		const void *member = (const char *)&sample->report + kind->values[i].offset;
		int16_t value = *(const int16_t *)member;

		/* A negative factor would make a zero print as -0. */
		event.values[event.value_count++] = value ? value * kind->values[i].factor : 0;
	}
	sensor_push(sensor, &event, 1);
}

static void on_sample(void *user, const struct akm_sample *sample)
{
	struct source *source = user;

	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++)
		if (source->channels[i].period_ns)
			push(source->channels[i].sensor, &kinds[i], sample);
}

/* One measurement serves all sensors, at the shortest period that any of them has. */
static int configure(void *data, const struct sensor_setting *setting)
{
	struct channel *changed = data;
	struct source *source = changed->source;
	int64_t shortest_ns = 0;

	changed->period_ns =
		setting->enabled ? CLAMP(setting->period_ns, PERIOD_MIN_NS, PERIOD_MAX_NS) : 0;
	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
		int64_t period_ns = source->channels[i].period_ns;

		if (period_ns && (!shortest_ns || period_ns < shortest_ns))
			shortest_ns = period_ns;
	}
	akm_worker_set_period(source->worker, shortest_ns);
	return 0;
}

static struct sensor *add_sensor(struct hub *hub, const struct kind *kind, struct channel *channel)
{
	static const struct sensor_ops ops = { .configure = configure };
	struct handset_sensor sensor = sensor_describe(kind->type);

	sensor.min_period_ns = PERIOD_MIN_NS;
	sensor.max_period_ns = PERIOD_MAX_NS;
	sensor.max_range = kind->max_range;
	sensor.resolution = kind->resolution;
	text_format(sensor.id, sizeof(sensor.id), "akm8976:%s", kind->name);
	text_format(sensor.name, sizeof(sensor.name), "AKM8976A %s", kind->name);
	text_copy(sensor.vendor, sizeof(sensor.vendor), "Asahi Kasei");
	return sensor_add(hub, &sensor, &ops, channel);
}

/* The file of a phone that has run akmd is the best there is. */
static const char *choose_settings(struct source *source, const struct hub *hub)
{
	const char *directory = hub_state_directory(hub);

	if (!access(AKM_SETTINGS_PATH, R_OK | W_OK))
		return AKM_SETTINGS_PATH;
	if (directory && text_format(source->settings_path, sizeof(source->settings_path),
				     "%s/akmd_set.txt", directory))
		return source->settings_path;
	return NULL;
}

static void close_source(void *state)
{
	struct source *source = state;

	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++)
		sensor_remove(source->channels[i].sensor);
	akm_worker_stop(source->worker);
	free(source);
}

static int open_source(struct hub *hub, const char *argument, void **state)
{
	autofree struct source *source = calloc(1, sizeof(*source));

	if (!source)
		return log_fail(-ENOMEM, "out of memory");

	int error = akm_worker_start(hub_loop(hub), AKM_DEVICE_PATH, choose_settings(source, hub),
				     on_sample, source, &source->worker);

	for (size_t i = 0; i < ARRAY_SIZE(kinds) && !error; i++) {
		struct channel *channel = &source->channels[i];

		channel->source = source;
		channel->sensor = add_sensor(hub, &kinds[i], channel);
		if (!channel->sensor) {
			close_source(take_pointer(source));
			return -ENOSPC;
		}
	}
	if (!error)
		*state = take_pointer(source);
	return error;
}

static bool detect(void)
{
	return !access(AKM_DEVICE_PATH, F_OK);
}

const struct source_driver akm8976_driver = {
	.name = "akm8976",
	.usage = "akm8976",
	.detect = detect,
	.open = open_source,
	.close = close_source,
};
