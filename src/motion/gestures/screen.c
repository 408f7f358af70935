/*
 * An accelerometer shows which way is up only while the phone is not being thrown about. There are
 * three ways to be sure: a clear turn ends in a calm moment, which is quick; the reading holds
 * steady for longer; or its mean over several strides keeps saying the same.
 */
#include "motion/gestures/screen.h"

/* Wider than this would let the sway of a walk reach from one edge's sector into the next. */
#define EDGE_SECTOR RADIANS(30)
#define TILT_HYSTERESIS RADIANS(3)

/* Above these elevations of the glass the edge stays: for a brief reading, and for a lasting one.
 */
#define FLAT_BRIEF RADIANS(62)
#define FLAT_LASTING RADIANS(65)

#define FREE_FALL (0.2f * STANDARD_GRAVITY)
#define GRAVITY_TOLERANCE (0.12f * STANDARD_GRAVITY)

/* Steady: within this share of the reading that began the stretch. */
#define STEADY_SHARE 0.075f
#define STEADY_BRIEF_S 0.075f
#define STEADY_LASTING_S 0.4f
#define DENOISING_S 0.018f
#define CLEAR_TURN RADIANS(15)

/*
 * Agitation is the recent mean of how far the reading's length is from 1 g. It takes time to
 * build up however hard the push, so that one brisk turn leaves the phone calm.
 */
#define AGITATION_TIME_S 0.8f
#define AGITATION_MAX (0.25f * STANDARD_GRAVITY)
#define AGITATION_CALM (0.1f * STANDARD_GRAVITY)

#define TREND_SMOOTHING_S 0.3f
#define TREND_HOLD_S 0.8f

static enum screen_edge classify_edge(struct vec3 up, enum screen_edge current)
{
	float x = fabsf(up.x), y = fabsf(up.y);

	if (current && atan2f(MIN(x, y), MAX(x, y)) > EDGE_SECTOR)
		return current;
	if (y >= x)
		return up.y > 0 ? SCREEN_TOP_UP : SCREEN_BOTTOM_UP;
	return up.x > 0 ? SCREEN_RIGHT_UP : SCREEN_LEFT_UP;
}

static enum screen_tilt classify_tilt(float elevation, enum screen_tilt current)
{
	/* Tilt n lies between limits n - 1 and n. */
	static const float limits[] = {
		RADIANS(-90), RADIANS(-70), RADIANS(-20), RADIANS(20), RADIANS(70), RADIANS(90),
	};
	enum screen_tilt tilt = SCREEN_FACE_DOWN;

	if (current && elevation > limits[current - 1] - TILT_HYSTERESIS &&
	    elevation < limits[current] + TILT_HYSTERESIS)
		return current;
	while (tilt < SCREEN_FACE_UP && elevation > limits[tilt])
		tilt++;
	return tilt;
}

static struct screen_pose classify(struct vec3 up, float flat, struct screen_pose pose)
{
	float elevation = atan2f(up.z, hypotf(up.x, up.y));

	if (vec3_within(up, FREE_FALL))
		return pose;
	if (fabsf(elevation) < flat)
		pose.edge = classify_edge(up, pose.edge);
	pose.tilt = classify_tilt(elevation, pose.tilt);
	return pose;
}

static bool same_pose(struct screen_pose a, struct screen_pose b)
{
	return a.edge == b.edge && a.tilt == b.tilt;
}

static float excess_over_gravity(struct vec3 acceleration)
{
	return fabsf(vec3_length(acceleration) - STANDARD_GRAVITY);
}

static void watch_steadiness(struct screen *screen, float elapsed_s, struct vec3 acceleration)
{
	float excess = fminf(excess_over_gravity(acceleration), AGITATION_MAX);

	screen->agitation +=
		sample_weight(elapsed_s, AGITATION_TIME_S) * (excess - screen->agitation);
	screen->steady_s += elapsed_s;
	if (vec3_distance(acceleration, screen->anchor) >
	    STEADY_SHARE * vec3_length(acceleration)) {
		screen->anchor = acceleration;
		screen->steady_s = 0;
	}
}

static void watch_trend(struct screen *screen, float elapsed_s, struct vec3 acceleration)
{
	float weight = sample_weight(elapsed_s, TREND_SMOOTHING_S);

	screen->smooth[0] = vec3_mix(screen->smooth[0], acceleration, weight);
	screen->smooth[1] = vec3_mix(screen->smooth[1], screen->smooth[0], weight);

	struct screen_pose trend = classify(screen->smooth[1], FLAT_LASTING, screen->pose);

	screen->trend_s = same_pose(trend, screen->trend) ? screen->trend_s + elapsed_s : 0;
	screen->trend = trend;
}

static bool turn_ended(const struct screen *screen, struct vec3 acceleration)
{
	return screen->steady_s >= STEADY_BRIEF_S && screen->agitation < AGITATION_CALM &&
	       excess_over_gravity(acceleration) < GRAVITY_TOLERANCE &&
	       vec3_angle(acceleration, screen->smooth[1]) > CLEAR_TURN;
}

static void settle(struct screen *screen, struct vec3 up, float flat)
{
	screen->pose = classify(up, flat, screen->pose);

	/* The mean lags behind, and must not undo this. */
	screen->trend_s = 0;
}

static void begin(struct screen *screen, struct vec3 acceleration)
{
	screen->recent = screen->anchor = screen->smooth[0] = screen->smooth[1] = acceleration;
	screen->steady_s = screen->trend_s = screen->agitation = 0;
	if (excess_over_gravity(acceleration) < GRAVITY_TOLERANCE)
		settle(screen, acceleration, FLAT_BRIEF);
}

static void advance(struct screen *screen, float elapsed_s, struct vec3 acceleration)
{
	/* Fast samples are noisier than slow ones, and must not seem less steady for it. */
	acceleration = vec3_mix(screen->recent, acceleration, fminf(elapsed_s / DENOISING_S, 1));
	screen->recent = acceleration;
	watch_steadiness(screen, elapsed_s, acceleration);
	watch_trend(screen, elapsed_s, acceleration);
	if (screen->steady_s >= STEADY_LASTING_S)
		settle(screen, acceleration, FLAT_LASTING);
	else if (turn_ended(screen, acceleration))
		settle(screen, acceleration, FLAT_BRIEF);
	else if (screen->trend_s >= TREND_HOLD_S)
		screen->pose = screen->trend;
}

bool screen_update(struct screen *screen, int64_t time_ns, struct vec3 acceleration)
{
	if (!vec3_within(acceleration, ACCELERATION_MAX))
		return false;

	struct screen_pose before = screen->pose;
	float elapsed_s = sample_clock_advance(&screen->clock, time_ns);

	if (elapsed_s < 0)
		begin(screen, acceleration);
	else
		advance(screen, elapsed_s, acceleration);
	return !same_pose(before, screen->pose);
}
