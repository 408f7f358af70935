/*
 * A phone in a hand, as a function of time. Its readings are free of noise and agree with each
 * other: the angular rate integrates to the orientation, which turns gravity and the Earth's field.
 * Vectors are in Android's axes; the world is east, north, up.
 */
#pragma once

#include "base/macro.h"

#define MOVEMENT_GRAVITY 9.80665

/* In degrees. Pitch 90 is upright, roll 90 has the left edge up, heading 90 points the top east. */
struct sim_pose {
	double heading, pitch, roll;
};

/* Zeroed, the phone sways and slowly turns. */
struct movement {
	bool held;
	struct sim_pose target;
	bool blending; /* away from `origin`, since `changed_ns` */
	struct sim_pose origin;
	int64_t changed_ns;
};

struct movement_state {
	double rotation[4];	/* x, y, z, w: from the phone's axes to the world's */
	double gravity[3];	/* m/s², as an accelerometer at rest reads it */
	double acceleration[3]; /* m/s², without gravity */
	double angular_rate[3]; /* rad/s */
	double field[3];	/* µT */
	bool moving;
};

/* Within half a second the phone comes to rest in this pose or, given NULL, sways again. */
void movement_hold(struct movement *movement, int64_t now_ns, const struct sim_pose *pose);

/* Times count from any origin, and must not lie before the latest movement_hold. */
struct movement_state movement_at(const struct movement *movement, int64_t time_ns);

/* flat, upright, left-up, right-up, bottom-up or face-down; else NULL. */
const struct sim_pose *pose_by_name(const char *name);

#define POSE_USAGE "HEADING PITCH ROLL|flat|upright|left-up|right-up|bottom-up|face-down|sway"

/* Sets `pose` for movement_hold, with `given` as room for three angles. It cuts the text up. */
bool pose_parse(char *text, struct sim_pose *given, const struct sim_pose **pose);
