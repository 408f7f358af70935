/* Watches a recording's rows, so that wrong times, units, signs or axes do not pass in silence. */
#pragma once

#include "motion/axes.h"
#include "sensors/recording/recording.h"

struct survey {
	/* Set by the owner. */
	const char *path;
	unsigned int channels; /* RECORDING_BIT of those that are used */
	float least_rate_hz;
	bool orienting;		    /* so that axes and signs matter */
	enum hemisphere hemisphere; /* where the user says that it was recorded */

	struct axes axes;

	/* Private. */
	struct survey_channel {
		uint64_t readings, odd;
		uint64_t late, stalled; /* too long after the last, and not after it at all */
		int64_t first_ns, last_ns;
	} of[RECORDING_CHANNELS];
	uint64_t turning, spinning, face_down;
	struct vec3 up, anchor;
	float gyroscope_travel; /* in radians, since `up` was at the anchor */
	unsigned int tilts, unfelt_tilts;
};

void survey_add(struct survey *survey, const struct recording_row *row);

/* Warns of times and units. Returns whether all seems well. */
bool survey_check_units(struct survey *survey);

/* Warns of axes and signs. `upward_field` is the filter's estimate in µT, or 0 if it has none. */
void survey_check_axes(struct survey *survey, float upward_field);
