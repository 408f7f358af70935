#include "cli/sensors/recorder.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <zlib.h>

#include "base/cleanup.h"
#include "base/clock.h"
#include "base/log.h"
#include "cli/report.h"
#include "sensors/recording/samples.h"

/* Sensors deliver separately; this many events wait so that they can be put in order. */
#define WINDOW_EVENTS 512

/* How long shared rows are left out while a motion sensor has yet to send its first sample. */
#define FIRST_SAMPLE_WAIT_NS NS_PER_S

struct track {
	const struct sensor_type *type;
	bool shares_rows;
	bool has_sample, fresh; /* fresh: of the row being gathered */
	struct handset_event sample;
};

struct recorder {
	const char *path;
	gzFile file;
	struct track tracks[RECORDED_TYPES_MAX], *lead;
	size_t track_count;
	int64_t opened_ns, lead_since_ns, first_ns, row_ns, rows;
	bool failed;
	size_t waiting;
	struct handset_event window[WINDOW_EVENTS]; /* `sensor` holds the track's index */
};

static void write_cells(struct recorder *recorder, const struct track *track, bool filled)
{
	char text[FLOAT_TEXT_MAX];

	for (size_t i = 0; i < track->type->value_count; i++) {
		gzputc(recorder->file, ',');
		if (filled && track->type->shape == SHAPE_COUNT)
			gzprintf(recorder->file, "%" PRIu64, track->sample.count);
		else if (filled)
			gzputs(recorder->file, float_to_text(track->sample.values[i], text));
	}
}

static bool shared_row_is_due(const struct recorder *recorder)
{
	if (!recorder->lead || !recorder->lead->fresh)
		return false;
	for (size_t i = 0; i < recorder->track_count; i++)
		if (recorder->tracks[i].shares_rows && !recorder->tracks[i].has_sample)
			return recorder->row_ns - recorder->lead_since_ns > FIRST_SAMPLE_WAIT_NS;
	return true;
}

static void finish_row(struct recorder *recorder)
{
	bool shared = shared_row_is_due(recorder), filled[RECORDED_TYPES_MAX], any = false;

	for (size_t i = 0; i < recorder->track_count; i++) {
		struct track *track = &recorder->tracks[i];

		filled[i] = track->shares_rows ? shared && track->has_sample : track->fresh;
		any |= filled[i];
		track->fresh = false;
	}
	if (!any)
		return;
	if (!recorder->rows++)
		recorder->first_ns = recorder->row_ns;

	gzprintf(recorder->file, "%.9f", (double)(recorder->row_ns - recorder->first_ns) / 1e9);
	for (size_t i = 0; i < recorder->track_count; i++)
		write_cells(recorder, &recorder->tracks[i], filled[i]);
	gzputc(recorder->file, '\n');
}

static void write_oldest(struct recorder *recorder, size_t count)
{
	for (const struct handset_event *event = recorder->window; event < recorder->window + count;
	     event++) {
		struct track *track = &recorder->tracks[event->sensor];

		if (event->timestamp_ns != recorder->row_ns || track->fresh)
			finish_row(recorder);
		if (track == recorder->lead && !track->has_sample)
			recorder->lead_since_ns = event->timestamp_ns;
		recorder->row_ns = event->timestamp_ns;
		track->sample = *event;
		track->has_sample = track->fresh = true;
	}
	recorder->waiting -= count;
	memmove(recorder->window, recorder->window + count,
		recorder->waiting * sizeof(recorder->window[0]));
}

static int refuse(const struct recorder *recorder)
{
	return log_fail(-EIO, "cannot write %s: %s", recorder->path, strerror(errno));
}

int recorder_add(struct recorder *recorder, const struct handset_event *event, size_t sensor_index)
{
	struct handset_event entry = *event;
	size_t place = recorder->waiting++;

	entry.sensor = (int32_t)sensor_index;
	/* An on-change sensor's first event may carry the time of a change long ago. */
	if (recorder->tracks[sensor_index].type->reporting == HANDSET_REPORTING_ON_CHANGE)
		entry.timestamp_ns = MAX(entry.timestamp_ns, recorder->opened_ns);
	for (; place && recorder->window[place - 1].timestamp_ns > entry.timestamp_ns; place--)
		recorder->window[place] = recorder->window[place - 1];
	recorder->window[place] = entry;

	if (recorder->waiting < WINDOW_EVENTS)
		return 0;
	write_oldest(recorder, WINDOW_EVENTS / 2);
	/* Flushed, so that even a killed recorder leaves all but its last moments. */
	recorder->failed = gzflush(recorder->file, Z_SYNC_FLUSH) != Z_OK;
	return recorder->failed ? refuse(recorder) : 0;
}

static int add_track(struct recorder *recorder, const struct handset_sensor *sensor, bool exact)
{
	const struct sensor_type *type = sensor_type_find(sensor->type);

	if (!type)
		return log_fail(-EINVAL,
				"recordings have no columns for the vendor's type %s\n"
				"Use 'handset sensors stream --json' for it.",
				sensor->type_name);
	for (size_t i = 0; i < recorder->track_count; i++)
		if (recorder->tracks[i].type == type)
			return log_fail(-EINVAL, "a recording can hold only one %s", type->name);

	struct track *track = &recorder->tracks[recorder->track_count++];

	*track = (struct track){ type, .shares_rows = !exact && sample_channel(type->type) >= 0 };
	if (track->shares_rows && (!recorder->lead || type->type == HANDSET_SENSOR_GYROSCOPE))
		recorder->lead = track;
	return 0;
}

static void write_header(struct recorder *recorder)
{
	char name[COLUMN_NAME_MAX];

	gzputc(recorder->file, 't');
	for (size_t i = 0; i < recorder->track_count; i++) {
		for (size_t j = 0; j < recorder->tracks[i].type->value_count; j++) {
			sample_column_name(recorder->tracks[i].type, j, name);
			gzprintf(recorder->file, ",%s", name);
		}
	}
	gzputc(recorder->file, '\n');
}

int recorder_open(const char *path, const struct handset_sensor *sensors, size_t count, bool exact,
		  struct recorder **opened)
{
	autofree struct recorder *recorder = calloc(1, sizeof(*recorder));
	const char *extension = strrchr(path, '.');
	const char *mode = extension && !strcasecmp(extension, ".gz") ? "wbe" : "wbeT";

	if (!recorder)
		return log_fail(-ENOMEM, "out of memory");
	for (size_t i = 0; i < count; i++)
		if (add_track(recorder, &sensors[i], exact) < 0)
			return -EINVAL;
	recorder->path = path;
	recorder->opened_ns = clock_now_ns();
	recorder->file = strcmp(path, "-") ? gzopen(path, mode) : gzdopen(dup(STDOUT_FILENO), mode);
	if (!recorder->file)
		return refuse(recorder);
	write_header(recorder);
	*opened = take_pointer(recorder);
	return 0;
}

int64_t recorder_close(struct recorder *closed)
{
	autofree struct recorder *recorder = closed;

	write_oldest(recorder, recorder->waiting);
	finish_row(recorder);
	if (gzclose(recorder->file) != Z_OK && !recorder->failed)
		return refuse(recorder);
	return recorder->failed ? -EIO : recorder->rows;
}
