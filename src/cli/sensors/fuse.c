#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

#include "base/log.h"
#include "cli/report.h"
#include "cli/sensors/commands.h"
#include "motion/fusion.h"
#include "sensors/recording/recording.h"

static bool no_magnetometer, no_gyroscope;

/* In the order in which the filter wants the readings of one time. */
static const struct input {
	enum recording_channel channel;
	void (*feed)(struct fusion *fusion, int64_t time_ns, struct vec3 reading);
	float least, most; /* the length of an ordinary reading */
	const char *columns, *unit;
	const char *flag; /* that leaves it out */
	const bool *left_out;
} inputs[] = {
	{ RECORDING_GYROSCOPE, fusion_feed_gyroscope, 0, 15, "gx, gy, gz", "rad/s", "--no-gyro",
	  &no_gyroscope },
	{ RECORDING_ACCELEROMETER, fusion_feed_accelerometer, 4, 100, "ax, ay, az",
	  "m/s², with gravity included" },
	{ RECORDING_MAGNETOMETER, fusion_feed_magnetometer, 5, FIELD_MAX, "mx, my, mz", "µT",
	  "--no-mag", &no_magnetometer },
};

/* What the rows were like, so that wrong units do not give wrong results in silence. */
struct survey {
	uint64_t rows, far_apart;
	uint64_t readings[ARRAY_SIZE(inputs)], odd[ARRAY_SIZE(inputs)];
	int64_t last_ns;
};

static bool used(const struct input *input)
{
	return !input->left_out || !*input->left_out;
}

static int check_columns(const struct recording *recording, const char *path)
{
	for (const struct input *input = inputs; input < inputs + ARRAY_SIZE(inputs); input++) {
		if (used(input) &&
		    !(recording_channels(recording) & RECORDING_BIT(input->channel))) {
			log_error("%s: the header lacks the columns %s; %s does without them", path,
				  input->columns, input->flag);
			return -EINVAL;
		}
	}
	return 0;
}

static void feed(struct fusion *fusion, const struct recording_row *row, struct survey *survey)
{
	for (size_t i = 0; i < ARRAY_SIZE(inputs); i++) {
		const struct input *input = &inputs[i];
		struct vec3 reading = vec3_load(row->values[input->channel]);
		float length = vec3_length(reading);

		if (!used(input) || !(row->present & RECORDING_BIT(input->channel)))
			continue;
		input->feed(fusion, row->time_ns, reading);
		survey->readings[i]++;
		survey->odd[i] += !(length >= input->least && length <= input->most);
	}
	survey->far_apart +=
		survey->rows++ && !(seconds_between(survey->last_ns, row->time_ns) <= PACE_GAP_MAX);
	survey->last_ns = row->time_ns;
}

static void survey_warn(const struct survey *survey, const char *path)
{
	if (survey->far_apart > survey->rows / 2)
		log_warning("%s has under 2 rows a second; is t in seconds?", path);
	for (size_t i = 0; i < ARRAY_SIZE(inputs); i++) {
		if (used(&inputs[i]) && !survey->readings[i])
			log_warning("%s has no readings in %s", path, inputs[i].columns);
		else if (survey->odd[i] > survey->readings[i] / 4)
			log_warning("%s has many odd readings; are %s in %s?", path,
				    inputs[i].columns, inputs[i].unit);
	}
}

static void print_row(int64_t time_ns, struct quat q)
{
	uint64_t microseconds =
		((time_ns < 0 ? -(uint64_t)time_ns : (uint64_t)time_ns) + 500) / 1000;

	printf(report_as_json ? "{\"t\":%s%" PRIu64 ".%06" PRIu64
				",\"qw\":%.6f,\"qx\":%.6f,\"qy\":%.6f,\"qz\":%.6f}\n"
			      : "%s%" PRIu64 ".%06" PRIu64 ",%.6f,%.6f,%.6f,%.6f\n",
	       time_ns < 0 ? "-" : "", microseconds / 1000000, microseconds % 1000000, q.w, q.x,
	       q.y, q.z);
}

static int fuse(struct recording *recording, const char *path)
{
	struct survey survey = { 0 };
	struct recording_row row = { 0 };
	struct fusion fusion;
	int result = check_columns(recording, path);

	if (result)
		return result;
	fusion_init(&fusion);
	if (!report_as_json)
		puts("t,qw,qx,qy,qz");
	while (!ferror(stdout) && (result = recording_read(recording, &row)) > 0) {
		feed(&fusion, &row, &survey);
		print_row(row.time_ns, fusion_orientation(&fusion));
	}
	if (!result)
		survey_warn(&survey, path);
	return MIN(result, 0);
}

static int run(int count, char **operands)
{
	struct recording *recording;
	int result =
		recording_open(operands[0], RECORDING_BIT(RECORDING_ACCELEROMETER), &recording);

	if (result)
		return result;
	result = fuse(recording, operands[0]);
	recording_close(recording);
	return result;
}

static const struct flag flags[] = {
	FLAG_BOOL("no-mag", &no_magnetometer,
		  "Do without the magnetometer; north is then arbitrary"),
	FLAG_BOOL("no-gyro", &no_gyroscope, "Do without the gyroscope, like a plain compass"),
};

const struct command sensors_fuse_command = {
	.name = "fuse",
	.operands = "FILE",
	.summary = "Compute the orientation for each row of a recording",
	.details =
		"FILE is CSV, plain or gzip, with the columns t (seconds), ax, ay, az (m/s²),\n"
		"gx, gy, gz (rad/s) and mx, my, mz (µT). The sensors need not be calibrated.\n"
		"The result is CSV with the columns t, qw, qx, qy, qz: the quaternion that rotates\n"
		"the device's frame to East-North-Up.",
	.example = "handset sensors fuse walk.csv.gz > orientation.csv",
	COMMAND_FLAGS(flags),
	.min_operands = 1,
	.max_operands = 1,
	.run = run,
};
