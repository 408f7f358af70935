#include <stdio.h>

#include "base/log.h"
#include "base/text.h"
#include "cli/report.h"
#include "cli/sensors/commands.h"
#include "cli/sensors/session.h"
#include "sensors/model/types.h"

#define ROW "%-28s %-11s %-13s %5s  "

static double to_rate(int64_t period_ns)
{
	return period_ns ? 1e9 / (double)period_ns : 0;
}

static void report_sensor(struct json_object *out, const struct handset_sensor *sensor)
{
	const struct sensor_type *type = sensor_type_find(sensor->type);

	report_int(out, "handle", sensor->handle);
	report_string(out, "type", sensor->type_name);
	report_int(out, "type_number", sensor->type);
	report_string(out, "name", sensor->name);
	report_string(out, "vendor", sensor->vendor);
	report_int(out, "version", sensor->version);
	report_string(out, "id", sensor->id);
	report_string(out, "reporting", reporting_name(sensor->reporting));
	report_bool(out, "wake_up", sensor->flags & HANDSET_FLAG_WAKE_UP);
	report_bool(out, "virtual", sensor->flags & HANDSET_FLAG_VIRTUAL);
	report_bool(out, "dynamic", sensor->flags & HANDSET_FLAG_DYNAMIC);
	report_int(out, "min_period_ns", sensor->min_period_ns);
	report_int(out, "max_period_ns", sensor->max_period_ns);
	report_int(out, "fifo_reserved_events", sensor->fifo_reserved_events);
	report_int(out, "fifo_max_events", sensor->fifo_max_events);
	report_string(out, "unit", type ? type->unit : "");
	report_float(out, "max_range", sensor->max_range);
	report_float(out, "resolution", sensor->resolution);
	report_float(out, "power_ma", sensor->power_ma);
}

static void print_row(const struct handset_sensor *sensor)
{
	char rates[32] = "-", fifo[16] = "-";

	if (sensor->min_period_ns && sensor->max_period_ns)
		text_format(rates, sizeof(rates), "%.4g-%.4g", to_rate(sensor->max_period_ns),
			    to_rate(sensor->min_period_ns));
	else if (sensor->min_period_ns)
		text_format(rates, sizeof(rates), "up to %.4g", to_rate(sensor->min_period_ns));
	if (sensor->fifo_max_events)
		text_format(fifo, sizeof(fifo), "%u", sensor->fifo_max_events);
	printf(ROW "%s (%s%s%s)\n", sensor->type_name, reporting_name(sensor->reporting), rates,
	       fifo, sensor->name, sensor->vendor,
	       sensor->flags & HANDSET_FLAG_VIRTUAL ? ", virtual" : "",
	       sensor->flags & HANDSET_FLAG_WAKE_UP ? ", wake-up" : "");
}

static int run(int operand_count, char **operands)
{
	autosession struct session session = { 0 };
	const struct handset_sensor *sensors;
	int count = session_open(&session);

	if (count < 0)
		return count;
	count = handset_list(session.handset, &sensors);
	if (count < 0)
		return session_fail(count, "list the sensors");
	if (!count)
		log_info(
			"the service has no sensors\nRun 'handset doctor' to see what is missing.");

	if (report_as_json) {
		struct json_object *list = json_object_new_array();

		for (int i = 0; i < count; i++)
			report_sensor(report_object(list, NULL), &sensors[i]);
		report_print(list);
	} else if (count) {
		printf(ROW "NAME\n", "TYPE", "REPORTING", "RATE (Hz)", "FIFO");
		for (int i = 0; i < count; i++)
			print_row(&sensors[i]);
	}
	return 0;
}

const struct command sensors_list_command = {
	.name = "list",
	.summary = "List the sensors",
	.details = "With --json it gives everything known of each, the id included.",
	.example = "handset sensors list --json",
	.run = run,
};
