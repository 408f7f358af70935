#include "sim/movement.h"

#include <math.h>
#include <string.h>

#include "base/clock.h"
#include "base/text.h"

#define BLEND_NS (500 * NS_PER_MS)
#define DIFFERENCE_NS (50 * NS_PER_US)
#define ANGLE_MAX 1e7
#define TURN_DEGREES_PER_S 12.0

/* Central Europe's. */
static const double earth_field[3] = { 0, 20, -44 };

const struct sim_pose *pose_by_name(const char *name)
{
	static const struct {
		const char *name;
		struct sim_pose pose;
	} poses[] = {
		{ "flat", { 0, 0, 0 } },	{ "upright", { 0, 90, 0 } },
		{ "left-up", { 0, 0, 90 } },	{ "right-up", { 0, 0, -90 } },
		{ "bottom-up", { 0, -90, 0 } }, { "face-down", { 0, 0, 180 } },
	};

	for (size_t i = 0; i < ARRAY_SIZE(poses); i++)
		if (!strcmp(poses[i].name, name))
			return &poses[i].pose;
	return NULL;
}

bool pose_parse(char *text, struct sim_pose *given, const struct sim_pose **pose)
{
	double *const angles[] = { &given->heading, &given->pitch, &given->roll };
	char *rest;

	*pose = pose_by_name(text);
	if (*pose || !strcmp(text, "sway"))
		return true;
	*pose = given;
	for (size_t i = 0; i < ARRAY_SIZE(angles); i++) {
		const char *word = strtok_r(i ? NULL : text, " \t", &rest);

		if (!word || text_to_double(word, -ANGLE_MAX, ANGLE_MAX, angles[i]) < 0)
			return false;
	}
	return !strtok_r(NULL, " \t", &rest);
}

static double wave(int64_t time_ns, double period_s)
{
	return sin(2 * M_PI * (double)time_ns / NS_PER_S / period_s);
}

static struct sim_pose goal_at(const struct movement *movement, int64_t time_ns)
{
	if (movement->held)
		return movement->target;
	return (struct sim_pose){ TURN_DEGREES_PER_S * (double)time_ns / NS_PER_S,
				  40 + 20 * wave(time_ns, 5.3), 18 * wave(time_ns, 3.7) };
}

/* How much of the way from the origin is done; it starts and ends without a jerk. */
static double progress_at(const struct movement *movement, int64_t time_ns)
{
	double part = (double)(time_ns - movement->changed_ns) / BLEND_NS;

	part = movement->blending ? CLAMP(part, 0, 1) : 1;
	return part * part * (3 - 2 * part);
}

static struct sim_pose pose_at(const struct movement *movement, int64_t time_ns)
{
	struct sim_pose goal = goal_at(movement, time_ns), from = movement->origin;
	double rest = 1 - progress_at(movement, time_ns);

	return (struct sim_pose){ goal.heading + rest * (from.heading - goal.heading),
				  goal.pitch + rest * (from.pitch - goal.pitch),
				  goal.roll + rest * (from.roll - goal.roll) };
}

/* The same angle, within half a turn of `near`, so that the phone takes the short way. */
static double angle_near(double degrees, double near)
{
	return near + remainder(degrees - near, 360);
}

void movement_hold(struct movement *movement, int64_t now_ns, const struct sim_pose *pose)
{
	struct sim_pose from = pose_at(movement, now_ns);

	*movement = (struct movement){ .held = pose, .blending = true, .changed_ns = now_ns };
	if (pose)
		movement->target = *pose;

	struct sim_pose goal = goal_at(movement, now_ns);

	movement->origin = (struct sim_pose){ angle_near(from.heading, goal.heading),
					      angle_near(from.pitch, goal.pitch),
					      angle_near(from.roll, goal.roll) };
}

struct quaternion {
	double x, y, z, w;
};

static struct quaternion multiply(struct quaternion a, struct quaternion b)
{
	return (struct quaternion){ a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
				    a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
				    a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w,
				    a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z };
}

static struct quaternion inverse(struct quaternion q)
{
	return (struct quaternion){ -q.x, -q.y, -q.z, q.w };
}

static struct quaternion rotation_at(const struct movement *movement, int64_t time_ns)
{
	struct sim_pose pose = pose_at(movement, time_ns);
	double z = -pose.heading * M_PI / 360, x = pose.pitch * M_PI / 360;
	double y = pose.roll * M_PI / 360;

	return multiply(multiply((struct quaternion){ 0, 0, sin(z), cos(z) },
				 (struct quaternion){ sin(x), 0, 0, cos(x) }),
			(struct quaternion){ 0, sin(y), 0, cos(y) });
}

static void store_vector(struct quaternion q, double scale, double out[3])
{
	out[0] = scale * q.x;
	out[1] = scale * q.y;
	out[2] = scale * q.z;
}

static void world_to_phone(struct quaternion rotation, const double world[3], double phone[3])
{
	struct quaternion vector = { world[0], world[1], world[2] };

	store_vector(multiply(multiply(inverse(rotation), vector), rotation), 1, phone);
}

struct movement_state movement_at(const struct movement *movement, int64_t time_ns)
{
	struct quaternion now = rotation_at(movement, time_ns);
	struct quaternion step = multiply(inverse(rotation_at(movement, time_ns - DIFFERENCE_NS)),
					  rotation_at(movement, time_ns + DIFFERENCE_NS));
	double progress = progress_at(movement, time_ns), sway = movement->held ? 0 : progress;
	double push[3] = { 0.15 * sway * wave(time_ns, 2.3), 0.12 * sway * wave(time_ns, 2.9),
			   0.10 * sway * wave(time_ns, 1.7) };
	struct movement_state state = { { now.x, now.y, now.z, now.w },
					.moving = !movement->held || progress < 1 };

	/* A small rotation's vector part is half its angle, here over twice the difference. */
	store_vector(step, (double)NS_PER_S / DIFFERENCE_NS, state.angular_rate);
	world_to_phone(now, (double[3]){ 0, 0, MOVEMENT_GRAVITY }, state.gravity);
	world_to_phone(now, push, state.acceleration);
	world_to_phone(now, earth_field, state.field);
	return state;
}
