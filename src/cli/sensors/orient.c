/* Prints the matrix of each motion sensor, as configuration, as a quirk and as a udev rule. */
#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "base/log.h"
#include "base/text.h"
#include "cli/report.h"
#include "cli/sensors/commands.h"
#include "cli/sensors/finding.h"
#include "cli/sensors/mounting.h"
#include "sensors/config/config.h"
#include "sensors/model/types.h"

#define TEXT_MAX 320

/* udev's matrices are made for iio-sensor-proxy, which wants an upright phone to read -g on y. */
static const struct mount_matrix android_to_udev = { { { -1, 0, 0 }, { 0, -1, 0 }, { 0, 0, 1 } } };

/* In the order in which they are printed. */
static const struct kind {
	enum axes_sensor sensor;
	const char *name;
	int32_t type, uncalibrated;
} kinds[AXES_SENSORS] = {
	{ AXES_ACCELEROMETER, "accelerometer", HANDSET_SENSOR_ACCELEROMETER,
	  HANDSET_SENSOR_ACCELEROMETER_UNCALIBRATED },
	{ AXES_GYROSCOPE, "gyroscope", HANDSET_SENSOR_GYROSCOPE,
	  HANDSET_SENSOR_GYROSCOPE_UNCALIBRATED },
	{ AXES_MAGNETOMETER, "magnetometer", HANDSET_SENSOR_MAGNETIC_FIELD,
	  HANDSET_SENSOR_MAGNETIC_FIELD_UNCALIBRATED },
};

struct result {
	const struct kind *kind;
	const struct handset_sensor *sensor;
	const char *section;
	char configured[MOUNT_MATRIX_TEXT_MAX]; /* empty if sensors.conf cannot say it */
	struct mount_matrix from_chip;
	struct finding finding;
};

static const char *config_path;
static double seconds = 60;
static int hemisphere = -1;
static bool poses_only, save;

static int find_sensors(struct guide *guide, struct mounting_search *mounting)
{
	const struct handset_sensor *sensors;
	int count = handset_list(guide->session.handset, &sensors);

	for (const struct kind *kind = kinds; kind < kinds + (poses_only ? 1 : AXES_SENSORS);
	     kind++)
		for (int i = count - 1; i >= 0; i--)
			if (!(sensors[i].flags & HANDSET_FLAG_VIRTUAL) &&
			    (sensors[i].type == kind->type ||
			     sensors[i].type == kind->uncalibrated))
				mounting->sensors[kind->sensor] = sensors[i];
	if (!mounting->sensors[AXES_ACCELEROMETER].handle)
		return log_fail(-ENOENT,
				"the service has no accelerometer\nSee handset sensors list.");
	return 0;
}

/* A quirk or a udev rule replaces what the driver made of the matrices that it found. */
static int read_driver_matrix(struct guide *guide, const struct handset_sensor *sensor,
			      struct mount_matrix *matrix)
{
	char line[TEXT_MAX];
	const char *text;

	text_format(line, sizeof(line), "  %s: driver matrix ", sensor->id);

	int result = guide_look_up(guide, "", line, &text);

	*matrix = mount_matrix_identity;
	if (text) {
		text_format(line, sizeof(line), "%.*s", (int)strcspn(text, "\n"), text);
		mount_matrix_parse(line, matrix);
	}
	return result;
}

static int work_out(struct result *result, struct guide *guide, const struct config *config,
		    const struct mount_matrix *turn)
{
	const struct handset_sensor *sensor = result->sensor;
	const char *text = config_get_for_sensor(config, sensor, "mount_matrix");
	bool angular = result->kind->sensor == AXES_GYROSCOPE;
	struct mount_matrix matrix = mount_matrix_identity, driver;
	char cells[MOUNT_MATRIX_TEXT_MAX];

	if (text)
		mount_matrix_parse(text, &matrix);
	/* sensors.conf keeps a gyroscope's hand, whereas a quirk is taken as it stands. */
	if (angular && mount_matrix_determinant(&matrix) < 0)
		matrix = mount_matrix_negate(&matrix);
	matrix = mount_matrix_multiply(turn, &matrix);
	if (!angular || mount_matrix_determinant(&matrix) > 0)
		mount_matrix_format(&matrix, result->configured);
	result->section = config_get(config, sensor->id, "mount_matrix") ? sensor->id
			  : config_get(config, sensor->type_name, "mount_matrix")
				  ? sensor->type_name
				  : sensor_type_find(result->kind->type)->name;

	int error = read_driver_matrix(guide, sensor, &driver);

	result->from_chip = mount_matrix_multiply(&matrix, &driver);
	return error
		       ?: finding_describe(guide, sensor, "mount_matrix",
					   mount_matrix_format(&result->from_chip, cells),
					   &result->finding);
}

static void format_match(const struct handset_sensor *sensor, char match[static TEXT_MAX])
{
	const char *id = text_after(sensor->id, "iio:");
	char chip[sizeof(sensor->name)];

	if (!id) {
		text_copy(match, TEXT_MAX,
			  text_after(sensor->id, "ssc:")
				  ? "SUBSYSTEM==\"misc\", KERNEL==\"fastrpc-*\""
				  : "ENV{IIO_SENSOR_PROXY_TYPE}==\"*accel*\"");
		return;
	}

	/* Both the id and the name begin with the chip's, which comes from the device. */
	text_format(chip, sizeof(chip), "%.*s", (int)strcspn(id, ":"), sensor->name);
	for (char *at = chip; *at; at++)
		if (!isalnum((unsigned char)*at) && !strchr(" _-.", *at))
			*at = '?';
	text_format(match, TEXT_MAX, "SUBSYSTEM==\"iio|input\", ATTRS{name}==\"%s*\"", chip);
}

static void format_udev(const struct result *result, char matrix[static MOUNT_MATRIX_TEXT_MAX],
			char rule[static 3 * TEXT_MAX])
{
	struct mount_matrix udev = mount_matrix_multiply(&android_to_udev, &result->from_chip);
	char match[TEXT_MAX];

	format_match(result->sensor, match);
	text_format(rule, 3 * (size_t)TEXT_MAX, "%s, ENV{ACCEL_MOUNT_MATRIX}=\"%s\"", match,
		    mount_matrix_format(&udev, matrix));
}

static void print_text(const struct result *results, size_t count)
{
	char matrix[MOUNT_MATRIX_TEXT_MAX], rule[3 * TEXT_MAX];

	printf("# For %s%s\n", config_path ?: CONFIG_DEFAULT_PATH,
	       count > 1 ? ":" : ". A gyroscope on the same chip needs the same line.");
	for (const struct result *result = results; result < results + count; result++)
		if (*result->configured)
			printf("[%s]\nmount_matrix = %s\n\n", result->section, result->configured);
		else
			puts("# The gyroscope is left-handed, which only its quirk can mend.\n");
	puts("# Or instead, as quirks, which --save installs and the project welcomes:");
	for (const struct result *result = results; result < results + count; result++)
		puts(result->finding.text);
	format_udev(results, matrix, rule);
	printf("# Or for the accelerometer, in /etc/udev/rules.d/81-accelerometer.rules:\n%s\n",
	       rule);
}

static void print_json(const struct result *results, size_t count)
{
	char matrix[MOUNT_MATRIX_TEXT_MAX], rule[3 * TEXT_MAX];
	struct json_object *report = json_object_new_object();

	for (const struct result *result = results; result < results + count; result++) {
		struct json_object *part = result == results ? report : json_object_new_object();

		report_string(part, "sensor", result->sensor->id);
		report_string(part, "section", result->section);
		if (*result->configured)
			report_string(part, "mount_matrix", result->configured);
		report_string(part, "quirk", result->finding.text);
		if (part != report)
			json_object_object_add(report, result->kind->name, part);
	}
	format_udev(results, matrix, rule);
	report_string(report, "udev_matrix", matrix);
	report_string(report, "udev_rule", rule);
	report_print(report);
}

static int orient(struct guide *guide, const struct config *config)
{
	const char *configured = config_get(config, "virtual", "hemisphere");
	struct mounting_search mounting = { .seconds = seconds };
	struct result results[AXES_SENSORS];
	size_t count = 0;

	mounting.hemisphere = hemisphere_from_choice(
		hemisphere < 0 && configured ? !strcasecmp(configured, "south") : hemisphere);

	int error = find_sensors(guide, &mounting) ?: mounting_measure(&mounting, guide);

	for (const struct kind *kind = kinds; kind < kinds + AXES_SENSORS && !error; kind++) {
		if (!mounting.found[kind->sensor])
			continue;
		results[count] = (struct result){ kind, &mounting.sensors[kind->sensor] };
		error = work_out(&results[count++], guide, config, &mounting.turns[kind->sensor]);
	}
	if (error || !count)
		return error;
	(report_as_json ? print_json : print_text)(results, count);
	for (size_t i = 0; i < count && save && !error; i++)
		error = finding_save(&results[i].finding, config_path);
	return error;
}

static int run(int count, char **operands)
{
	struct config *config = NULL;
	struct guide guide;
	int result = guide_open(&guide);

	if (result)
		return result;
	if (config_path || !access(CONFIG_DEFAULT_PATH, F_OK))
		result = config_load(config_path ?: CONFIG_DEFAULT_PATH, &config);
	result = result ?: orient(&guide, config);
	config_free(config);
	guide_close(&guide);
	return result;
}

static const struct flag flags[] = {
	FLAG_STRING("config", "FILE", &config_path,
		    "The service's configuration, if not the usual one"),
	FLAG_DOUBLE("seconds", "S", &seconds, 0.1, 3600, "Give up on a step after this long (60)"),
	FLAG_CHOICE("hemisphere", "north|south", &hemisphere,
		    "Where you are, which settles the magnetometer's sign"),
	FLAG_BOOL("poses-only", &poses_only, "Find only the accelerometer's matrix"),
	FLAG_BOOL("save", &save, "Save the matrices as local quirks"),
};

const struct command sensors_orient_command = {
	.name = "orient",
	.summary = "Find the mount matrix of each motion sensor",
	.details =
		"Use it when the screen or the compass turns the wrong way. Three poses place the\n"
		"accelerometer, and a few turns the gyroscope and the magnetometer. It prints the\n"
		"matrices as configuration, as quirks and as a udev rule. Only --save changes anything.",
	.example = "handset sensors orient\nsudo handset sensors orient --hemisphere south --save",
	COMMAND_FLAGS(flags),
	.run = run,
};
