/* Sensors and clocks that fail for a while. The rig checks every result on the way. */
#include "tests/rigs/motion/rig.h"
#include "tests/rigs/unit.h"

#define FAULT(name, ...)                                             \
	static bool name(struct rig *rig, struct readings *readings) \
	{                                                            \
		__VA_ARGS__;                                         \
		return true;                                         \
	}

static struct vec3 clip(struct vec3 v, float limit)
{
	return vec3(CLAMP(v.x, -limit, limit), CLAMP(v.y, -limit, limit),
		    CLAMP(v.z, -limit, limit));
}

FAULT(rate_nan, readings->rate.x = NAN)
FAULT(acceleration_infinite, readings->acceleration.y = INFINITY)
FAULT(field_nan, readings->field.z = NAN)
FAULT(all_huge, readings->rate = readings->acceleration = readings->field = vec3(3e38f, 0, -1e30f))
FAULT(all_zero, readings->rate = readings->acceleration = readings->field = vec3(0, 0, 0))
FAULT(rate_frozen, readings->rate = rig->previous.rate)
FAULT(rate_zero, readings->rate = vec3(0, 0, 0))
FAULT(acceleration_frozen, readings->acceleration = rig->previous.acceleration)
FAULT(field_frozen, readings->field = rig->previous.field)
FAULT(rate_at_its_limit, readings->rate = vec3(34.9f, -34.9f, 34.9f))
FAULT(rate_clipped, readings->rate = clip(readings->rate, RADIANS(250)))
FAULT(acceleration_at_its_limit, readings->acceleration = vec3(156.9f, 156.9f, -156.9f))
FAULT(field_at_its_limit, readings->field = vec3(4912, -4912, 4912))
FAULT(free_fall, readings->acceleration = rig_random_vector(rig, 0.05f))
FAULT(garbage, readings->rate = rig_random_vector(rig, 30),
      readings->acceleration = rig_random_vector(rig, 100),
      readings->field = rig_random_vector(rig, 2000))
FAULT(time_set_back, readings->time_ns -= INT64_C(3600000000000))
FAULT(time_set_back_a_little, readings->time_ns -= 300000000)
FAULT(time_stands_still, readings->time_ns = rig->previous.time_ns)
FAULT(time_runs_backwards, readings->time_ns = rig->previous.time_ns - 10000000)
FAULT(time_at_random, readings->time_ns = (int64_t)random_u64(&rig->random))

FAULT(jitter, readings->time_ns += (int64_t)(random_normal(&rig->random) * 2e6))

static bool drop_some(struct rig *rig, struct readings *readings)
{
	return random_unit(&rig->random) > 0.05;
}

static bool silence(struct rig *rig, struct readings *readings)
{
	return false;
}

/* clang-format off */
#define ROW(fault) { #fault, fault }
static const struct {
	const char *name;
	bool (*spoil)(struct rig *rig, struct readings *readings);
} faults[] = {
	ROW(rate_nan), ROW(acceleration_infinite), ROW(field_nan), ROW(all_huge), ROW(all_zero),
	ROW(rate_frozen), ROW(rate_zero), ROW(acceleration_frozen), ROW(field_frozen),
	ROW(rate_at_its_limit), ROW(acceleration_at_its_limit),
	ROW(field_at_its_limit), ROW(free_fall), ROW(garbage), ROW(time_set_back),
	ROW(time_set_back_a_little), ROW(time_stands_still), ROW(time_runs_backwards),
	ROW(time_at_random), ROW(silence),
};
/* clang-format on */

static struct rig settled, rig;

static void settle(uint64_t seed)
{
	rig_init(&settled, seed);
	settled.hard_iron = rig_random_vector(&settled, 300);
	settled.bias = rig_random_vector(&settled, RADIANS(2));
	rig_run(&settled, TUMBLING, 25);
}

static void recover(enum movement during, enum movement after)
{
	static const double durations[] = { 0.01, 0.3, 5 };
	int failures = 0;

	for (size_t i = 0; i < ARRAY_SIZE(faults) * ARRAY_SIZE(durations); i++) {
		double seconds = durations[i % ARRAY_SIZE(durations)];

		rig = settled;
		rig.spoil = faults[i / ARRAY_SIZE(durations)].spoil;
		rig_run(&rig, during, seconds);
		rig.spoil = NULL;
		rig_run(&rig, after, 15);
		if (rig_tilt(&rig) > 2 || rig_error(&rig) > 5) {
			print_error("%s for %g s: tilt %.1f, error %.1f\n",
				    faults[i / ARRAY_SIZE(durations)].name, seconds, rig_tilt(&rig),
				    rig_error(&rig));
			failures++;
		}
	}
	assert_int_equal(failures, 0);
}

static void it_recovers_in_motion(void **state)
{
	settle(1);
	recover(TUMBLING, WALKING);
}

static void it_recovers_at_rest(void **state)
{
	settle(2);
	recover(TUMBLING, RESTING);
}

static void it_recovers_from_a_bad_start(void **state)
{
	rig_init(&settled, 3);
	recover(WALKING, TUMBLING);
}

static void gyroscope_carries_it_over_faults_of_the_others(void **state)
{
	bool (*const spoilers[])(struct rig *, struct readings *) = {
		acceleration_infinite, acceleration_frozen, free_fall, field_nan,
		field_frozen,	       field_at_its_limit,
	};

	settle(4);
	for (size_t i = 0; i < ARRAY_SIZE(spoilers); i++) {
		rig = settled;
		rig.spoil = spoilers[i];
		rig_run(&rig, TUMBLING, 4);
		assert_near(rig.worst_error, 0, 2);
	}
}

static void it_recovers_from_a_spin_beyond_the_range(void **state)
{
	settle(6);
	rig = settled;
	rig.spoil = rate_clipped;
	rig.spin = 12;
	rig_run(&rig, SPINNING, 1);
	rig_run(&rig, WALKING, 6);
	assert_near(rig_tilt(&rig), 0, 2);
	assert_near(rig_error(&rig), 0, 5);
}

/* Nothing in the readings gives this away, and at first it looks like a vehicle. */
static void it_recovers_from_a_turn_that_no_sensor_saw(void **state)
{
	static const float degrees[] = { 8, 25, 70, 175 };

	settle(7);
	for (size_t i = 0; i < 3 * ARRAY_SIZE(degrees); i++) {
		rig = settled;
		rig.truth = quat_multiply(
			quat_from_rotation(rig_random_vector(&rig, RADIANS(degrees[i / 3]))),
			rig.truth);
		rig_run(&rig, i % 3, i < 3 ? 60 : 20);
		assert_near(rig_tilt(&rig), 0, 2);
		assert_near(rig_error(&rig), 0, 5);
	}
}

static void jitter_and_dropped_samples_cost_little(void **state)
{
	for (int i = 0; i < 2; i++) {
		rig_init(&rig, 5);
		rig.rate_hz = 250;
		rig.spoil = i ? jitter : drop_some;
		rig_run(&rig, TUMBLING, 20);
		rig_run(&rig, TUMBLING, 10);
		assert_near(rig.worst_error, 0, 1.5);
	}
}

UNIT_MAIN(UNIT(it_recovers_in_motion), UNIT(it_recovers_at_rest),
	  UNIT(it_recovers_from_a_bad_start), UNIT(gyroscope_carries_it_over_faults_of_the_others),
	  UNIT(it_recovers_from_a_spin_beyond_the_range),
	  UNIT(it_recovers_from_a_turn_that_no_sensor_saw),
	  UNIT(jitter_and_dropped_samples_cost_little))
