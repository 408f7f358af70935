#include "sensors/frontends/dbus/pose.h"

#include <string.h>

#include "base/cleanup.h"
#include "sensors/model/desktop.h"

#define RESTING_PERIOD_NS (200 * NS_PER_MS)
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
#define PURE_GRAVITY (0.03f * STANDARD_GRAVITY)

/* Qualcomm's motion detector. Android's own type is no use: it waits for 5 s of motion. */
#define DETECTOR_TYPE_NAME "amd"
#define DETECTOR_STILL 1
#define DETECTOR_MOVING 2

static int32_t find_detector(const struct hub *hub)
{
	const struct handset_sensor *sensors[HUB_MAX_SENSORS];
	size_t count = hub_list(hub, sensors);

	for (size_t i = 0; i < count; i++)
		if (!strcmp(sensors[i]->type_name, DETECTOR_TYPE_NAME))
			return sensors[i]->handle;
	return 0;
}

static void request_samples(struct desktop_pose *pose)
{
	bool blind = pose->accelerometer->fifo_max_events && !pose->detector_is_watching;
	int64_t latency_ns = blind ? BLIND_LATENCY_NS : WATCHED_LATENCY_NS;

	client_subscribe(pose->client, pose->accelerometer->handle,
			 pose->moving ? SCREEN_PERIOD_NS : RESTING_PERIOD_NS,
			 pose->moving ? 0 : latency_ns);
}

static void restart_filter(struct desktop_pose *pose)
{
	pose->screen = (struct screen){ .pose = pose->screen.pose };
}

static void begin_moving(struct desktop_pose *pose)
{
	if (pose->moving)
		return;
	pose->moving = true;
	request_samples(pose);
}

static void begin_resting(struct desktop_pose *pose)
{
	pose->moving = false;
	pose->gain = STANDARD_GRAVITY / vec3_length(pose->last);
	loop_timer_stop(&pose->repeat);
	request_samples(pose);
	/* Only now, since it may have appeared after the accelerometer. */
	if (!pose->detector && (pose->detector = find_detector(pose->hub)))
		client_subscribe(pose->client, pose->detector, 0, 0);
}

static void take_detection(struct desktop_pose *pose, const struct handset_event *event)
{
	bool was_watching = pose->detector_is_watching;

	pose->detector_is_watching = event->values[0] == DETECTOR_STILL;
	if (was_watching && event->values[0] == DETECTOR_MOVING) {
		pose->anchor_ns = MAX(pose->last_ns, event->timestamp_ns);
		begin_moving(pose);
	} else if (!pose->moving) {
		request_samples(pose);
	}
}

static void take_sample(struct desktop_pose *pose, int64_t time_ns, struct vec3 sample,
			int64_t wait_ns);

/* Some sensors report only changes, so silence means more of the same. */
static void repeat_sample(struct loop_timer *timer)
{
	struct desktop_pose *pose = container_of(timer, struct desktop_pose, repeat);

	take_sample(pose, pose->last_ns + SCREEN_PERIOD_NS, pose->last, SCREEN_PERIOD_NS);
}

static void take_sample(struct desktop_pose *pose, int64_t time_ns, struct vec3 sample,
			int64_t wait_ns)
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
	/* Straight from rest, a reading of just 1 g is a turn and no jolt. */
	if (moved && !pose->moving && fabsf(length * pose->gain - STANDARD_GRAVITY) < PURE_GRAVITY)
		restart_filter(pose);
	if (screen_update(&pose->screen, time_ns, vec3_scale(sample, pose->gain)) || first)
		pose->changed(pose);
	if (moved)
		begin_moving(pose);
	if (pose->moving)
		loop_timer_start(hub_loop(pose->hub), &pose->repeat, wait_ns, repeat_sample);
	if (pose->moving && time_ns - pose->anchor_ns >= REST_AFTER_NS)
		begin_resting(pose);
}

void pose_take(struct desktop_pose *pose, const struct handset_event *event)
{
	if (!pose->accelerometer)
		return;
	if (event->sensor == pose->detector)
		take_detection(pose, event);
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

void pose_start(struct desktop_pose *pose, const struct handset_sensor *accelerometer)
{
	restart_filter(pose);
	pose->accelerometer = accelerometer;
	pose->moving = pose->has_sample = pose->detector_is_watching = false;
	pose->gain = 1;
	begin_moving(pose);
}

void pose_stop(struct desktop_pose *pose)
{
	if (!pose->accelerometer)
		return;
	loop_timer_stop(&pose->repeat);
	client_unsubscribe(pose->client, pose->detector);
	pose->detector = 0;
	client_unsubscribe(pose->client, take_pointer(pose->accelerometer)->handle);
}
