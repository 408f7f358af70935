#include "sensors/drivers/iio/chip.h"

#include <math.h>
#include <string.h>

#include "base/log.h"
#include "base/text.h"
#include "sensors/config/config.h"
#include "sensors/drivers/iio/attribute.h"
#include "sensors/drivers/iio/placement.h"
#include "sensors/drivers/iio/sampling.h"
#include "sensors/drivers/iio/scan.h"
#include "sensors/model/desktop.h"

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
		     !(raw && sensor->kind->form == FORM_NEARNESS);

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
		if (chip->sensors[i].kind->type == type)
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

static bool find_sensor(const struct iio_chip *chip, struct chip_sensor *sensor)
{
	const struct chip_kind *kind = sensor->kind;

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
		description->min_period_ns = MAX(fastest_ns, sensor->kind->min_poll_ms * NS_PER_MS);
	}
	description->max_period_ns = MAX(description->min_period_ns, NS_PER_S);
}

static void describe_range(int directory, struct chip_sensor *sensor)
{
	const struct chip_kind *kind = sensor->kind;
	double step = attribute_of_channel(directory, sensor->channels[0], "scale", 1);
	struct scan_type type;
	char text[32];

	if (step == 0)
		step = 1;
	step = kind->form == FORM_NEARNESS ? PROXIMITY_FAR_CM : fabs(step) * kind->factor;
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
	if (kind->form == FORM_QUATERNION && !strcmp(chip->name, "relative_orientation"))
		type = HANDSET_SENSOR_GAME_ROTATION_VECTOR;
	if (kind->form == FORM_QUATERNION && !strcmp(chip->name, "geomagnetic_orientation"))
		type = HANDSET_SENSOR_GEOMAGNETIC_ROTATION_VECTOR;
	*description = sensor_describe(type);
	if (kind->private_name) {
		description->reporting = HANDSET_REPORTING_ON_CHANGE;
		text_copy(description->type_name, sizeof(description->type_name),
			  kind->private_name);
	}
	describe_timing(chip, sensor);
	describe_range(chip->device->directory, sensor);
}

/* False for a sensor that does not move with the screen, and would mislead whoever fuses it. */
static bool place(const struct iio_chip *chip, const struct placement *placement,
		  struct chip_sensor *sensor)
{
	const struct chip_kind *kind = sensor->kind;

	if (kind->type == HANDSET_SENSOR_ACCELEROMETER) {
		sensor->matrix = placement_of_accelerometer(placement, &sensor->description);
		return true;
	}
	sensor->matrix = axes_identity;
	if (kind->form == FORM_FORCE)
		sensor->matrix = axes_of_accelerometer(&placement->mounting);
	if (kind->form == FORM_VECTOR)
		sensor->matrix = placement_of_channel(placement, chip->device, sensor->stem);
	return !placement->in_base || !(has_axes(kind) || kind->form == FORM_QUATERNION);
}

static bool parse_near_level(const struct iio_chip *chip, const char *origin, const char *text,
			     double *level)
{
	if (!text_to_double(text, 1e-9, 1e9, level))
		return true;
	/* Drivers show 0 where the device tree gives none. */
	if (strcmp(text, "0") != 0)
		log_warning("%s: ignoring %s '%s': it is no number above 0", chip->name, origin,
			    text);
	return false;
}

static bool find_near_level(const struct iio_chip *chip, struct chip_sensor *sensor)
{
	const struct device *device = chip->device;
	const char *configured =
		config_get_for_sensor(hub_config(device->hub), &sensor->description, "near_level");
	char text[64], name[ATTRIBUTE_NAME_MAX];

	if (configured && parse_near_level(chip, "near_level", configured, &sensor->near_level))
		return true;
	if (hotplug_property(device->hotplug, device->path, "PROXIMITY_NEAR_LEVEL", text,
			     sizeof(text)) &&
	    parse_near_level(chip, "PROXIMITY_NEAR_LEVEL", text, &sensor->near_level))
		return true;
	if (attribute_find(device->directory, sensor->stem, "nearlevel", name) &&
	    !attribute_read(device->directory, text, sizeof(text), "%s", name) &&
	    parse_near_level(chip, name, text, &sensor->near_level))
		return true;
	log_warning(
		"%s: the proximity sensor is not used, because nothing says what reading is near\n"
		"Cover it, read in_%s_raw in %s, and set near_level a little below that in the "
		"section [proximity] of the configuration.",
		chip->name, sensor->stem, device->path);
	return false;
}

static void add_sensor(struct iio_chip *chip, struct worker *worker, const char *label)
{
	struct chip_sensor *sensor = &chip->sensors[chip->count];

	device_name_sensor(chip->device, chip->name, label, &sensor->description);
	/* Labels such as proximity-wifi and proximity-lap mark sensors that watch no face. */
	if (sensor->kind->form == FORM_NEARNESS &&
	    (text_after(label, "proximity-") || !find_near_level(chip, sensor)))
		return;
	if (worker_add(worker, &sensor->description) >= 0)
		chip->count++;
}

static void begin(struct iio_chip *chip, const struct device *device)
{
	chip->device = device;
	if (attribute_read(device->directory, chip->name, sizeof(chip->name), "name"))
		text_copy(chip->name, sizeof(chip->name), "unnamed");
}

void chip_probe(struct iio_chip *chip, const struct device *device, struct worker *worker)
{
	struct chip_sensor accelerometer = { .kind = &kinds[0] };
	struct placement placement;
	char label[32];

	_Static_assert(ARRAY_SIZE(kinds) <= WORKER_MAX_SENSORS, "a chip may hold every kind");
	begin(chip, device);
	attribute_read(device->directory, label, sizeof(label), "label");
	placement_read(device, find_sensor(chip, &accelerometer), &placement);
	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
		struct chip_sensor *sensor = &chip->sensors[chip->count];

		*sensor = (struct chip_sensor){ .kind = &kinds[i] };
		if (!find_sensor(chip, sensor))
			continue;
		if (sensor->direct && udev_asks_for_polling(device, sensor))
			sensor->scannable = false;
		describe(chip, sensor);
		if (place(chip, &placement, sensor))
			add_sensor(chip, worker, label);
	}
}

void chip_probe_hwmon(struct iio_chip *chip, const struct device *device, struct worker *worker)
{
	if (!attribute_exists(device->directory, "light"))
		return;
	begin(chip, device);
	chip->sensors[0] = (struct chip_sensor){ .kind = &hwmon_light,
						 .stem = "light",
						 .channels = { "light" },
						 .channel_count = 1,
						 .direct = "light",
						 .matrix = axes_identity };
	describe(chip, &chip->sensors[0]);
	add_sensor(chip, worker, "");
}
