#include <inttypes.h>
#include <stdio.h>

#include "cli/report.h"
#include "cli/sensors/commands.h"
#include "cli/sensors/survey.h"
#include "motion/gestures/steps.h"
#include "sensors/recording/options.h"

#define LEAST_RATE_HZ 8
#define ACCELEROMETER RECORDING_BIT(RECORDING_ACCELEROMETER)

static int count_steps(const char *path, struct steps *steps)
{
	struct survey survey = { path, ACCELEROMETER, LEAST_RATE_HZ };
	struct recording *recording;
	struct recording_row row;

	recording_flags.unwanted = ~ACCELEROMETER;

	int result = recording_open_with(path, ACCELEROMETER, &recording_flags, &recording);

	if (result)
		return result;
	while ((result = recording_read(recording, &row)) > 0) {
		survey_add(&survey, &row);
		if (row.present & ACCELEROMETER)
			steps_update(steps, row.time_ns,
				     vec3_load(row.values[RECORDING_ACCELEROMETER]));
	}
	recording_close(recording);
	if (!result)
		survey_check_units(&survey);
	return result;
}

static int run(int count, char **operands)
{
	struct steps steps = { 0 };
	int result = recording_flags_check() ?: count_steps(operands[0], &steps);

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

static const struct flag flags[] = { RECORDING_FLAGS };

const struct command sensors_steps_command = {
	.name = "steps",
	.operands = "FILE",
	.summary = "Count the steps in a recording",
	.details =
		"FILE is CSV with the columns t (seconds) and ax, ay, az (m/s²), or what a recording\n"
		"app exports: a file, a folder or a zip archive.",
	.example = "handset sensors steps walk.csv.gz\n"
		   "handset sensors steps log.csv --column accelerometer=2,3,4 --sample-rate 50",
	COMMAND_FLAGS(flags),
	.min_operands = 1,
	.max_operands = 1,
	.run = run,
};
