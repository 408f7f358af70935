/*
 * Follows the screen's pose at the least cost: quickly while the device moves, less so while a
 * hand holds it, and slowly while it lies still. Where the hardware will tell of a move, the
 * accelerometer rests too.
 */
#pragma once

#include "motion/gestures/screen.h"
#include "sensors/frontend.h"

struct desktop_pose {
	/* Set by the owner: */
	struct hub *hub;
	struct client *client;
	void (*changed)(struct desktop_pose *pose);

	struct screen screen; /* its `pose` is the result */

	const struct handset_sensor *accelerometer;
	int32_t detector;	   /* the handle of the hardware's motion detector, if any */
	bool detector_is_watching; /* it holds the device to be still, so it will tell of a move */
	int32_t turn_sensor;	   /* the handle of the hardware's device_orientation, if any */
	int32_t interrupt; /* the handle of the accelerometer's own, while we listen to it */
	int false_alarms;  /* of that, since the last real move */
	bool moving, lying, has_sample;
	float gain;			 /* makes gravity 1 g */
	struct vec3 last, anchor, quiet; /* where it last moved to, and last trembled to */
	int64_t last_ns, anchor_ns, quiet_ns;
	struct loop_timer repeat;
};

/* The last edge is kept from one start to the next, for a device that then lies flat. */
void pose_start(struct desktop_pose *pose, const struct handset_sensor *accelerometer);
void pose_stop(struct desktop_pose *pose);

/* Call when sensors have come or gone, and when injection has begun or ended. */
void pose_reconsider(struct desktop_pose *pose);

/* Takes the client's events, and passes over those that are not its own. */
void pose_take(struct desktop_pose *pose, const struct handset_event *event);
