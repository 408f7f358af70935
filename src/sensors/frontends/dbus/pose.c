#include "sensors/frontends/dbus/pose.h"

#include <string.h>

#include "base/cleanup.h"
#include "sensors/model/desktop.h"

#define REST_AFTER_NS NS_PER_S
#define LYING_AFTER_NS (1500 * NS_PER_MS)
/* As shares of gravity: a turn of 4.6 degrees; and more than noise, but less than a hand trembles.
 */
#define MOVEMENT 0.08f
#define TREMOR 0.015f
#define TREMOR_WHILE_LYING 0.02f
#define FALSE_ALARM_LIMIT 3

struct resting_timing {
	int period_ms, latency_ms;
};

/*
 * At rest, in a hand and lying still. Drivers that poll or watch cut the latency short at a move;
 * behind a bare FIFO it adds to the time that a turn takes to show.
 */
static const struct resting_timing polled[] = { { 100, 1000 }, { 800, 30000 } };
static const struct resting_timing watched_fifo[] = { { 100, 0 }, { 800, 30000 } };
static const struct resting_timing bare_fifo[] = { { 200, 450 }, { 200, 450 } };
static const struct resting_timing unbatched[] = { { 100, 0 }, { 800, 0 } };

#define SILENCE_NS (3 * SCREEN_PERIOD_NS)
#define WRONG_SCALE 3
#define PURE_GRAVITY (0.03f * STANDARD_GRAVITY)

/* Qualcomm's motion detector. Android's own type is no use: it waits for 5 s of motion. */
#define DETECTOR_TYPE_NAME "amd"
#define DETECTOR_STILL 1

static int32_t find_hardware(const struct hub *hub, const char *type_name)
{
	const struct handset_sensor *sensors[HUB_MAX_SENSORS];
	size_t count = hub_list(hub, sensors);

	for (size_t i = 0; i < count; i++)
		if (!strcmp(sensors[i]->type_name, type_name) &&
		    !(sensors[i]->flags & HANDSET_FLAG_VIRTUAL))
			return sensors[i]->handle;
	return 0;
}

/* A motion detector that says "moving", as in a car, will not tell of a turn. */
static bool hardware_is_watching(const struct desktop_pose *pose)
{
	return !hub_injecting(pose->hub) &&
	       (pose->detector ? pose->detector_is_watching : pose->turn_sensor != 0);
}

/* Moves the subscription in `handle` to another sensor, or with 0 to none. */
static void watch(struct desktop_pose *pose, int32_t *handle, int32_t wanted)
{
	if (*handle == wanted)
		return;
	client_unsubscribe(pose->client, *handle);
	*handle = wanted;
	if (wanted && client_subscribe(pose->client, wanted, 0, 0) < 0)
		*handle = 0;
}

static const struct resting_timing *resting_timings(const struct handset_sensor *sensor)
{
	if (sensor->flags & SENSOR_FLAG_WATCHES)
		return sensor->fifo_max_events ? watched_fifo : polled;
	return sensor->fifo_max_events ? bare_fifo : unbatched;
}

/* That of the same chip: another may be in the base of a convertible. */
static int32_t find_interrupt(const struct desktop_pose *pose)
{
	const struct handset_sensor *sensors[HUB_MAX_SENSORS];
	size_t count = hub_list(pose->hub, sensors);

	for (size_t i = 0; i < count; i++)
		if (sensors[i]->type == SENSOR_MOTION_INTERRUPT &&
		    !strcmp(sensors[i]->name, pose->accelerometer->name))
			return sensors[i]->handle;
	return 0;
}

static void request_samples(struct desktop_pose *pose)
{
	const struct handset_sensor *sensor = pose->accelerometer;
	struct resting_timing timing = resting_timings(sensor)[pose->lying];
	bool listens = pose->lying && !pose->moving && pose->false_alarms < FALSE_ALARM_LIMIT;

	watch(pose, &pose->interrupt, listens ? find_interrupt(pose) : 0);
	if (pose->moving)
		client_subscribe(pose->client, sensor->handle, SCREEN_PERIOD_NS, 0);
	else if (hardware_is_watching(pose))
		client_unsubscribe(pose->client, sensor->handle);
	else
		client_subscribe(pose->client, sensor->handle, timing.period_ms * NS_PER_MS,
				 timing.latency_ms * NS_PER_MS);
}

void pose_reconsider(struct desktop_pose *pose)
{
	if (!pose->accelerometer)
		return;
	watch(pose, &pose->detector, find_hardware(pose->hub, DETECTOR_TYPE_NAME));
	watch(pose, &pose->turn_sensor, find_hardware(pose->hub, "device_orientation"));
	pose->detector_is_watching &= pose->detector != 0;
	request_samples(pose);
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
}

/* Even "still" calls for a look: it is also the first word after a suspend, in whatever pose. */
static void take_hint(struct desktop_pose *pose, const struct handset_event *event)
{
	if (event->sensor == pose->detector)
		pose->detector_is_watching = event->values[0] == DETECTOR_STILL;
	if (event->sensor == pose->interrupt)
		pose->false_alarms++;
	pose->anchor_ns = MAX(pose->last_ns, event->timestamp_ns);
	begin_moving(pose);
}

static void watch_tremor(struct desktop_pose *pose, bool anew)
{
	float tremor = pose->lying ? TREMOR_WHILE_LYING : TREMOR;

	if (anew || vec3_distance(pose->last, pose->quiet) > tremor * vec3_length(pose->last)) {
		pose->quiet = pose->last;
		pose->quiet_ns = pose->last_ns;
	}

	bool lying = pose->last_ns - pose->quiet_ns >= LYING_AFTER_NS;

	if (lying == pose->lying)
		return;
	pose->lying = lying;
	if (!pose->moving)
		request_samples(pose);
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
	if (moved) {
		pose->false_alarms = 0;
		begin_moving(pose);
	}
	watch_tremor(pose, moved || went_back);
	if (pose->moving)
		loop_timer_start(hub_loop(pose->hub), &pose->repeat, wait_ns, repeat_sample);
	if (pose->moving && time_ns - pose->anchor_ns >= REST_AFTER_NS)
		begin_resting(pose);
}

void pose_take(struct desktop_pose *pose, const struct handset_event *event)
{
	if (!pose->accelerometer)
		return;
	if (event->sensor == pose->detector || event->sensor == pose->turn_sensor ||
	    event->sensor == pose->interrupt)
		take_hint(pose, event);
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
	pose->moving = pose->lying = pose->has_sample = pose->detector_is_watching = false;
	pose->gain = 1;
	begin_moving(pose);
	pose_reconsider(pose);
}

void pose_stop(struct desktop_pose *pose)
{
	if (!pose->accelerometer)
		return;
	loop_timer_stop(&pose->repeat);
	watch(pose, &pose->detector, 0);
	watch(pose, &pose->turn_sensor, 0);
	watch(pose, &pose->interrupt, 0);
	client_unsubscribe(pose->client, take_pointer(pose->accelerometer)->handle);
}
