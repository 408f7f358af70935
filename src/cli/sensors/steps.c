#include <inttypes.h>
#include <stdio.h>

#include "base/log.h"
#include "cli/report.h"
#include "cli/sensors/commands.h"
#include "motion/gestures/steps.h"
#include "sensors/recording/recording.h"

#define LONGEST_PERIOD_NS (NS_PER_S / 8)
#define ACCELEROMETER RECORDING_BIT(RECORDING_ACCELEROMETER)

/* What the samples were like, so that wrong units do not pass for a phone that lay still. */
struct survey {
	uint64_t samples, close, heavy;
	int64_t last_ns;
};

static void survey_add(struct survey *survey, int64_t time_ns, struct vec3 acceleration)
{
	survey->close += survey->samples++ && time_ns - survey->last_ns <= LONGEST_PERIOD_NS;
	survey->heavy += !vec3_within(acceleration, STANDARD_GRAVITY / 2) &&
			 vec3_within(acceleration, ACCELERATION_MAX);
	survey->last_ns = time_ns;
}

static void survey_warn(const struct survey *survey, const char *path)
{
	if (!survey->samples)
		log_warning("%s has no accelerometer samples", path);
	else if (survey->close < (survey->samples - 1) / 2)
		log_warning("%s has under 8 samples a second, too few for steps; is t in seconds?",
			    path);
	else if (survey->heavy < survey->samples / 2)
		log_warning("%s shows no gravity; are ax, ay, az in m/s², with gravity included?",
			    path);
}

static int count_steps(const char *path, struct steps *steps)
{
	struct recording *recording;
	struct recording_row row;
	struct survey survey = { 0 };
	int result = recording_open(path, ACCELEROMETER, &recording);

	if (result)
		return result;
	while ((result = recording_read(recording, &row)) > 0) {
		struct vec3 acceleration = vec3_load(row.values[RECORDING_ACCELEROMETER]);

		if (row.present & ACCELEROMETER) {
			survey_add(&survey, row.time_ns, acceleration);
			steps_update(steps, row.time_ns, acceleration);
		}
	}
	recording_close(recording);
	if (!result)
		survey_warn(&survey, path);
	return result;
}

static int run(int count, char **operands)
{
	struct steps steps = { 0 };
	int result = count_steps(operands[0], &steps);

	if (result)
		return result;
	if (report_as_json) {
		struct json_object *report = json_object_new_object();

		report_uint(report, "steps", steps.count);
		report_print(report);
	} else {
		printf("%" PRIu64 "\n", steps.count);
	}
	return 0;
}

const struct command sensors_steps_command = {
	.name = "steps",
	.operands = "FILE",
	.summary = "Count the steps in a recording",
	.details =
		"FILE is CSV, plain or gzip, with the columns t (seconds) and ax, ay, az (m/s²).",
	.example = "handset sensors steps walk.csv.gz",
	.min_operands = 1,
	.max_operands = 1,
	.run = run,
};
