#include <stdio.h>

#include "cli/report.h"
#include "cli/sensors/commands.h"
#include "cli/sensors/session.h"
#include "sensors/model/types.h"

static double rate_hz, latency_ms, seconds;
static int64_t events_left;

static void print_json(const struct handset_event *event, const char *type_name)
{
	struct json_object *line = json_object_new_object();

	report_int(line, "t", event->timestamp_ns);
	report_string(line, "type", type_name);
	report_int(line, "accuracy", event->accuracy);

	struct json_object *values = report_array(line, "values");

	if (event->type == HANDSET_SENSOR_STEP_COUNTER)
		report_uint(values, NULL, event->count);
	else
		for (size_t i = 0; i < event->value_count; i++)
			report_float(values, NULL, event->values[i]);
	report_print(line);
}

static void print_text(const struct handset_event *event, const char *type_name)
{
	const struct sensor_type *type = sensor_type_find(event->type);

	printf("%.6f  %-16s", (double)event->timestamp_ns / 1e9, type_name);
	for (size_t i = 0; i < event->value_count; i++)
		printf(" %9.*f", type && type->shape == SHAPE_COUNT ? 0 : 4, event_value(event, i));
	if (type && *type->unit)
		printf(" %s", type->unit);
	if (event->accuracy < HANDSET_ACCURACY_HIGH)
		printf("  (accuracy %d of 3)", event->accuracy);
	putchar('\n');
}

static int print_sample(void *data, const struct handset_event *event, size_t sensor_index)
{
	const struct session *session = data;

	(report_as_json ? print_json : print_text)(event, session->sensors[sensor_index].type_name);
	return !--events_left;
}

static int flush_output(void *data)
{
	return fflush(stdout) != 0;
}

static int run(int count, char **operands)
{
	autosession struct session session = { 0 };
	struct session_listener listener = { print_sample, flush_output, .data = &session };
	int error = session_open(&session);

	for (int i = 0; i < count && !error; i++)
		error = session_add(&session, operands[i]);
	if (!error)
		error = session_subscribe(&session, rate_hz, latency_ms);
	return error ?: session_listen(&session, seconds, &listener);
}

static const struct flag flags[] = {
	FLAG_DOUBLE("rate", "HZ", &rate_hz, 0.001, 100000,
		    "Samples a second; by default the fastest"),
	FLAG_DOUBLE("latency", "MS", &latency_ms, 0, 3600000,
		    "Let samples wait this long, to save power"),
	FLAG_INT("count", "N", &events_left, 1, 1e15, "Stop after N events in all"),
	FLAG_DOUBLE("seconds", "S", &seconds, 0.001, SESSION_MAX_SECONDS, "Stop after S seconds"),
};

const struct command sensors_stream_command = {
	.name = "stream",
	.operands = "TYPE...",
	.summary = "Print sensors' events as they come",
	.details = "TYPE is a type or an id from 'handset sensors list'. Times count from boot.",
	.example = "handset sensors stream accelerometer light --rate 10 --seconds 5",
	COMMAND_FLAGS(flags),
	.min_operands = 1,
	.max_operands = OPERANDS_ANY,
	.run = run,
};
