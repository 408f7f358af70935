#include "sensors/frontends/dbus/pose.h"

#include "base/cleanup.h"
#include "sensors/desktop.h"

#define RESTING_PERIOD_NS (150 * NS_PER_MS)
#define REST_AFTER_NS NS_PER_S
/* As a share of gravity: a turn of 4.6 degrees, which is more than a hand trembles. */
#define MOVEMENT 0.08f

/*
 * How long samples may wait at rest. A motion detector cuts the wait short, and so do drivers that
 * poll; behind a bare FIFO it adds to the time that a turn takes to show.
 */
#define WATCHED_LATENCY_NS NS_PER_S
#define BLIND_LATENCY_NS (450 * NS_PER_MS)

#define SILENCE_NS (3 * SCREEN_PERIOD_NS)
#define WRONG_SCALE 3

static void disarm_detector(struct pose *pose)
{
	int32_t handle = pose->motion_detector;

	pose->motion_detector = 0;
	if (handle)
		client_unsubscribe(pose->client, handle);
}

/* One that the service computes itself would keep the accelerometer running. */
static void arm_detector(struct pose *pose)
{
	const struct handset_sensor *detector =
		hub_find_default(pose->hub, HANDSET_SENSOR_MOTION_DETECT);

	if (!detector || detector->flags & HANDSET_FLAG_VIRTUAL)
		return;
	pose->motion_detector = detector->handle;
	if (client_subscribe(pose->client, detector->handle, 0, 0) < 0)
		pose->motion_detector = 0;
}

static void begin_moving(struct pose *pose)
{
	if (pose->moving)
		return;
	pose->moving = true;
	disarm_detector(pose);
	client_subscribe(pose->client, pose->accelerometer->handle, SCREEN_PERIOD_NS, 0);
}

static void begin_resting(struct pose *pose)
{
	pose->moving = false;
	pose->gain = STANDARD_GRAVITY / vec3_length(pose->last);
	loop_timer_stop(&pose->repeat);
	arm_detector(pose);
	if (pose->moving)
		return; /* the detector fired at once */

	bool blind = pose->accelerometer->fifo_max_events && !pose->motion_detector;

	client_subscribe(pose->client, pose->accelerometer->handle, RESTING_PERIOD_NS,
			 blind ? BLIND_LATENCY_NS : WATCHED_LATENCY_NS);
}

static void take_sample(struct pose *pose, int64_t time_ns, struct vec3 sample, int64_t wait_ns);

/* Some sensors report only changes, so silence means more of the same. */
static void repeat_sample(struct loop_timer *timer)
{
	struct pose *pose = container_of(timer, struct pose, repeat);

	take_sample(pose, pose->last_ns + SCREEN_PERIOD_NS, pose->last, SCREEN_PERIOD_NS);
}

static void take_sample(struct pose *pose, int64_t time_ns, struct vec3 sample, int64_t wait_ns)
{
	float length = vec3_length(sample);
	bool first = !pose->has_sample, went_back = time_ns < pose->last_ns;

	/* Desktops have never cared for a sensor's scale, so some machines have it far off. */
	if (first &&
	    (length > STANDARD_GRAVITY * WRONG_SCALE || length < STANDARD_GRAVITY / WRONG_SCALE))
		pose->gain = STANDARD_GRAVITY / length;
	pose->has_sample = true;
	pose->last = sample;
	pose->last_ns = time_ns;

	bool moved = first || vec3_distance(sample, pose->anchor) > MOVEMENT * length;

	if (moved || went_back) {
		pose->anchor = sample;
		pose->anchor_ns = time_ns;
	}
	if (screen_update(&pose->screen, time_ns, vec3_scale(sample, pose->gain)) || first)
		pose->changed(pose);
	if (moved)
		begin_moving(pose);
	if (pose->moving)
		loop_timer_start(hub_loop(pose->hub), &pose->repeat, wait_ns, repeat_sample);
	if (pose->moving && time_ns - pose->anchor_ns >= REST_AFTER_NS)
		begin_resting(pose);
}

void pose_take(struct pose *pose, const struct handset_event *event)
{
	if (!pose->accelerometer)
		return;
	if (event->sensor == pose->motion_detector) {
		pose->motion_detector = 0;
		pose->anchor_ns = MAX(pose->last_ns, event->timestamp_ns);
		begin_moving(pose);
	}
	if (event->sensor != pose->accelerometer->handle)
		return;

	struct vec3 sample = vec3_load(event->values);
	float length = vec3_length(sample);

	if (pose->accelerometer->flags & SENSOR_FLAG_DESKTOP_MIRRORS_Z)
		sample.z = -sample.z;
	/* A chip that is still starting gives zeros. */
	if (isnormal(length))
		take_sample(pose, event->timestamp_ns, sample,
			    MAX(SILENCE_NS, 3 * pose->accelerometer->min_period_ns));
}

void pose_start(struct pose *pose, const struct handset_sensor *accelerometer)
{
	pose->screen = (struct screen){ .pose = pose->screen.pose };
	pose->accelerometer = accelerometer;
	pose->moving = pose->has_sample = false;
	pose->gain = 1;
	begin_moving(pose);
}

void pose_stop(struct pose *pose)
{
	if (!pose->accelerometer)
		return;
	loop_timer_stop(&pose->repeat);
	disarm_detector(pose);
	client_unsubscribe(pose->client, take_pointer(pose->accelerometer)->handle);
}
