/* The source replay:FILE. It plays from the first row whenever its first sensor is turned on. */
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "base/text.h"
#include "sensors/config/config.h"
#include "sensors/driver.h"
#include "sensors/model/desktop.h"
#include "sensors/recording/player.h"
#include "sensors/sources.h"

/* Time for a client to subscribe to its other sensors, so that it gets each from the first row. */
#define LEAD_IN_NS (250 * NS_PER_MS)

#define SETTING_MAX 256

struct track {
	struct replay *replay;
	struct sensor *sensor;
	int32_t type;
	bool enabled;

	/* Found by reading the file once, which also shows a bad cell before anybody relies on it.
	 */
	int64_t samples, first_ns, last_ns;
	float largest;
};

struct replay {
	struct hub *hub;
	struct player player;
	size_t track_count, enabled_count;
	struct track tracks[RECORDED_TYPES_MAX];
	struct recording_options options;
	char columns[SETTING_MAX], units[SETTING_MAX];
	char path[];
};

static void play(struct player *player, struct handset_event *event)
{
	struct replay *replay = container_of(player, struct replay, player);

	for (size_t i = 0; i < replay->track_count; i++)
		if (replay->tracks[i].type == event->type)
			sensor_push(replay->tracks[i].sensor, event, 1);
}

static void ended(struct player *player, int error)
{
	log_info("the replay of %s has ended", container_of(player, struct replay, player)->path);
}

static int configure(void *data, const struct sensor_setting *setting)
{
	struct track *track = data;
	struct replay *replay = track->replay;

	if (setting->enabled == track->enabled)
		return 0;
	if (setting->enabled && !replay->enabled_count) {
		int error =
			sample_reader_open(&replay->player.reader, replay->path, &replay->options);

		if (error)
			return error;
		player_start(&replay->player, hub_loop(replay->hub), LEAD_IN_NS);
	}
	track->enabled = setting->enabled;
	if (setting->enabled)
		replay->enabled_count++;
	else if (!--replay->enabled_count)
		player_stop(&replay->player);
	return 0;
}

static const struct sensor_ops ops = { .configure = configure };

static int survey(struct replay *replay)
{
	struct sample_reader *reader = &replay->player.reader;
	struct handset_event event;
	size_t index;
	int result = sample_reader_open(reader, replay->path, &replay->options);

	if (result)
		return result;
	replay->options.quiet = true;
	replay->track_count = reader->type_count;
	while ((result = sample_reader_next(reader, &event, &index)) > 0) {
		struct track *track = &replay->tracks[index];

		if (!track->samples++)
			track->first_ns = event.timestamp_ns;
		track->last_ns = event.timestamp_ns;
		track->type = event.type;
		for (size_t i = 0; i < event.value_count; i++)
			if (isfinite(event_value(&event, i)))
				track->largest =
					fmaxf(track->largest, fabsf((float)event_value(&event, i)));
	}
	sample_reader_close(reader);
	return result;
}

static int add_sensor(struct replay *replay, struct track *track)
{
	struct handset_sensor description = sensor_describe(track->type);
	const char *slash = strrchr(replay->path, '/');
	const char *name = slash ? slash + 1 : replay->path;

	text_format(description.id, sizeof(description.id), "replay:%s:%s", description.type_name,
		    name);
	description.flags |= SENSOR_FLAG_MAY_BE_RAW;
	text_copy(description.name, sizeof(description.name), name);
	text_copy(description.vendor, sizeof(description.vendor), "recording");
	/* Only proximity gives its range a meaning: far. The others need room, not to look clipped.
	 */
	description.max_range =
		track->type == HANDSET_SENSOR_PROXIMITY ? track->largest : 2 * track->largest;
	if (description.reporting == HANDSET_REPORTING_CONTINUOUS && track->samples > 1)
		description.min_period_ns =
			(track->last_ns - track->first_ns) / (track->samples - 1);

	track->replay = replay;
	track->sensor = sensor_add(replay->hub, &description, &ops, track);
	return track->sensor ? 0 : -EEXIST;
}

static int add_sensors(struct replay *replay)
{
	int result = -ENODATA;

	for (size_t i = 0; i < replay->track_count && result != -EEXIST; i++)
		if (replay->tracks[i].samples)
			result = add_sensor(replay, &replay->tracks[i]);
	return result == -ENODATA ? log_fail(result, "%s holds no samples", replay->path) : result;
}

static void replay_close(void *source)
{
	struct replay *replay = source;

	player_stop(&replay->player);
	for (size_t i = 0; i < replay->track_count; i++)
		sensor_remove(replay->tracks[i].sensor);
	free(replay);
}

/* What a command gets as repeated flags stands in one setting, between semicolons. */
static void read_list(const char *setting, char text[static SETTING_MAX], struct flag_list *list)
{
	text_copy(text, SETTING_MAX, setting ?: "");
	for (char *rest = text; rest && list->count < ARRAY_SIZE(list->items);) {
		const char *item = text_trim(strsep(&rest, ";"));

		if (*item)
			list->items[list->count++] = item;
	}
}

static void read_options(struct replay *replay, const struct config *config)
{
	const char *rate = config_get(config, "replay", "sample_rate");

	read_list(config_get(config, "replay", "columns"), replay->columns,
		  &replay->options.columns);
	read_list(config_get(config, "replay", "units"), replay->units, &replay->options.units);
	if (rate)
		text_to_double(rate, 0, INFINITY, &replay->options.rate_hz);
}

static int replay_open(struct hub *hub, const char *path, void **source)
{
	const char *speed = config_get(hub_config(hub), "replay", "speed");

	if (!strcmp(path, "-"))
		return log_fail(
			-ESPIPE,
			"a replay reads its file more than once, so it cannot be standard input");

	struct replay *replay = calloc(1, sizeof(*replay) + strlen(path) + 1);

	if (!replay)
		return log_fail(-ENOMEM, "out of memory");
	memcpy(replay->path, path, strlen(path) + 1);
	for (size_t end = strlen(path); end > 1 && path[end - 1] == '/'; end--)
		replay->path[end - 1] = '\0';
	replay->hub = hub;
	replay->player = (struct player){ .speed = 1, .play = play, .ended = ended };
	if (speed)
		text_to_double(speed, 0, INFINITY, &replay->player.speed);
	read_options(replay, hub_config(hub));

	int error = survey(replay) ?: add_sensors(replay);

	if (error)
		replay_close(replay);
	else
		*source = replay;
	return error;
}

const struct source_driver replay_driver = {
	.name = "replay",
	.usage = "replay:FILE",
	.needs_argument = true,
	.open = replay_open,
	.close = replay_close,
};
