/* A heading with the version, then a line for each sensor: its texts and numbers, between tabs. */
#include "sensors/frontends/hal/last_run.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "base/text_file.h"

#define FILE_NAME "sensor-list"
#define HEADING "handset sensor list "
#define VERSION 1
#define LINE_BYTES 512

struct cells {
	char *rest;
	bool bad;
};

static void take_text(struct cells *cells, char *out, size_t size)
{
	const char *cell = strsep(&cells->rest, "\t");

	cells->bad |= !cell || !text_copy(out, size, cell);
}

static int64_t take_integer(struct cells *cells, int64_t min, int64_t max)
{
	int64_t value = 0;

	cells->bad |= text_to_int(strsep(&cells->rest, "\t") ?: "", min, max, &value) < 0;
	return value;
}

static float take_real(struct cells *cells)
{
	double value = 0;

	cells->bad |= text_to_double(strsep(&cells->rest, "\t") ?: "", -1e38, 1e38, &value) < 0;
	return (float)value;
}

static bool parse_sensor(char *line, struct handset_sensor *sensor)
{
	struct cells cells = { line };

	*sensor = (struct handset_sensor){ 0 };
	take_text(&cells, sensor->id, sizeof(sensor->id));
	take_text(&cells, sensor->type_name, sizeof(sensor->type_name));
	take_text(&cells, sensor->name, sizeof(sensor->name));
	take_text(&cells, sensor->vendor, sizeof(sensor->vendor));
	sensor->type = (int32_t)take_integer(&cells, 1, INT32_MAX);
	sensor->reporting = (int32_t)take_integer(&cells, 0, HANDSET_REPORTING_SPECIAL);
	sensor->flags = (uint32_t)take_integer(&cells, 0, UINT32_MAX);
	sensor->version = (int32_t)take_integer(&cells, INT32_MIN, INT32_MAX);
	sensor->min_period_ns = take_integer(&cells, 0, INT64_MAX);
	sensor->max_period_ns = take_integer(&cells, 0, INT64_MAX);
	sensor->fifo_reserved_events = (uint32_t)take_integer(&cells, 0, UINT32_MAX);
	sensor->fifo_max_events = (uint32_t)take_integer(&cells, 0, UINT32_MAX);
	sensor->max_range = take_real(&cells);
	sensor->resolution = take_real(&cells);
	sensor->power_ma = take_real(&cells);
	return !cells.bad && *sensor->id;
}

static double writable(float value)
{
	return fabsf(value) < 1e38f ? value : 0;
}

static size_t format_sensor(char out[static LINE_BYTES], const struct handset_sensor *sensor)
{
	text_format(out, LINE_BYTES,
		    "%s\t%s\t%s\t%s\t%d\t%d\t%u\t%d\t%" PRId64 "\t%" PRId64
		    "\t%u\t%u\t%.9g\t%.9g\t%.9g\n",
		    sensor->id, sensor->type_name, sensor->name, sensor->vendor, sensor->type,
		    sensor->reporting, sensor->flags, sensor->version, sensor->min_period_ns,
		    sensor->max_period_ns, sensor->fifo_reserved_events, sensor->fifo_max_events,
		    writable(sensor->max_range), writable(sensor->resolution),
		    writable(sensor->power_ma));
	return strlen(out);
}

bool last_run_has(const struct last_run *run, const char *id)
{
	for (size_t i = 0; i < run->count; i++)
		if (!strcmp(run->sensors[i].id, id))
			return true;
	return false;
}

static const char *parse_file(struct last_run *run, struct text_file *file)
{
	int64_t version;
	char *line;
	int result = text_file_read_line(file, &line);

	if (result <= 0 || text_to_int(text_after(line, HEADING) ?: "", 1, INT32_MAX, &version))
		return "this is no list of sensors";
	run->is_newer = version > VERSION;
	if (run->is_newer)
		return "a later version of Handset wrote this";
	while ((result = text_file_read_line(file, &line)) > 0) {
		if (!*text_trim(line))
			continue;
		if (run->count == HUB_MAX_SENSORS || !parse_sensor(line, &run->sensors[run->count]))
			return "this describes no sensor";
		run->count += !last_run_has(run, run->sensors[run->count].id);
	}
	return result ? text_file_strerror(result) : NULL;
}

void last_run_load(struct last_run *run, const char *directory)
{
	struct text_file *file;
	char path[PATH_MAX];

	run->count = 0;
	run->is_newer = false;
	text_format(path, sizeof(path), "%s/" FILE_NAME, directory);

	int error = text_file_open(path, LINE_BYTES, &file);

	if (error) {
		if (error != -ENOENT)
			log_warning("cannot read %s: %s", path, strerror(-error));
		return;
	}

	const char *cause = parse_file(run, file);

	if (cause) {
		log_warning("%s, line %lu: %s; going on as in a first run", path,
			    text_file_line_number(file), cause);
		run->count = 0;
	}
	text_file_close(file);
}

void last_run_save(const struct last_run *run, const char *directory)
{
	autofree char *text = malloc((run->count + 1) * LINE_BYTES);
	char path[PATH_MAX];

	if (!text || run->is_newer)
		return;
	text_format(text, LINE_BYTES, HEADING "%d\n", VERSION);

	size_t length = strlen(text);

	for (size_t i = 0; i < run->count; i++)
		length += format_sensor(text + length, &run->sensors[i]);
	text_format(path, sizeof(path), "%s/" FILE_NAME, directory);

	int error = directory_create(directory, 0700) ?: file_replace(path, text, length, 0600);

	if (error)
		log_limited("cannot save %s: %s\nSensors that start late will not be in the list.",
			    path, strerror(-error));
}
