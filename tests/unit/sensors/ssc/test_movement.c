#include "tests/rigs/unit.h"

#include "base/clock.h"
#include "sim/movement.h"

#define STEP_NS NS_PER_MS

/* A vector that is fixed in the world turns against the phone's angular rate. */
static void turn_against(double vector[3], const double rate[3])
{
	double x = vector[0], y = vector[1], z = vector[2], seconds = (double)STEP_NS / NS_PER_S;

	vector[0] += (y * rate[2] - z * rate[1]) * seconds;
	vector[1] += (z * rate[0] - x * rate[2]) * seconds;
	vector[2] += (x * rate[1] - y * rate[0]) * seconds;
}

static void the_gyroscope_explains_gravity_and_the_field(void **state)
{
	struct movement movement = { 0 };
	struct movement_state tracked = movement_at(&movement, 0);

	for (int64_t ns = 0; ns < 6 * NS_PER_S; ns += STEP_NS) {
		if (ns == 3 * NS_PER_S || ns == 4 * NS_PER_S)
			movement_hold(&movement, ns,
				      movement.held ? NULL : pose_by_name("left-up"));

		struct movement_state middle = movement_at(&movement, ns + STEP_NS / 2);
		struct movement_state end = movement_at(&movement, ns + STEP_NS);

		turn_against(tracked.gravity, middle.angular_rate);
		turn_against(tracked.field, middle.angular_rate);
		for (size_t i = 0; i < 3; i++) {
			assert_near(tracked.gravity[i], end.gravity[i], 0.15);
			assert_near(tracked.field[i], end.field[i], 0.75);
		}
	}
}

static void poses_are_in_androids_axes(void **state)
{
	static const struct {
		const char *name;
		int axis, sign;
	} cases[] = { { "flat", 2, 1 },	      { "face-down", 2, -1 }, { "upright", 1, 1 },
		      { "bottom-up", 1, -1 }, { "right-up", 0, 1 },   { "left-up", 0, -1 } };

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct movement movement = { 0 };

		movement_hold(&movement, 0, pose_by_name(cases[i].name));

		struct movement_state rest = movement_at(&movement, NS_PER_S);

		assert_near(rest.gravity[cases[i].axis], cases[i].sign * MOVEMENT_GRAVITY, 1e-9);
		assert_false(rest.moving);
	}
}

UNIT_MAIN(UNIT(the_gyroscope_explains_gravity_and_the_field), UNIT(poses_are_in_androids_axes))
