#include "cli/sensors/mounting.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <unistd.h>

#include "base/log.h"

#define RATE_HZ 50
#define HOLD_S 1.5f
#define ALIGNED 0.87f /* the cosine of 30° */
#define SILENCE_NS (2 * NS_PER_S)
#define SAMPLES_BETWEEN_TRIES 50

static const struct pose {
	size_t axis_up;
	const char *instruction;
} poses[] = {
	{ 2, "Lay the phone on its back, with the screen facing up." },
	{ 1, "Stand it upright on its bottom edge, with the screen facing you." },
	{ 0, "Turn it anticlockwise onto its left edge, so that its right edge is up." },
};

static int watch(struct mounting_search *mounting, struct guide *guide)
{
	int result = session_add(&guide->session, mounting->sensors[AXES_ACCELEROMETER].id);

	for (enum axes_sensor sensor = 0; sensor < AXES_SENSORS && !result; sensor++)
		if (sensor != AXES_ACCELEROMETER && mounting->sensors[sensor].handle)
			result = session_add(&guide->session, mounting->sensors[sensor].id);
	return result ?: session_subscribe(&guide->session, RATE_HZ, 0);
}

/* Waits for the accelerometer's next sample. All that come meanwhile go to the comparison. */
static int read_sample(struct mounting_search *mounting, struct guide *guide, int64_t deadline_ns,
		       struct handset_event *event)
{
	int result;

	while (!(result = guide_read_any(guide, deadline_ns, event))) {
		for (enum axes_sensor sensor = 0; sensor < AXES_SENSORS; sensor++)
			if (event->sensor == mounting->sensors[sensor].handle)
				axes_feed(&mounting->axes, sensor, event->timestamp_ns,
					  vec3_load(event->values));
		if (event->sensor == mounting->sensors[AXES_ACCELEROMETER].handle)
			break;
	}
	return result;
}

/* Fills the pose's row if the reading lies along an axis that no earlier pose took. */
static bool take_pose(struct mount_matrix *turn, const struct pose *pose, struct vec3 reading)
{
	float up[3];

	if (vec3_within(reading, STANDARD_GRAVITY / 20))
		return false;
	vec3_store(vec3_normalize(reading), up);
	for (size_t axis = 0; axis < 3; axis++) {
		bool taken = turn->rows[0][axis] || turn->rows[1][axis] || turn->rows[2][axis];

		if (fabsf(up[axis]) > ALIGNED && !taken) {
			turn->rows[pose->axis_up][axis] = copysignf(1, up[axis]);
			return true;
		}
	}
	return false;
}

static int64_t step_deadline_ns(const struct mounting_search *mounting)
{
	return clock_now_ns() + (int64_t)(mounting->seconds * 1e9);
}

static int await_pose(struct mounting_search *mounting, struct guide *guide,
		      const struct pose *pose)
{
	int64_t deadline_ns = step_deadline_ns(mounting);
	struct handset_event event;
	struct hold hold = { 0 };
	int result;

	while (!(result = read_sample(mounting, guide, deadline_ns, &event)))
		if (hold_update(&hold, &event) >= HOLD_S &&
		    take_pose(&mounting->turns[AXES_ACCELEROMETER], pose, hold.mean))
			return 0;
	if (result == -ETIMEDOUT)
		log_error("the phone did not come to rest in that pose within %g s\n"
			  "Hold it square and still for two seconds.",
			  mounting->seconds);
	return result;
}

/* Returns the first letter of the line that the user types, if there is a user. */
static int ask(const char *question)
{
	int first = 0, key = 0;

	if (!isatty(STDIN_FILENO))
		return 0;
	fputs(question, stderr);
	while ((key = getchar()) != '\n' && key != EOF)
		first = first ?: isalpha(key) ? tolower(key) : 0;
	return first;
}

static int measure_poses(struct mounting_search *mounting, struct guide *guide)
{
	bool wants_hemisphere =
		mounting->sensors[AXES_MAGNETOMETER].handle && !mounting->hemisphere;
	int result = 0;

	for (size_t i = 0; i < ARRAY_SIZE(poses) && !result; i++) {
		fprintf(stderr, "%zu. %s\n", i + 1, poses[i].instruction);

		/* Any pose at rest could be the first, so there the user has to say when. */
		int answer =
			i ? 0
			  : ask(wants_hemisphere
					? "   Type n if you are north of the equator or s if south. Then press Enter.\n"
					: "   Then press Enter.\n");

		if (wants_hemisphere && (answer == 'n' || answer == 's'))
			mounting->hemisphere = hemisphere_from_choice(answer == 's');
		result = (i ? 0 : watch(mounting, guide)) ?: await_pose(mounting, guide, &poses[i]);
	}
	if (!result && mount_matrix_determinant(&mounting->turns[AXES_ACCELEROMETER]) < 0)
		log_warning(
			"these poses give a mirror image\n"
			"That is right if the driver negates an axis; if unsure, run this again.");
	mounting->found[AXES_ACCELEROMETER] = !result;
	return result;
}

/* `matrix` leads to the accelerometer's axes. In a mirror, a rotation goes the other way. */
static void take_matrix(struct mounting_search *mounting, enum axes_sensor sensor,
			const struct mat3 *matrix)
{
	const struct mount_matrix *onward = &mounting->turns[AXES_ACCELEROMETER];
	float sign = sensor == AXES_GYROSCOPE ? mount_matrix_determinant(onward) : 1;
	struct mount_matrix first;

	for (int row = 0; row < 3; row++)
		vec3_store(vec3_scale(mat3_row(matrix, row), sign), first.rows[row]);
	mounting->turns[sensor] = mount_matrix_multiply(onward, &first);
	mounting->found[sensor] = true;
}

/* Returns the progress, which is 1 once all is found. */
static float try_matrices(struct mounting_search *mounting)
{
	struct axes *axes = &mounting->axes;
	struct mat3 matrix;

	axes_judge(axes);
	if (mounting->sensors[AXES_GYROSCOPE].handle) {
		if (!axes_gyroscope_matrix(axes, &matrix))
			return axes_progress(axes, AXES_GYROSCOPE) / 2;
		take_matrix(mounting, AXES_GYROSCOPE, &matrix);
	}
	if (mounting->sensors[AXES_MAGNETOMETER].handle) {
		if (!axes_magnetometer_matrix(axes, mounting->hemisphere ?: HEMISPHERE_NORTH,
					      &matrix))
			return 0.5f + 0.4f * axes_progress(axes, AXES_MAGNETOMETER);
		take_matrix(mounting, AXES_MAGNETOMETER, &matrix);
	}
	return 1;
}

static int measure_turns(struct mounting_search *mounting, struct guide *guide)
{
	int64_t deadline_ns = step_deadline_ns(mounting);
	struct handset_event event;
	int result = 0;

	fputs("4. Away from steel and magnets, turn it slowly over and over, about each edge in turn.\n",
	      stderr);
	for (float progress = 0; !result && progress < 1;) {
		for (int i = 0; i < SAMPLES_BETWEEN_TRIES && !result; i++)
			result = read_sample(mounting, guide,
					     MIN(deadline_ns, clock_now_ns() + SILENCE_NS), &event);
		progress = try_matrices(mounting);
		guide_show_progress(guide, "turns", progress);
	}
	guide_end_progress(guide);
	return result == -ETIMEDOUT ? 0 : result;
}

int mounting_measure(struct mounting_search *mounting, struct guide *guide)
{
	const struct handset_sensor *sensors = mounting->sensors;
	int result = measure_poses(mounting, guide);

	if (result || (!sensors[AXES_GYROSCOPE].handle && !sensors[AXES_MAGNETOMETER].handle))
		return result;
	result = measure_turns(mounting, guide);
	for (enum axes_sensor sensor = 0; sensor < AXES_SENSORS && !result; sensor++)
		if (sensors[sensor].handle && !mounting->found[sensor])
			log_warning("the turns did not show the axes of %s\n"
				    "Run this again, and turn the phone for longer%s.",
				    sensors[sensor].id,
				    sensor == AXES_MAGNETOMETER
					    ? ". Near the equator the field is too level"
					    : "");
	if (mounting->found[AXES_MAGNETOMETER] && !mounting->hemisphere)
		log_warning("the magnetometer's matrix assumes that you are north of the equator\n"
			    "If you are not, give --hemisphere south.");
	return result;
}
