#include "motion/gestures/activity.h"

#define TILT_SLICE_S (2.f / TILT_SLICES)
#define TILT_ANGLE RADIANS(35)

/* Well above the noise of a phone's accelerometer once smoothed; a turn of 1.5° is as much. */
#define STILL_RADIUS 0.25f /* m/s² */
#define SMOOTHING_S 0.06f
#define SURE_S 5
#define PAUSE_S 1.5f

/* A ride shakes a phone that keeps its attitude; handling turns it. */
#define MEAN_S 1.f
#define JOLT_MIN 0.3f /* m/s² */
#define TRAVEL_TURN RADIANS(25)
#define TRAVEL_S 20

static struct vec3 sum_slices(const struct tilt *tilt)
{
	struct vec3 sum = { 0 };

	for (size_t i = 0; i < TILT_SLICES; i++)
		sum = vec3_add(sum, tilt->slices[i]);
	return sum;
}

static bool end_slice(struct tilt *tilt)
{
	struct vec3 direction = sum_slices(tilt);
	bool tilted = tilt->has_reference && vec3_angle(direction, tilt->reference) > TILT_ANGLE;

	tilt->slice = (tilt->slice + 1) % TILT_SLICES;
	if (tilted || (!tilt->has_reference && tilt->slice == TILT_SLICES / 2)) {
		tilt->reference = direction;
		tilt->has_reference = true;
	}
	tilt->slices[tilt->slice] = (struct vec3){ 0 };
	return tilted;
}

bool tilt_update(struct tilt *tilt, int64_t time_ns, struct vec3 acceleration)
{
	if (!vec3_within(acceleration, ACCELERATION_MAX))
		return false;

	/* The reference outlasts a gap: a phone that was turned meanwhile has been tilted. */
	float elapsed_s = sample_clock_advance(&tilt->clock, time_ns);

	if (elapsed_s < 0)
		return false;
	tilt->slices[tilt->slice] =
		vec3_add_scaled(tilt->slices[tilt->slice], acceleration, elapsed_s);
	tilt->slice_s += elapsed_s;
	if (tilt->slice_s < TILT_SLICE_S)
		return false;
	tilt->slice_s = fmodf(tilt->slice_s, TILT_SLICE_S);
	return end_slice(tilt);
}

static void watch_stillness(struct activity *activity, float elapsed_s)
{
	activity->still_s += elapsed_s;
	activity->moving_s += elapsed_s;
	if (vec3_distance(activity->smooth, activity->anchor) > STILL_RADIUS) {
		activity->anchor = activity->smooth;
		activity->still_s = 0;
	}
	if (activity->still_s > PAUSE_S)
		activity->moving_s = 0;
}

static void watch_travel(struct activity *activity, float elapsed_s)
{
	float weight = sample_weight(elapsed_s, MEAN_S);

	activity->mean = vec3_mix(activity->mean, activity->smooth, weight);
	activity->jolt +=
		weight * (vec3_distance(activity->smooth, activity->mean) - activity->jolt);
	if (vec3_angle(activity->smooth, activity->mean) > TRAVEL_TURN)
		activity->travel_s = 0;
	else if (activity->jolt > JOLT_MIN)
		activity->travel_s += elapsed_s;
	else
		activity->travel_s = MAX(activity->travel_s - elapsed_s, 0);
}

enum activity_state activity_update(struct activity *activity, int64_t time_ns,
				    struct vec3 acceleration)
{
	if (!vec3_within(acceleration, ACCELERATION_MAX))
		return ACTIVITY_UNSURE;

	float elapsed_s = sample_clock_advance(&activity->clock, time_ns);

	if (elapsed_s < 0) {
		*activity = (struct activity){ activity->clock, acceleration, acceleration,
					       acceleration };
		return ACTIVITY_UNSURE;
	}
	activity->smooth =
		vec3_mix(activity->smooth, acceleration, sample_weight(elapsed_s, SMOOTHING_S));
	watch_stillness(activity, elapsed_s);
	watch_travel(activity, elapsed_s);

	if (activity->still_s > SURE_S)
		return ACTIVITY_STATIONARY;
	if (activity->moving_s - activity->still_s <= SURE_S)
		return ACTIVITY_UNSURE;
	return activity->travel_s > TRAVEL_S ? ACTIVITY_TRAVELLING : ACTIVITY_MOVING;
}
