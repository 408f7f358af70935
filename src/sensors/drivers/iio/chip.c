#include "sensors/drivers/iio/chip.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "sensors/drivers/iio/attribute.h"
#include "sensors/drivers/iio/events.h"
#include "sensors/drivers/iio/near_level.h"
#include "sensors/drivers/iio/sampling.h"
#include "sensors/drivers/iio/scan.h"
#include "sensors/drivers/iio/trigger.h"

#define SENSOR_DISTANCE (HANDSET_SENSOR_PRIVATE + 0x1102)
#define MIN_BUFFERED_PERIOD_NS NS_PER_MS
#define USUAL_BUFFERED_PERIOD_NS (5 * NS_PER_MS)

/*
 * Chips give their magnetometers and gyroscopes uncorrected. A range finder is no proximity sensor:
 * on a phone it serves the camera. Temperature comes last, since it depends on what else is there.
 */
/* clang-format off */
static const struct chip_kind kinds[] = {
	{ HANDSET_SENSOR_ACCELEROMETER, FORM_FORCE, { "accel" }, 1, 19.6f, 10 },
	{ HANDSET_SENSOR_GRAVITY, FORM_FORCE, { "gravity" }, 1, 19.6f, 10 },
	{ HANDSET_SENSOR_LINEAR_ACCELERATION, FORM_FORCE, { "accel_linear" }, 1, 19.6f, 10 },
	{ HANDSET_SENSOR_GYROSCOPE_UNCALIBRATED, FORM_VECTOR, { "anglvel" }, 1, 34.9f, 10 },
	{ HANDSET_SENSOR_MAGNETIC_FIELD_UNCALIBRATED, FORM_VECTOR, { "magn" }, 100, 1200, 20 },
	{ HANDSET_SENSOR_ROTATION_VECTOR, FORM_QUATERNION, { "rot_quaternion" }, 1, 1, 10 },
	{ HANDSET_SENSOR_HEADING, FORM_SCALAR, { "rot_from_north_magnetic_tilt_comp" }, 1, 360, 20 },
	{ HANDSET_SENSOR_LIGHT, FORM_LIGHT,
	  { "illuminance", "illuminance0", "illuminance_clear", "intensity_both", "intensity_clear" },
	  1, 65535, 200 },
	{ HANDSET_SENSOR_PROXIMITY, FORM_NEARNESS, { "proximity", "proximity0" }, 1,
	  PROXIMITY_FAR_CM, 100 },
	{ HANDSET_SENSOR_PROXIMITY, FORM_SWITCH, { "proximity" }, 1, PROXIMITY_FAR_CM },
	{ SENSOR_PROXIMITY_RAW, FORM_COUNT, { "proximity", "proximity0" }, 1, 65535, 50, "proximity_raw" },
	{ HANDSET_SENSOR_HINGE_ANGLE, FORM_ANGLE, { "angl", "angl0" }, 180 / M_PI, 360, 200,
	  .usual_scale = M_PI / 180 },
	{ SENSOR_MOTION_INTERRUPT, FORM_MOTION, { "accel" }, 1, 1, 0, "motion_interrupt" },
	{ SENSOR_DISTANCE, FORM_SCALAR, { "distance" }, 100, 200, 100, "distance" },
	{ HANDSET_SENSOR_PRESSURE, FORM_SCALAR, { "pressure", "pressure0" }, 10, 1100, 40 },
	{ HANDSET_SENSOR_RELATIVE_HUMIDITY, FORM_SCALAR, { "humidityrelative" }, 1e-3, 100, 1000 },
	{ HANDSET_SENSOR_STEP_COUNTER, FORM_SCALAR, { "steps" }, 1, 4294967296.f, 2000 },
	{ HANDSET_SENSOR_AMBIENT_TEMPERATURE, FORM_SCALAR, { "temp_ambient", "temp" }, 1e-3, 85, 1000 },
	{ HANDSET_SENSOR_TEMPERATURE, FORM_SCALAR, { "temp" }, 1e-3, 85, 1000 },
};

static const struct chip_kind hwmon_light = {
	SENSOR_LIGHT_PERCENT, FORM_HWMON_LIGHT, { "light" }, 100. / 255, 100, 2000, "light_percent",
};

static const char *const switch_events[] = { "in_proximity_thresh_[erf]*", NULL };

/* Those that fire on a change of acceleration. A falling magnitude would be a free fall. */
static const char *const motion_events[] = {
	"in_accel_*roc_[er]*", "in_accel_*thresh_either", "in_accel_*mag_adaptive_rising",
	"in_accel_*mag_rising", NULL,
};
/* clang-format on */

static bool has_axes(const struct chip_kind *kind)
{
	return kind->form == FORM_FORCE || kind->form == FORM_VECTOR;
}

static bool every_channel_has(int directory, const struct chip_sensor *sensor, const char *folder,
			      const char *attribute)
{
	for (size_t i = 0; i < sensor->channel_count; i++)
		if (!attribute_exists(directory, "%sin_%s_%s", folder, sensor->channels[i],
				      attribute))
			return false;
	return true;
}

static bool find_channels(int directory, const char *stem, struct chip_sensor *sensor)
{
	bool axes = has_axes(sensor->kind);

	sensor->stem = stem;
	sensor->channel_count = axes ? 3 : 1;
	for (size_t i = 0; i < sensor->channel_count; i++)
		text_format(sensor->channels[i], sizeof(sensor->channels[i]), axes ? "%s_%c" : "%s",
			    stem, "xyz"[i]);

	bool raw = every_channel_has(directory, sensor, "", "raw");
	/* A near level is in raw counts, and so are thresholds. */
	bool input = every_channel_has(directory, sensor, "", "input") &&
		     !(raw && chip_kind_counts(sensor->kind));

	sensor->direct = input ? "input" : raw ? "raw" : NULL;
	sensor->scannable = every_channel_has(directory, sensor, "scan_elements/", "en");
	sensor->has_thresholds =
		raw && (sensor->kind->form == FORM_LIGHT || sensor->kind->form == FORM_NEARNESS) &&
		every_channel_has(directory, sensor, "events/", "thresh_rising_value") &&
		every_channel_has(directory, sensor, "events/", "thresh_falling_value");
	return sensor->direct || sensor->scannable;
}

static bool chip_has(const struct iio_chip *chip, int32_t type)
{
	for (size_t i = 0; i < chip->count; i++)
		if (chip->sensors[i].description.type == type)
			return true;
	return false;
}

/* Beside a hygrometer it is the air's; beside another sensor, the chip's; else some converter's. */
static bool temperature_fits(const struct iio_chip *chip, int32_t type)
{
	if (type == HANDSET_SENSOR_AMBIENT_TEMPERATURE)
		return chip_has(chip, HANDSET_SENSOR_RELATIVE_HUMIDITY);
	return chip->count && !chip_has(chip, HANDSET_SENSOR_AMBIENT_TEMPERATURE);
}

static bool find_events(const struct iio_chip *chip, struct chip_sensor *sensor)
{
	int directory = chip->device->directory;
	bool is_switch = sensor->kind->form == FORM_SWITCH;
	bool has_value = find_channels(directory, sensor->kind->channels[0], sensor);

	sensor->events = is_switch ? switch_events : motion_events;
	if (is_switch ? has_value : !chip_has(chip, HANDSET_SENSOR_ACCELEROMETER))
		return false;
	return events_exist(directory, sensor->events);
}

static bool find_sensor(const struct iio_chip *chip, struct chip_sensor *sensor)
{
	const struct chip_kind *kind = sensor->kind;

	if (kind->form == FORM_SWITCH || kind->form == FORM_MOTION)
		return find_events(chip, sensor);
	for (size_t i = 0; i < ARRAY_SIZE(kind->channels) && kind->channels[i]; i++)
		if ((strcmp(kind->channels[i], "temp") != 0 ||
		     temperature_fits(chip, kind->type)) &&
		    find_channels(chip->device->directory, kind->channels[i], sensor))
			return true;
	return false;
}

/* People override this property to keep iio-sensor-proxy off a broken buffer. */
static bool udev_asks_for_polling(const struct device *device, const struct chip_sensor *sensor)
{
	char types[256];

	return sensor->kind->type == HANDSET_SENSOR_ACCELEROMETER &&
	       hotplug_property(device->hotplug, device->path, "IIO_SENSOR_PROXY_TYPE", types,
				sizeof(types)) &&
	       strstr(types, "iio-poll-accel") && !strstr(types, "iio-buffer-accel");
}

static void read_traits(const struct device *device, struct chip_sensor *sensor)
{
	const struct quirks *quirks = device_quirks(device);
	struct quirk_subject *subject = &sensor->subject;
	int32_t type = sensor->kind->type;

	if (sensor->kind->form == FORM_COUNT)
		type = HANDSET_SENSOR_PROXIMITY;
	if (sensor->kind->form == FORM_MOTION)
		type = HANDSET_SENSOR_ACCELEROMETER;
	*subject = device_subject(device, type, sensor->stem);
	subject->scale = attribute_of_channel(device->directory, sensor->channels[0], "scale", 0);
	sensor->traits = (struct chip_traits){
		.scale_factor = quirks_get_number(quirks, subject, "scale_factor", 1),
		.threshold_factor = quirks_get_number(quirks, subject, "threshold_factor", 1),
		.motion_threshold = quirks_get_number(quirks, subject, "motion_threshold", 0),
		.read_periods = quirks_get_number(quirks, subject, "read_periods", 0),
		.read_ms = quirks_get_number(quirks, subject, "read_ms", 0),
		.timestamp_hz = quirks_get_number(quirks, subject, "timestamp_hz", 0),
		.ignore_offset = quirks_get_bool(quirks, subject, "ignore_offset"),
		.rates_are_range = quirks_get_bool(quirks, subject, "rates_are_range"),
	};
}

static void describe_timing(const struct iio_chip *chip, struct chip_sensor *sensor)
{
	struct handset_sensor *description = &sensor->description;
	double fastest_hz = sampling_fastest_hz(chip->device->directory, sensor->channels[0]);
	int64_t fastest_ns = fastest_hz > 0 ? (int64_t)(1e9 / fmax(fastest_hz, 1e-3)) : 0;

	if (!chip_sensor_is_continuous(sensor))
		return;
	if (sensor->scannable) {
		description->min_period_ns =
			MAX(fastest_ns ?: USUAL_BUFFERED_PERIOD_NS, MIN_BUFFERED_PERIOD_NS);
		description->fifo_max_events = CHIP_BUFFER_SCANS / 2;
	} else {
		int64_t read_ns = (int64_t)(sensor->traits.read_periods * (double)fastest_ns +
					    sensor->traits.read_ms * 1e6);

		description->min_period_ns =
			MAX(MAX(fastest_ns, read_ns), sensor->kind->min_poll_ms * NS_PER_MS);
	}
	description->flags |= SENSOR_FLAG_WATCHES;
	description->max_period_ns = MAX(description->min_period_ns, NS_PER_S);
}

static void describe_range(int directory, struct chip_sensor *sensor)
{
	const struct chip_kind *kind = sensor->kind;
	double step = sensor->subject.scale * sensor->traits.scale_factor;
	struct scan_type type;
	char text[32];

	if (step == 0 || kind->form == FORM_COUNT || kind->form == FORM_MOTION)
		step = kind->usual_scale ?: 1;
	step = kind->type == HANDSET_SENSOR_PROXIMITY ? PROXIMITY_FAR_CM
						      : fabs(step) * kind->factor;
	sensor->description.resolution = (float)step;
	sensor->description.max_range = kind->usual_range;
	attribute_read(directory, text, sizeof(text), "scan_elements/in_%s_type",
		       sensor->channels[0]);
	/* Wider types say more about the transport than about the chip. */
	if (has_axes(kind) && !scan_type_parse(text, &type) && type.bits <= 24)
		sensor->description.max_range = (float)ldexp(step, (int)type.bits - 1);
}

static void describe(const struct iio_chip *chip, struct chip_sensor *sensor)
{
	const struct chip_kind *kind = sensor->kind;
	struct handset_sensor *description = &sensor->description;
	int32_t type = kind->type;

	/* The kernel's HID driver tells its quaternions apart only by the device's name. */
	if (kind->form == FORM_QUATERNION && !strcmp(chip->device->name, "relative_orientation"))
		type = HANDSET_SENSOR_GAME_ROTATION_VECTOR;
	if (kind->form == FORM_QUATERNION && !strcmp(chip->device->name, "geomagnetic_orientation"))
		type = HANDSET_SENSOR_GEOMAGNETIC_ROTATION_VECTOR;
	*description = sensor_describe(type);
	if (kind->private_name) {
		description->reporting = HANDSET_REPORTING_ON_CHANGE;
		if (kind->form == FORM_COUNT)
			description->reporting = HANDSET_REPORTING_CONTINUOUS;
		if (kind->form == FORM_MOTION)
			description->reporting = HANDSET_REPORTING_SPECIAL;
		text_copy(description->type_name, sizeof(description->type_name),
			  kind->private_name);
	}
	read_traits(chip->device, sensor);
	describe_timing(chip, sensor);
	describe_range(chip->device->directory, sensor);
}

static bool is_placed(const struct chip_kind *kind)
{
	return has_axes(kind) || kind->form == FORM_QUATERNION;
}

/* False for a sensor that does not move with the screen, and would mislead whoever fuses it. */
static bool place(const struct device *device, struct chip_sensor *sensor)
{
	if (!is_placed(sensor->kind))
		return true;
	device_check_matrices(device, sensor->stem);
	sensor->found = sensor->placement =
		placement_find(device, sensor->kind->type, sensor->stem);
	if (sensor->found.in_base && sensor->kind->type != HANDSET_SENSOR_ACCELEROMETER)
		return false;
	placement_describe(&sensor->found, &sensor->description);
	return true;
}

static void add_sensor(struct iio_chip *chip, struct chip_sensor *sensor, struct worker *worker,
		       const char *label)
{
	const struct device *device = chip->device;

	device_name_sensor(device, device->name, label, &sensor->description);
	if (sensor->kind->form == FORM_NEARNESS) {
		sensor->near_level = near_level_find(device, sensor);
		if (sensor->near_level == 0)
			return;
	}
	if (has_axes(sensor->kind))
		placement_heed_configuration(&sensor->placement, device, &sensor->description);

	struct chip_sensor *sensors = realloc(chip->sensors, (chip->count + 1) * sizeof(*sensors));

	if (!sensors)
		return;
	chip->sensors = sensors;
	if (worker_add(worker, &sensor->description) < 0)
		return;
	if (has_axes(sensor->kind))
		sensor_set_correction(worker_sensor(worker, chip->count),
				      &sensor->placement.correction);

	const char *better = quirks_get(device_quirks(device), &sensor->subject, "stands_in_for");

	if (better)
		sensor_stand_in_for(worker_sensor(worker, chip->count), better);
	sensors[chip->count++] = *sensor;
}

void chip_probe(struct iio_chip *chip, const struct device *device, struct worker *worker)
{
	char label[32];

	chip->device = device;
	chip->has_trigger = trigger_is_available(device);
	attribute_read(device->directory, label, sizeof(label), "label");
	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
		struct chip_sensor sensor = { .kind = &kinds[i] };

		/* Labels such as proximity-wifi and proximity-lap mark sensors that watch no face.
		 */
		if (!find_sensor(chip, &sensor) ||
		    (text_after(sensor.stem, "proximity") && text_after(label, "proximity-")))
			continue;
		if (sensor.direct && (!chip->has_trigger || sensor.kind->form == FORM_COUNT ||
				      udev_asks_for_polling(device, &sensor)))
			sensor.scannable = false;
		describe(chip, &sensor);
		if (place(device, &sensor))
			add_sensor(chip, &sensor, worker, label);
	}
}

void chip_probe_light_file(struct iio_chip *chip, const struct device *device,
			   struct worker *worker)
{
	struct chip_sensor sensor = { .kind = &hwmon_light,
				      .stem = "light",
				      .channels = { "light" },
				      .channel_count = 1,
				      .direct = "light" };
	char text[64];

	/* On a platform device, a file of that name may as well switch a lamp. */
	if (!attribute_read(device->directory, text, sizeof(text), "light") && *text != '(')
		return;
	chip->device = device;
	describe(chip, &sensor);
	add_sensor(chip, &sensor, worker, "");
}

bool chip_is_stale(const struct iio_chip *chip)
{
	for (size_t i = 0; i < chip->count; i++) {
		const struct chip_sensor *sensor = &chip->sensors[i];

		if (!is_placed(sensor->kind))
			continue;

		struct placement now =
			placement_find(chip->device, sensor->kind->type, sensor->stem);

		if (!placement_equal(&now, &sensor->found))
			return true;
	}
	return chip->has_trigger != trigger_is_available(chip->device);
}

void chip_dump(const struct iio_chip *chip, FILE *out)
{
	for (size_t i = 0; i < chip->count; i++) {
		const struct chip_sensor *sensor = &chip->sensors[i];
		const char *id = sensor->description.id;

		fprintf(out, "  %s: %s in %s%s%s%s%s\n", id, sensor->stem, chip->device->path,
			sensor->scannable ? " | buffer" : "",
			sensor->direct ? " | direct reads" : "",
			sensor->has_thresholds ? " | thresholds" : "",
			sensor->events ? " | events" : "");
		if (has_axes(sensor->kind))
			placement_dump(&sensor->placement, id, out);
		if (sensor->near_level > 0)
			fprintf(out, "  %s: near level %g\n", id, sensor->near_level);
		device_dump(chip->device, &sensor->subject, id, out);
	}
}
