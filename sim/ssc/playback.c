#include "sim/ssc/playback.h"

#include <errno.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/log.h"
#include "sensors/recording/options.h"

#define ROWS_MAX 4000000
#define DURATION_MAX_NS (30 * 86400 * NS_PER_S)
#define CATCH_UP_NS (10 * NS_PER_S)
#define FALLBACK_RATE_HZ 100

static int append_row(struct playback *playback, const struct recording_row *row, const char *path)
{
	size_t count = playback->count;

	if (count == ROWS_MAX)
		return log_fail(-EFBIG, "%s has more than %d rows\nPlay a part of it.", path,
				ROWS_MAX);
	if (!(count & (count - 1))) {
		struct recording_row *rows =
			realloc(playback->rows, MAX(2 * count, 1) * sizeof(*rows));

		if (!rows)
			return log_fail(-ENOMEM, "out of memory");
		playback->rows = rows;
	}
	playback->rows[playback->count++] = *row;
	return 0;
}

static int count_from_zero(struct playback *playback, const char *path)
{
	if (!playback->count)
		return log_fail(-ENODATA, "%s has no samples of a motion sensor", path);

	int64_t first_ns = playback->rows[0].time_ns;

	for (size_t i = 0; i < playback->count; i++) {
		int64_t *time_ns = &playback->rows[i].time_ns;

		if (__builtin_sub_overflow(*time_ns, first_ns, time_ns) ||
		    llabs(*time_ns) > DURATION_MAX_NS)
			return log_fail(-ERANGE, "%s lasts over 30 days\nIs its t in seconds?",
					path);
	}
	return 0;
}

static float mean_rate_hz(const struct playback *playback, enum recording_channel channel)
{
	size_t first = playback_seek(playback, channel, 0), last = first, intervals = 0, next;

	if (first == playback->count)
		return 0;
	for (; (next = playback_seek(playback, channel, last + 1)) < playback->count; last = next)
		intervals++;

	int64_t span_ns = playback->rows[last].time_ns - playback->rows[first].time_ns;

	return span_ns > 0 ? (float)((double)intervals * NS_PER_S / (double)span_ns)
			   : FALLBACK_RATE_HZ;
}

int playback_load(struct playback *playback, const char *path, double speed)
{
	struct recording *recording;
	struct recording_row row;
	int result = recording_flags_check()
			     ?: recording_open_with(path, 0, &recording_flags, &recording);

	*playback = (struct playback){ .speed = speed };
	if (result)
		return result;
	while ((result = recording_read(recording, &row)) > 0)
		if (row.present && (result = append_row(playback, &row, path)) < 0)
			break;
	recording_close(recording);
	result = result ?: count_from_zero(playback, path);
	for (enum recording_channel channel = 0; !result && channel < RECORDING_CHANNELS; channel++)
		playback->rates_hz[channel] = mean_rate_hz(playback, channel);
	return result;
}

void playback_free(struct playback *playback)
{
	free(playback->rows);
}

size_t playback_join(struct playback *playback, enum recording_channel channel, int64_t now_ns)
{
	size_t row = 0;

	if (!playback->players++) {
		playback->start_ns = now_ns;
		playback->joined = 0;
	}
	if (playback->joined & RECORDING_BIT(channel) || now_ns - playback->start_ns > CATCH_UP_NS)
		while (playback_due_ns(playback, row) < now_ns)
			row++;
	playback->joined |= RECORDING_BIT(channel);
	return playback_seek(playback, channel, row);
}

void playback_leave(struct playback *playback)
{
	playback->players--;
}

size_t playback_seek(const struct playback *playback, enum recording_channel channel, size_t row)
{
	while (row < playback->count && !(playback->rows[row].present & RECORDING_BIT(channel)))
		row++;
	return row;
}

int64_t playback_due_ns(const struct playback *playback, size_t row)
{
	if (row >= playback->count)
		return INT64_MAX;
	return playback->start_ns +
	       (int64_t)((double)playback->rows[row].time_ns / playback->speed);
}

int64_t playback_timestamp_ns(const struct playback *playback, size_t row)
{
	return playback->start_ns + playback->rows[row].time_ns;
}
