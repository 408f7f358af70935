#include "tests/rigs/unit.h"

#include "motion/axes.h"
#include "motion/quaternion.h"
#include "tests/rigs/motion/body.h"

#define PERIOD_NS (20 * NS_PER_MS)
#define NORTH vec3(0, 22, -42)
#define SOUTH vec3(0, 22, 35)

/* A phone with a biased gyroscope and strong hard iron, whose chips are turned by these maps. */
struct phone {
	unsigned int maps[AXES_SENSORS];
	struct vec3 field;
	bool no_gyroscope, flat, magnets;
	float gyroscope_gain;
};

static struct axes axes;

static void tumble(struct phone phone, float seconds)
{
	struct quat pose = QUAT_IDENTITY;
	int64_t now_ns = 0;

	axes = (struct axes){ 0 };
	during(t, seconds, now_ns, PERIOD_NS) {
		struct vec3 rate = vec3(1.6f * wave(0.13f, t), 1.6f * wave(0.21f, t + 1),
					1.6f * wave(0.08f, t));
		struct vec3 field = phone.field;

		if (phone.flat)
			rate.x = rate.y = 0;
		if (phone.magnets && wave(0.3f, t) > 0.3f)
			field = vec3_add(field, vec3(40 * wave(0.7f, t), 60 * wave(0.45f, t), 30));
		pose = quat_normalize(
			quat_multiply(pose, quat_from_rotation(vec3_scale(rate, 0.02f))));

		const struct vec3 readings[AXES_SENSORS] = {
			[AXES_GYROSCOPE] = vec3_add_scaled(vec3(0.05f, -0.08f, 0.03f), rate,
							   phone.gyroscope_gain ?: 1),
			[AXES_ACCELEROMETER] =
				quat_rotate(quat_inverse(pose),
					    vec3(0.5f * wave(1.1f, t), 0, STANDARD_GRAVITY)),
			[AXES_MAGNETOMETER] = vec3_add(quat_rotate(quat_inverse(pose), field),
						       vec3(400, -900, 250)),
		};

		for (enum axes_sensor sensor = phone.no_gyroscope; sensor < AXES_SENSORS;
		     sensor++) {
			struct mat3 to_device = axis_map_matrix(phone.maps[sensor]);

			axes_feed(&axes, sensor, now_ns,
				  noisy(mat3_apply_transposed(&to_device, readings[sensor]),
					now_ns + sensor));
		}
	}
	axes_judge(&axes);
}

static void assert_map(const struct mat3 *matrix, unsigned int map)
{
	struct mat3 expected = axis_map_matrix(map);

	for (int row = 0; row < 3; row++)
		assert_true(vec3_equal(mat3_row(matrix, row), mat3_row(&expected, row)));
}

static void every_mounting_of_the_magnetometer_is_found(void **state)
{
	for (unsigned int i = 0; i < 2 * AXIS_MAPS; i++) {
		unsigned int map = i / 2;
		bool south = map % 3 == 1;
		struct mat3 matrix;

		tumble((struct phone){ { [AXES_MAGNETOMETER] = map },
				       south ? SOUTH : NORTH,
				       i % 2 },
		       30);
		assert_int_equal(axes_fault(&axes),
				 map > 1 ? AXES_FAULT_MAGNETOMETER : AXES_FAULT_NONE);
		assert_true(
			axes_magnetometer_matrix(&axes, hemisphere_from_choice(south), &matrix));
		assert_map(&matrix, map);
	}
}

static void every_mounting_of_the_gyroscope_is_found(void **state)
{
	for (unsigned int map = 0; map < AXIS_MAPS; map++) {
		unsigned int other = (7 * map + 10) % AXIS_MAPS;
		struct mat3 matrix;

		tumble((struct phone){ { [AXES_GYROSCOPE] = map, [AXES_MAGNETOMETER] = other },
				       NORTH },
		       30);
		assert_int_not_equal(axes_fault(&axes), AXES_FAULT_NONE);
		assert_true(axes_gyroscope_matrix(&axes, &matrix));
		assert_map(&matrix, map);
		assert_true(axes_magnetometer_matrix(&axes, HEMISPHERE_NORTH, &matrix));
		assert_map(&matrix, other);
	}
}

static void the_odd_one_out_is_named(void **state)
{
	tumble((struct phone){ { [AXES_GYROSCOPE] = 10 }, NORTH }, 30);
	assert_int_equal(axes_fault(&axes), AXES_FAULT_GYROSCOPE);
	tumble((struct phone){ { [AXES_ACCELEROMETER] = 10 }, NORTH }, 30);
	assert_int_equal(axes_fault(&axes), AXES_FAULT_ACCELEROMETER);
	tumble((struct phone){ { [AXES_MAGNETOMETER] = 12 }, NORTH, .flat = true }, 30);
	assert_int_equal(axes_fault(&axes), AXES_FAULT_EITHER);
	tumble((struct phone){ .field = NORTH }, 30);
	assert_true(axes_confirmed(&axes));
}

static void magnets_are_no_fault(void **state)
{
	for (int i = 0; i < 4; i++) {
		tumble((struct phone){ .field = NORTH, i % 2, i / 2, .magnets = true }, 400);
		assert_int_equal(axes_fault(&axes), AXES_FAULT_NONE);
	}
}

static void there_is_no_matrix_while_in_doubt(void **state)
{
	struct mat3 matrix;

	tumble((struct phone){ .field = NORTH, .flat = true }, 60);
	assert_false(axes_gyroscope_matrix(&axes, &matrix));
	assert_false(axes_magnetometer_matrix(&axes, HEMISPHERE_NORTH, &matrix));
	tumble((struct phone){ .field = vec3(0, 38, 2) }, 60);
	assert_false(axes_magnetometer_matrix(&axes, HEMISPHERE_NORTH, &matrix));

	/* The south, or a left-handed chip in the north? */
	tumble((struct phone){ .field = SOUTH }, 30);
	assert_int_equal(axes_hemisphere(&axes), HEMISPHERE_SOUTH);
	assert_false(axes_magnetometer_matrix(&axes, HEMISPHERE_UNKNOWN, &matrix));
	tumble((struct phone){ { [AXES_MAGNETOMETER] = 12 }, NORTH }, 30);
	assert_true(axes_magnetometer_matrix(&axes, HEMISPHERE_UNKNOWN, &matrix));
	assert_map(&matrix, 12);
}

static void sizes_show_through_the_offset(void **state)
{
	tumble((struct phone){ .field = NORTH }, 30);
	assert_near(axes_gyroscope_excess(&axes), 1, 0.1);
	assert_in_range(axes_field_strength(&axes), 25, 48);
	tumble((struct phone){ .field = vec3_scale(NORTH, 10) }, 30);
	assert_in_range(axes_field_strength(&axes), 150, 480);
	tumble((struct phone){ .field = NORTH, .gyroscope_gain = 3 }, 30);
	assert_near(axes_gyroscope_excess(&axes), 3, 0.5);
}

static void one_trial_serves_a_map_and_its_negative(void **state)
{
	static const enum axis_law laws[AXES_PAIRS] = { AXIS_LAW_TURN, AXIS_LAW_TURN_WITH_OFFSET,
							AXIS_LAW_DIP };

	tumble((struct phone){ .field = NORTH, .magnets = true }, 10);
	for (enum axes_pair pair = 0; pair < AXES_PAIRS; pair++) {
		const struct axis_fit *fit = &axes.pairs[pair].fit;

		for (unsigned int map = 0; map < AXIS_MAPS; map++) {
			float misfit = axis_fit_try(fit, laws[pair], map ^ 1).misfit;

			assert_true(misfit > 0);
			assert_near(axis_fit_try(fit, laws[pair], map).negated_misfit / misfit, 1,
				    1e-4);
		}
	}
}

UNIT_MAIN(UNIT(every_mounting_of_the_magnetometer_is_found),
	  UNIT(every_mounting_of_the_gyroscope_is_found), UNIT(the_odd_one_out_is_named),
	  UNIT(magnets_are_no_fault), UNIT(there_is_no_matrix_while_in_doubt),
	  UNIT(sizes_show_through_the_offset), UNIT(one_trial_serves_a_map_and_its_negative))
