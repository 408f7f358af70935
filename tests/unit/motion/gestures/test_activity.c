#include "tests/rigs/unit.h"

#include "motion/gestures/activity.h"
#include "tests/rigs/motion/body.h"

static int64_t now_ns;

static int count_tilts(struct tilt *tilt, float pitch, float seconds)
{
	int count = 0;

	during(t, seconds, now_ns, ACTIVITY_PERIOD_NS)
		count += tilt_update(tilt, now_ns, noisy(held(pitch, 0), now_ns));
	return count;
}

static void tilt_takes_35_degrees_from_the_last(void **state)
{
	struct tilt tilt = { 0 };

	assert_int_equal(count_tilts(&tilt, 0, 3), 0);
	assert_int_equal(count_tilts(&tilt, 33, 5), 0);
	assert_int_equal(count_tilts(&tilt, 38, 2.3f), 1);
	assert_int_equal(count_tilts(&tilt, 65, 5), 0);
	assert_int_equal(count_tilts(&tilt, 80, 5), 1);
}

static void a_brief_tilt_is_none(void **state)
{
	struct tilt tilt = { 0 };

	assert_int_equal(count_tilts(&tilt, 0, 3), 0);
	assert_int_equal(count_tilts(&tilt, 90, 0.5f), 0);
	assert_int_equal(count_tilts(&tilt, 0, 3), 0);
}

static struct vec3 lying(float seconds)
{
	return held(0, 0);
}

static struct vec3 carried(float seconds)
{
	return walking(1.8f, 2, seconds);
}

static struct vec3 handled(float seconds)
{
	return held(45 + 40 * wave(0.4f, seconds), 0);
}

static struct vec3 nudged(float seconds)
{
	return fmodf(seconds, 4) < 0.3f ? vec3(2, 0, STANDARD_GRAVITY) : held(0, 0);
}

static struct vec3 driven(float seconds)
{
	return vec3_add(held(60, 0),
			vec3(0.4f * wave(0.7f, seconds), 0.8f * wave(1.3f, seconds), 0));
}

/* When the state is first reached, or -1 if not within a minute. */
static float time_to(enum activity_state wanted, struct vec3 (*movement)(float seconds))
{
	struct activity activity = { 0 };

	during(t, 60, now_ns, ACTIVITY_PERIOD_NS)
		if (activity_update(&activity, now_ns, noisy(movement(t), now_ns)) == wanted)
			return t;
	return -1;
}

static void stillness_and_movement_take_five_seconds(void **state)
{
	assert_near(time_to(ACTIVITY_STATIONARY, lying), 5.2, 0.2);
	assert_near(time_to(ACTIVITY_MOVING, carried), 5.2, 0.2);
	assert_near(time_to(ACTIVITY_MOVING, handled), 5.2, 0.2);
	assert_near(time_to(ACTIVITY_MOVING, lying), -1, 0);
	assert_near(time_to(ACTIVITY_STATIONARY, carried), -1, 0);
}

static void nudges_are_neither(void **state)
{
	assert_near(time_to(ACTIVITY_STATIONARY, nudged), -1, 0);
	assert_near(time_to(ACTIVITY_MOVING, nudged), -1, 0);
}

static void a_ride_is_travel_and_handling_is_not(void **state)
{
	assert_near(time_to(ACTIVITY_TRAVELLING, driven), 22, 2);
	assert_near(time_to(ACTIVITY_TRAVELLING, handled), -1, 0);
}

UNIT_MAIN(UNIT(tilt_takes_35_degrees_from_the_last), UNIT(a_brief_tilt_is_none),
	  UNIT(stillness_and_movement_take_five_seconds), UNIT(nudges_are_neither),
	  UNIT(a_ride_is_travel_and_handling_is_not))
