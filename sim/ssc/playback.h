/* A recording in memory, which the motion sensors play on one shared timeline. */
#pragma once

#include "sensors/recording/recording.h"

struct playback {
	struct recording_row *rows; /* with times from 0 */
	size_t count;
	double speed;
	float rates_hz[RECORDING_CHANNELS]; /* 0 for a channel without rows */

	unsigned int players;
	unsigned int joined; /* RECORDING_BIT of each channel that was played since the start */
	int64_t start_ns;
};

/* Logs the cause of a failure. */
int playback_load(struct playback *playback, const char *path, double speed);
void playback_free(struct playback *playback);

/*
 * Returns the row at which a new player of the channel begins. The first player starts the
 * recording; other channels that join within 10 s catch up from its beginning. After the last
 * player has left, it starts anew.
 */
size_t playback_join(struct playback *playback, enum recording_channel channel, int64_t now_ns);
void playback_leave(struct playback *playback);

/* The first row from `row` on that has the channel, or `count`. */
size_t playback_seek(const struct playback *playback, enum recording_channel channel, size_t row);

/* When a row is sent: INT64_MAX past the end. Only this depends on the speed. */
int64_t playback_due_ns(const struct playback *playback, size_t row);
int64_t playback_timestamp_ns(const struct playback *playback, size_t row);
