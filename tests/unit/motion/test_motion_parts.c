/* Quaternions, the pace of samples and the Kalman steps, against values worked by hand. */
#include "motion/kalman.h"
#include "motion/pace.h"
#include "motion/quaternion.h"
#include "sim/random.h"
#include "tests/rigs/unit.h"

static void rotations_are_right_handed(void **state)
{
	struct quat third = quat_from_rotation(vec3_scale(vec3(1, 1, 1), 2 * PI / 3 / sqrtf(3)));
	struct mat3 matrix = quat_to_matrix(third);

	assert_near(vec3_distance(quat_rotate(third, vec3(1, 2, 3)), vec3(3, 1, 2)), 0, 1e-5);
	assert_near(vec3_distance(mat3_apply(&matrix, vec3(1, 2, 3)), vec3(3, 1, 2)), 0, 1e-5);
	assert_near(quat_angle(quat_multiply(third, third), quat_inverse(third)), 0, 1e-5);
	assert_near(quat_from_yaw(0.3f).z, sin(0.15), 1e-7);
	assert_near(quat_from_yaw(0.3f).w, cos(0.15), 1e-7);
}

static void any_vector_can_be_set_upright(void **state)
{
	static const struct vec3 ups[] = {
		{ 0, 0, 2 }, { 0, 0, -9 }, { 0.02f, 0, -9 }, { 3, -4, 1 }
	};

	for (size_t i = 0; i < ARRAY_SIZE(ups); i++)
		assert_near(vec3_angle(quat_rotate(quat_from_up(ups[i]), ups[i]), vec3(0, 0, 1)), 0,
			    1e-3);
	assert_near(quat_from_up(vec3(0, 0, 0)).w, 1, 0);
}

static void pace_keeps_exact_gaps(void **state)
{
	struct pace pace = { 0 };
	int64_t now_ns = 0;

	assert_near(pace_advance(&pace, now_ns), 0, 0);
	for (int i = 1; i < 1000; i++) {
		int periods = i > 500 ? 4 : 1 + (i % 17 == 0);

		assert_near(pace_advance(&pace, now_ns += periods * 5000000), periods * 0.005,
			    1e-6);
	}
	assert_near(pace_advance(&pace, now_ns + 600000000), 0, 0);
	assert_near(pace_advance(&pace, INT64_MIN), 0, 0);
}

static void pace_smooths_jitter(void **state)
{
	struct random random = { 1 };
	struct pace pace = { 0 };

	for (int i = 0; i < 4000; i++) {
		float seconds =
			pace_advance(&pace, i * INT64_C(4000000) + random_below(&random, 4000000));

		assert_true(seconds >= 0);
		if (i > 1000)
			assert_near(seconds, 0.004, 5e-5);
	}
}

/* x and y have the variances 4 and 1, and x + y = 6 is seen with a variance of 1. */
static struct kalman_observation two_states(struct kalman *kalman)
{
	*kalman = (struct kalman){ .count = 2 };
	kalman_forget(kalman, 0, 1, 2);
	kalman_forget(kalman, 1, 1, 1);
	return (struct kalman_observation){ { 2, { 0, 1 }, { 1, 1 } }, 6, 1 };
}

static void kalman_weighs_by_variance(void **state)
{
	struct kalman_fit fit = KALMAN_FIT_NONE;
	struct kalman kalman;
	struct kalman_observation sum = two_states(&kalman);

	kalman_observe(&kalman, &sum, &fit);
	assert_near(kalman.state[0], 4, 1e-5);
	assert_near(kalman.state[1], 1, 1e-5);
	assert_near(kalman.covariance[0][1], -4. / 6, 1e-5);
	assert_near(fit.squares, 6, 1e-5);

	kalman_turn(&kalman, 0, PI / 2);
	assert_near(kalman.state[0], -1, 1e-5);
	assert_near(kalman.covariance[1][1], 4 - 16. / 6, 1e-5);
	assert_near(kalman.covariance[1][0], 4. / 6, 1e-5);
}

static void shared_observation_teaches_the_same(void **state)
{
	struct kalman kalman = { .count = 4 }, other = { .count = 3 };
	struct kalman_observation sum = { { 2, { 0, 3 }, { 1, 1 } }, 6, 1 };

	kalman_forget(&kalman, 0, 3, 2);
	kalman_forget(&kalman, 3, 1, 1);
	kalman_forget(&other, 0, 3, 2);
	kalman_observe_and_share(&kalman, &sum);
	kalman_observe(&other, &sum, &KALMAN_FIT_NONE);
	assert_near(other.state[0], 4, 1e-5);
	assert_near(other.covariance[0][0], 4 - 16. / 6, 1e-5);
}

static void outlier_goes_to_the_slack(void **state)
{
	for (int far = 0; far < 2; far++) {
		struct kalman_observation readings[3];
		struct kalman kalman = { .count = 4 };

		kalman_forget(&kalman, 0, 4, 1);
		for (int i = 0; i < 3; i++)
			readings[i] = (struct kalman_observation){ { 2, { 0, 1 + i }, { 1, 1 } },
								   far ? 1000 : 1,
								   1 };
		kalman_observe_robustly(&kalman, readings, 1, 3);
		assert_near(kalman.state[0], far ? 0 : 0.6, 0.01);
		assert_near(kalman.state[3], far ? 1000 : 0.2, 0.02);
	}
}

/* Every state is tied to every other, and no two entries of the covariance are alike. */
static struct kalman entangled(void)
{
	struct kalman kalman = { .count = KALMAN_STATES };

	for (int i = 0; i < KALMAN_STATES; i++)
		for (int j = 0; j < KALMAN_STATES; j++)
			kalman.covariance[i][j] =
				sqrtf((float)((i + 2) * (j + 2))) / 20 + (i == j ? 1.f : 0.f);
	return kalman;
}

static void three_readings_at_once_teach_what_they_do_in_turn(void **state)
{
	struct kalman together = entangled(), in_turn = entangled();
	struct kalman_observation readings[3];

	for (int i = 0; i < 3; i++) {
		readings[i] = (struct kalman_observation){
			{ 3, { (uint8_t)i, (uint8_t)(9 + 2 * i), 19 }, { 1, -2, 0.5f } }, 0.5f, 1
		};
		kalman_observe(&in_turn, &readings[i], &KALMAN_FIT_NONE);
	}
	kalman_observe_robustly(&together, readings, KALMAN_NO_SLACK, 3);
	for (int i = 0; i < KALMAN_STATES; i++) {
		assert_near(together.state[i], in_turn.state[i], 1e-5);
		for (int j = 0; j < KALMAN_STATES; j++) {
			assert_near(together.covariance[i][j], in_turn.covariance[i][j], 1e-5);
			assert_true(together.covariance[i][j] == together.covariance[j][i]);
		}
	}
}

static void inflating_touches_only_its_rows_and_columns(void **state)
{
	const struct kalman before = entangled();

	for (int first = 0; first + 3 <= KALMAN_STATES; first++) {
		struct kalman kalman = before;

		kalman_inflate(&kalman, first, 3, 2);
		for (int i = 0; i < KALMAN_STATES; i++) {
			for (int j = 0; j < KALMAN_STATES; j++) {
				float by_row = i >= first && i < first + 3 ? 2 : 1;
				float by_column = j >= first && j < first + 3 ? 2 : 1;

				assert_near(kalman.covariance[i][j],
					    before.covariance[i][j] * by_row * by_column, 1e-6);
			}
		}
	}
}

UNIT_MAIN(UNIT(rotations_are_right_handed), UNIT(any_vector_can_be_set_upright),
	  UNIT(pace_keeps_exact_gaps), UNIT(pace_smooths_jitter), UNIT(kalman_weighs_by_variance),
	  UNIT(shared_observation_teaches_the_same), UNIT(outlier_goes_to_the_slack),
	  UNIT(three_readings_at_once_teach_what_they_do_in_turn),
	  UNIT(inflating_touches_only_its_rows_and_columns))
