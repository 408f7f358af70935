/* Which edge of the screen is up, and which way the glass faces. */
#pragma once

#include "motion/gestures/sample.h"

/* The slowest rate at which the answer comes within 150 ms of a turn. */
#define SCREEN_PERIOD_NS (40 * NS_PER_MS)

/* Android's device_orientation is one less. */
enum screen_edge {
	SCREEN_EDGE_UNKNOWN,
	SCREEN_TOP_UP,	  /* +y */
	SCREEN_RIGHT_UP,  /* +x */
	SCREEN_BOTTOM_UP, /* -y */
	SCREEN_LEFT_UP,	  /* -x */
};

enum screen_tilt {
	SCREEN_TILT_UNKNOWN,
	SCREEN_FACE_DOWN,
	SCREEN_TILTED_DOWN,
	SCREEN_VERTICAL,
	SCREEN_TILTED_UP,
	SCREEN_FACE_UP,
};

struct screen_pose {
	enum screen_edge edge; /* stays as it was while the phone is nearly flat */
	enum screen_tilt tilt;
};

struct screen {
	struct screen_pose pose; /* the result; the rest is private */

	struct sample_clock clock;
	struct vec3 recent, anchor, smooth[2];
	struct screen_pose trend;
	float steady_s, trend_s, agitation;
};

/*
 * Takes a sample in Android's axes, and returns whether `pose` changed. A first sample of about 1 g
 * sets the pose at once; a change needs several, so repeat the last of a sensor that falls silent.
 */
bool screen_update(struct screen *screen, int64_t time_ns, struct vec3 acceleration);
