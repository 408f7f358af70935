#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

#include "base/log.h"
#include "cli/report.h"
#include "cli/sensors/commands.h"
#include "cli/sensors/survey.h"
#include "motion/fusion.h"
#include "sensors/recording/options.h"

#define LEAST_RATE_HZ 2

static bool no_magnetometer, no_gyroscope, with_accuracy;
static int hemisphere = -1;

/* In the order in which the filter wants the readings of one time. */
static const struct input {
	enum recording_channel channel;
	void (*feed)(struct fusion *fusion, int64_t time_ns, struct vec3 reading);
	const char *columns;
	const char *flag; /* that leaves it out */
} inputs[] = {
	{ RECORDING_GYROSCOPE, fusion_feed_gyroscope, "gx, gy, gz", "--no-gyro" },
	{ RECORDING_ACCELEROMETER, fusion_feed_accelerometer, "ax, ay, az" },
	{ RECORDING_MAGNETOMETER, fusion_feed_magnetometer, "mx, my, mz", "--no-mag" },
};

static unsigned int used_channels(void)
{
	return RECORDING_BIT(RECORDING_ACCELEROMETER) |
	       (no_gyroscope ? 0 : RECORDING_BIT(RECORDING_GYROSCOPE)) |
	       (no_magnetometer ? 0 : RECORDING_BIT(RECORDING_MAGNETOMETER));
}

static int check_columns(const struct recording *recording, const char *path)
{
	for (const struct input *input = inputs; input < inputs + ARRAY_SIZE(inputs); input++)
		if (used_channels() & ~recording_channels(recording) &
		    RECORDING_BIT(input->channel))
			return log_fail(-EINVAL,
					"%s: the header lacks the columns %s; %s does without them",
					path, input->columns, input->flag);
	return 0;
}

static void feed(struct fusion *fusion, const struct recording_row *row, struct survey *survey)
{
	for (const struct input *input = inputs; input < inputs + ARRAY_SIZE(inputs); input++)
		if (row->present & survey->channels & RECORDING_BIT(input->channel))
			input->feed(fusion, row->time_ns, vec3_load(row->values[input->channel]));
	survey_add(survey, row);
}

static float upward_field(const struct fusion *fusion)
{
	if (no_magnetometer || fusion_mag_accuracy(fusion) < MOTION_ACCURACY_MEDIUM)
		return 0;
	return vec3_dot(fusion_field(fusion), fusion_gravity(fusion)) / STANDARD_GRAVITY;
}

/* Sensors that disagree about turns give no north, however sure of it the filter is. */
static void print_accuracy(const struct fusion *fusion, const struct survey *survey)
{
	bool sound = !axes_fault(&survey->axes);

	printf(report_as_json ? ",\"heading_error\":%.1f,\"accuracy\":%d" : ",%.1f,%d",
	       sound ? DEGREES(fusion_heading_error(fusion)) : 180,
	       sound ? (int)fusion_mag_accuracy(fusion) : 0);
}

static void print_row(int64_t time_ns, const struct fusion *fusion, const struct survey *survey)
{
	uint64_t microseconds =
		((time_ns < 0 ? -(uint64_t)time_ns : (uint64_t)time_ns) + 500) / 1000;
	struct quat q = fusion_orientation(fusion);

	printf(report_as_json ? "{\"t\":%s%" PRIu64 ".%06" PRIu64
				",\"qw\":%.6f,\"qx\":%.6f,\"qy\":%.6f,\"qz\":%.6f"
			      : "%s%" PRIu64 ".%06" PRIu64 ",%.6f,%.6f,%.6f,%.6f",
	       time_ns < 0 ? "-" : "", microseconds / 1000000, microseconds % 1000000, q.w, q.x,
	       q.y, q.z);
	if (with_accuracy)
		print_accuracy(fusion, survey);
	puts(report_as_json ? "}" : "");
}

/*
 * Where the sensors have times of their own, each of the leading sensor's samples gets a row. That
 * waits until a sensor comes round again, so that it has all the samples of the same moment.
 */
static int fuse_rows(struct recording *recording, struct fusion *fusion, struct survey *survey)
{
	unsigned int lead =
		RECORDING_BIT(no_gyroscope ? RECORDING_ACCELEROMETER : RECORDING_GYROSCOPE);
	struct recording_row row = { 0 };
	int64_t time_ns = 0;
	unsigned int fed = 0;
	bool waiting = false;
	int result = 0;

	while (!ferror(stdout)) {
		result = recording_read(recording, &row);
		if (waiting && (result <= 0 || row.present & fed)) {
			print_row(time_ns, fusion, survey);
			waiting = false;
			fed = 0;
		}
		if (result <= 0)
			break;
		feed(fusion, &row, survey);
		fed |= row.present;
		if (!recording_is_merged(recording)) {
			print_row(row.time_ns, fusion, survey);
		} else if (row.present & lead) {
			time_ns = row.time_ns;
			waiting = true;
		}
	}
	return result;
}

static int fuse(struct recording *recording, const char *path)
{
	struct survey survey = { path, used_channels(), LEAST_RATE_HZ, .orienting = true,
				 .hemisphere = hemisphere_from_choice(hemisphere) };
	struct fusion fusion;
	int result = check_columns(recording, path);

	if (result)
		return result;
	fusion_init(&fusion);
	if (!report_as_json)
		puts(with_accuracy ? "t,qw,qx,qy,qz,heading_error,accuracy" : "t,qw,qx,qy,qz");
	result = fuse_rows(recording, &fusion, &survey);
	if (!result && survey_check_units(&survey))
		survey_check_axes(&survey, upward_field(&fusion));
	return MIN(result, 0);
}

static int run(int count, char **operands)
{
	struct recording *recording = NULL;
	int result = recording_flags_check();

	recording_flags.unwanted = ~used_channels();
	result = result
			 ?: recording_open_with(operands[0], RECORDING_BIT(RECORDING_ACCELEROMETER),
						&recording_flags, &recording);
	result = result ?: fuse(recording, operands[0]);
	recording_close(recording);
	return result;
}

static const struct flag flags[] = {
	FLAG_BOOL("no-mag", &no_magnetometer,
		  "Do without the magnetometer; north is then arbitrary"),
	FLAG_BOOL("no-gyro", &no_gyroscope, "Do without the gyroscope, like a plain compass"),
	FLAG_BOOL("accuracy", &with_accuracy,
		  "Add the 95% heading error in degrees, and the accuracy from 0 to 3"),
	FLAG_CHOICE("hemisphere", "north|south", &hemisphere,
		    "Where it was recorded, to check the sensors' signs"),
	RECORDING_FLAGS,
};

const struct command sensors_fuse_command = {
	.name = "fuse",
	.operands = "FILE",
	.summary = "Compute the orientation for each row of a recording",
	.details =
		"FILE is CSV, plain or gzip, with the columns t (seconds), ax, ay, az (m/s²),\n"
		"gx, gy, gz (rad/s) and mx, my, mz (µT), or what a recording app exports: a file,\n"
		"a folder or a zip archive. The sensors need not be calibrated.\n"
		"The result is CSV with the columns t, qw, qx, qy, qz: the quaternion that rotates\n"
		"the device's frame to East-North-Up.",
	.example = "handset sensors fuse walk.csv.gz > orientation.csv",
	COMMAND_FLAGS(flags),
	.min_operands = 1,
	.max_operands = 1,
	.run = run,
};
