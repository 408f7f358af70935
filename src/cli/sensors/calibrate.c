/*
 * The service learns and keeps the calibration, as it does in ordinary use. This keeps its filter
 * running, leads the user through the movements that teach it fastest, and shows what it learnt.
 */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/log.h"
#include "base/text.h"
#include "cli/report.h"
#include "cli/sensors/commands.h"
#include "cli/sensors/guide.h"
#include "cli/sensors/near_level.h"
#include "motion/accel_calibrator.h"
#include "motion/mag_calibrator.h"

#define STILL_S 5
#define COVERAGE_WANTED 0.7f
#define FACES 6
#define ASK_INTERVAL_NS (250 * NS_PER_MS)

union progress {
	struct hold hold;
	struct mag_calibrator magnetometer;
	struct accel_calibrator accelerometer;
};

static double seconds = 120;
static bool save;
static const char *config_path;

static float feed_stillness(union progress *progress, const struct handset_event *event)
{
	return hold_update(&progress->hold, event) / STILL_S;
}

static void start_coverage(union progress *progress)
{
	mag_calibrator_init(&progress->magnetometer, NULL);
}

static float feed_coverage(union progress *progress, const struct handset_event *event)
{
	mag_calibrator_feed(&progress->magnetometer, vec3_load(event->values));
	return progress->magnetometer.coverage;
}

static void start_faces(union progress *progress)
{
	accel_calibrator_init(&progress->accelerometer, NULL);
}

static float feed_faces(union progress *progress, const struct handset_event *event)
{
	accel_calibrator_feed(&progress->accelerometer, event->timestamp_ns,
			      vec3_load(event->values));
	return (float)__builtin_popcount(progress->accelerometer.faces) / FACES;
}

static const struct stage {
	const char *name, *type_name;
	const char *watched; /* the input whose samples show the progress */
	const char *instruction, *label, *advice;
	void (*start)(union progress *progress);
	float (*feed)(union progress *progress, const struct handset_event *event);
	float enough;
} stages[] = {
	{ "gyroscope", "gyroscope", "accelerometer", "Lay the phone on a table and leave it alone.",
	  "still", "Try a surface that does not vibrate, or stand it on an edge.", NULL,
	  feed_stillness, 1 },
	{ "magnetometer", "magnetic_field", "magnetometer",
	  "Away from metal, turn the phone slowly until every side has faced every way.",
	  "coverage",
	  "Move away from magnets, loudspeakers and steel, and turn it about all three axes.",
	  start_coverage, feed_coverage, COVERAGE_WANTED },
	{ "accelerometer", "accelerometer", "accelerometer",
	  "Rest the phone for two seconds on its back, its glass and each of its four edges.",
	  "sides", "Lean it against something, so that it is quite still on each side.",
	  start_faces, feed_faces, 1 },
};

/* An input of the service's filter, as its dump describes it. */
struct input {
	char id[sizeof(((struct handset_sensor *)0)->id)], accuracy[16];
	bool running;
	const char *values; /* the lines below */
};

/* -ENOENT, which is not logged, if the phone has no such sensor. */
static int look_up_input(struct guide *guide, const char *name, struct input *input)
{
	char start[32], line[256];
	const char *text, *bar;

	text_format(start, sizeof(start), "  %s: ", name);

	int result = guide_look_up(guide, "\nFusion state:\n", start, &text);

	if (result || !text)
		return result ?: -ENOENT;
	input->values = text + strcspn(text, "\n");
	text_format(line, sizeof(line), "%.*s", (int)(input->values - text), text);
	bar = strstr(line, " | ");
	text = strstr(line, "| calibration ");
	if (!bar || !text || sscanf(text, "| calibration %15[a-z]", input->accuracy) != 1)
		return -ENOENT;
	text_format(input->id, sizeof(input->id), "%.*s", (int)(bar - line), line);
	input->running = !text_after(bar, " | off");
	return 0;
}

static bool is_accurate(const struct input *input)
{
	return !strcmp(input->accuracy, "medium") || !strcmp(input->accuracy, "high");
}

/* Each of the lines holds a name and numbers. */
static void report_input(struct json_object *report, const struct input *input)
{
	const char *text = input->values;

	report_string(report, "sensor", input->id);
	report_string(report, "accuracy", input->accuracy);
	while ((text = text_after(text, "\n    "))) {
		char line[256], *rest = line;
		size_t length = strcspn(text, "\n");
		double value;

		text_format(line, sizeof(line), "%.*s", (int)length, text);
		text += length;

		struct json_object *array = report_array(report, strsep(&rest, " "));

		while (rest && !text_to_double(strsep(&rest, " "), -FIELD_MAX, FIELD_MAX, &value))
			report_float(array, NULL, (float)value);
	}
}

/* Returns once the user has done enough and the service is sure of the result. */
static int watch(struct guide *guide, const struct stage *stage, struct input *input, float *share)
{
	int64_t deadline_ns = clock_now_ns() + (int64_t)(seconds * 1e9), ask_ns = 0;
	union progress progress = { 0 };
	struct handset_event event;
	int result;

	if (stage->start)
		stage->start(&progress);
	while (!(result = guide_read(guide, deadline_ns, &event))) {
		*share = stage->feed(&progress, &event);
		guide_show_progress(guide, stage->label, *share);
		if (*share < stage->enough || event.timestamp_ns < ask_ns)
			continue;
		ask_ns = event.timestamp_ns + ASK_INTERVAL_NS;
		result = look_up_input(guide, stage->name, input);
		if (result || is_accurate(input))
			break;
	}
	guide_end_progress(guide);
	return result;
}

static int run_stage(struct guide *guide, const struct stage *stage, struct json_object *report)
{
	struct input input;
	float share = 0;
	int result = look_up_input(guide, stage->watched, &input) ?: guide_watch(guide, input.id);

	if (!result) {
		fprintf(stderr, "Calibrating the %s. %s\n", stage->name, stage->instruction);
		result = watch(guide, stage, &input, &share);
	}
	if (result == -ENOENT)
		return log_fail(result,
				"cannot calibrate the %s: a sensor that it takes is missing",
				stage->name);
	if (result == -ETIMEDOUT)
		return log_fail(result, "the %s is not calibrated after %g s (%s %.0f%%)\n%s",
				stage->name, seconds, stage->label, 100 * MIN(share, 1),
				stage->advice);
	if (result)
		return result;

	struct json_object *entry = report_object(report, stage->name);

	report_input(entry, &input);
	if (stage->enough < 1)
		report_int(entry, "coverage_percent", (int)(100 * share));
	return 0;
}

/* Any of the virtual sensors may be the only one that uses some input. */
static int start_filter(struct guide *guide)
{
	const struct handset_sensor *sensors;
	int result = 0;

	for (int i = 0; !result && i < handset_list(guide->session.handset, &sensors); i++)
		if (sensors[i].flags & HANDSET_FLAG_VIRTUAL &&
		    (sensors[i].reporting == HANDSET_REPORTING_CONTINUOUS ||
		     sensors[i].type == HANDSET_SENSOR_DEVICE_ORIENTATION))
			result = handset_subscribe(guide->session.handset, sensors[i].handle,
						   NS_PER_S, 0);
	return result ? session_fail(result, "start the filter") : 0;
}

/* 1 if the service calibrates this sensor; else 0, or an error if the user named it. */
static int check_stage(struct guide *guide, const struct stage *stage, bool named)
{
	struct input input;
	int result = look_up_input(guide, stage->name, &input);

	if (result == -ENOENT)
		return named ? log_fail(result, "the service has no %s", stage->name) : 0;
	if (result || input.running)
		return result ?: 1;
	log_write(
		named ? LOG_LEVEL_ERROR : LOG_LEVEL_WARNING,
		"no virtual sensor is reading the %s\n"
		"Turn privacy off or, if the hardware does its own fusion, set prefer = handset in "
		"[virtual].",
		stage->name);
	return named ? -EOPNOTSUPP : 0;
}

static int run_stages(struct guide *guide, unsigned int named, struct json_object *report)
{
	int result = start_filter(guide);

	for (size_t i = 0; i < ARRAY_SIZE(stages) && !result; i++) {
		if (named && !(named & 1u << i))
			continue;
		result = check_stage(guide, &stages[i], named);
		if (result > 0)
			result = run_stage(guide, &stages[i], report);
	}
	if (!result && !json_object_object_length(report))
		return log_fail(-ENODEV,
				"there is no sensor to calibrate\nSee handset sensors list.");
	return result;
}

static unsigned int stage_bit(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(stages); i++)
		if (!strcasecmp(name, stages[i].name) || !strcasecmp(name, stages[i].type_name))
			return 1u << i;
	return 0;
}

static int run(int count, char **operands)
{
	unsigned int named = 0;
	bool proximity = false;
	struct guide guide;

	for (int i = 0; i < count; i++) {
		if (!strcasecmp(operands[i], "proximity"))
			proximity = true;
		else if (stage_bit(operands[i]))
			named |= stage_bit(operands[i]);
		else
			return command_misuse(
				"'%s' is not gyroscope, magnetometer or accelerometer, nor proximity",
				operands[i]);
	}
	if (save && !proximity)
		return command_misuse(
			"--save is for proximity: the service keeps the rest by itself");

	int result = guide_open(&guide);

	if (result)
		return result;

	struct json_object *report = json_object_new_object();

	if (named || !proximity)
		result = run_stages(&guide, named, report);
	if (!result && proximity)
		result = near_level_calibrate(
			&guide, &(struct near_level_options){ seconds, save, config_path }, report);
	guide_close(&guide);
	if (json_object_object_length(report))
		report_print(report);
	else
		json_object_put(report);
	return result;
}

static const struct flag flags[] = {
	FLAG_DOUBLE("seconds", "S", &seconds, 0.1, 3600,
		    "Give up on a sensor after this long (120)"),
	FLAG_BOOL("save", &save, "Keep the near level as a local quirk"),
	FLAG_STRING("config", "FILE", &config_path,
		    "The service's configuration, if not the usual one"),
};

const struct command sensors_calibrate_command = {
	.name = "calibrate",
	.operands = "[gyroscope|magnetometer|accelerometer|proximity]...",
	.summary = "Calibrate the motion sensors or proximity, step by step",
	.details =
		"The service also learns about the motion sensors in ordinary use, and keeps that in\n"
		"its state directory. This gets there in about a minute. For proximity, which has to\n"
		"be named, it finds the reading that means near and prints it as a quirk.",
	.example = "handset sensors calibrate magnetometer",
	COMMAND_FLAGS(flags),
	.max_operands = OPERANDS_ANY,
	.run = run,
};
