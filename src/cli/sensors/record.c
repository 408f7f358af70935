#include <errno.h>
#include <string.h>

#include "base/log.h"
#include "cli/report.h"
#include "cli/sensors/commands.h"
#include "cli/sensors/recorder.h"
#include "cli/sensors/session.h"

static const int32_t usual[] = {
	HANDSET_SENSOR_ACCELEROMETER,
	HANDSET_SENSOR_GYROSCOPE,
	HANDSET_SENSOR_MAGNETIC_FIELD,
};

static double rate_hz = 200, seconds;
static int64_t events_left;
static bool exact;

static int add_sample(void *recorder, const struct handset_event *event, size_t sensor_index)
{
	return recorder_add(recorder, event, sensor_index) ?: !--events_left;
}

static void report_rows(const char *path, int64_t rows)
{
	struct json_object *result = json_object_new_object();

	report_string(result, "file", path);
	report_int(result, "rows", rows);
	report_print(result);
}

static int run(int count, char **operands)
{
	autosession struct session session = { 0 };
	const char *path = operands[0];
	struct recorder *recorder = NULL;
	int error = session_open_with(&session, count - 1, operands + 1, usual, ARRAY_SIZE(usual));

	if (!error)
		error = session_subscribe(&session, rate_hz, 0);
	if (!error)
		error = recorder_open(path, session.sensors, session.count, exact, &recorder);
	if (error)
		return error;
	if (!seconds && !events_left)
		log_info("recording; stop with Ctrl-C");
	error = session_listen(&session, seconds,
			       &(struct session_listener){ add_sample, .data = recorder });

	int64_t rows = recorder_close(recorder);

	if (error || rows < 0)
		return -EIO;
	if (!rows)
		return log_fail(
			-ENODATA,
			"no sample came\nSee what the sensors are doing with 'handset sensors dump'.");
	if (strcmp(path, "-") != 0)
		report_rows(path, rows);
	return 0;
}

static const struct flag flags[] = {
	FLAG_DOUBLE("rate", "HZ", &rate_hz, 0.001, 100000, "Samples a second (200)"),
	FLAG_DOUBLE("seconds", "S", &seconds, 0.001, SESSION_MAX_SECONDS, "Stop after S seconds"),
	FLAG_INT("count", "N", &events_left, 1, 1e15, "Stop after N events in all"),
	FLAG_BOOL("exact", &exact, "Keep each sample's own time, leaving other cells empty"),
};

const struct command sensors_record_command = {
	.name = "record",
	.operands = "FILE [TYPE]...",
	.summary = "Record sensors as CSV, compressed if FILE ends in .gz",
	.details =
		"Without a TYPE it records the accelerometer, gyroscope and magnetometer: a row for each\n"
		"gyroscope sample, with the latest sample of the other two.",
	.example = "handset sensors record walk.csv.gz --seconds 30",
	COMMAND_FLAGS(flags),
	.min_operands = 1,
	.max_operands = OPERANDS_ANY,
	.run = run,
};
