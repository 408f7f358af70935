#include "motion/strapdown.h"

#define RANGE_MIN 4.f /* rad/s: no gyroscope saturates below this */
#define CLIPS_MIN 3
#define DENSE 0.05f	  /* s: samples further apart can miss a whole movement */
#define STUCK 0.1f	  /* s */
#define FROZEN_SLIP 0.03f /* rad², each time that it shows */
#define TURNING 0.1f	  /* rad/s */
#define OFFSET_MAX 0.05f  /* s by which another sensor's sample is extrapolated */

void strapdown_set(struct strapdown *strapdown, struct quat orientation)
{
	strapdown->orientation = quat_normalize(orientation);
	strapdown->frame = quat_to_matrix(strapdown->orientation);
	strapdown->interval = (struct interval){ 0 };
}

void strapdown_correct(struct strapdown *strapdown, struct vec3 rotation)
{
	struct interval *interval = &strapdown->interval;
	struct quat correction = quat_from_rotation(rotation);
	struct mat3 matrix = quat_to_matrix(correction);

	strapdown->orientation = quat_multiply(correction, strapdown->orientation);
	interval->field = mat3_apply(&matrix, interval->field);
	interval->field_frame = mat3_multiply(&matrix, &interval->field_frame);
}

static bool clipped(float reading, float previous)
{
	return reading == previous && fabsf(reading) >= RANGE_MIN;
}

/* One axis stays at a high reading while others change, for longer than the crest of a swing. */
static bool saturated(struct strapdown *strapdown, struct vec3 raw)
{
	struct vec3 previous = strapdown->raw_rate;

	if (clipped(raw.x, previous.x) || clipped(raw.y, previous.y) || clipped(raw.z, previous.z))
		strapdown->clips = MIN(strapdown->clips + !vec3_equal(raw, previous), CLIPS_MIN);
	else
		strapdown->clips = 0;
	return strapdown->clips == CLIPS_MIN;
}

/* A gyroscope that reads exactly the same, while gravity moves in the frame that it should hold. */
static bool frozen(struct strapdown *strapdown, struct vec3 raw, float seconds)
{
	struct vec3 level;

	if (!vec3_equal(raw, strapdown->raw_rate)) {
		strapdown->stuck = 0;
		return false;
	}
	/* Zeros all round are what a dead bus reads, and also how a stream begins. */
	if (seconds > 0 && vec3_within(raw, 0) && vec3_within(strapdown->acceleration, 0))
		return true;

	level = mat3_apply(&strapdown->frame, strapdown->acceleration);
	if (strapdown->stuck == 0)
		strapdown->stuck_acceleration = level;
	strapdown->stuck += seconds;
	if (strapdown->stuck < STUCK || vec3_distance(level, strapdown->stuck_acceleration) < 1)
		return false;
	strapdown->stuck = 0;
	return true;
}

/* The variance of what the gyroscope may have missed since its previous sample. */
static float slip(struct strapdown *strapdown, struct vec3 raw, float seconds)
{
	struct vec3 change = vec3_sub(raw, strapdown->raw_rate);
	float jump = vec3_length_squared(change) * square(seconds);
	float variance;

	if (seconds > DENSE)
		jump += vec3_length_squared(strapdown->rate) * square(seconds);
	/* Negligible while the rate changes smoothly; half the jump for a spike or a gap. */
	variance = square(jump) / (4 * jump + 0.2f);
	/* The usual case: no axis repeats itself. */
	if (change.x * change.y * change.z != 0) {
		strapdown->clips = 0;
		strapdown->stuck = 0;
		return variance;
	}
	if (saturated(strapdown, raw))
		variance += seconds;
	if (frozen(strapdown, raw, seconds))
		variance += FROZEN_SLIP;
	return variance;
}

float strapdown_feed_gyroscope(struct strapdown *strapdown, int64_t time_ns, struct vec3 raw)
{
	struct interval *interval = &strapdown->interval;
	const struct mat3 *frame = &strapdown->frame;
	float seconds = pace_advance(&strapdown->gyro_pace, time_ns);
	struct vec3 rate = vec3_multiply(vec3_sub(raw, strapdown->bias),
					 vec3_add(strapdown->scale, vec3(1, 1, 1)));
	/* Exact to the third order for a rate that changes linearly. */
	struct vec3 turn = vec3_add_scaled(vec3_scale(vec3_add(strapdown->rate, rate), seconds / 2),
					   vec3_cross(strapdown->rate, rate), square(seconds) / 12);

	interval->slip += slip(strapdown, raw, seconds);
	strapdown->raw_rate = raw;
	strapdown->rate = rate;
	strapdown->orientation = quat_multiply(strapdown->orientation, quat_from_rotation(turn));
	strapdown->frame = quat_to_matrix(strapdown->orientation);

	interval->seconds += seconds;
	mat3_accumulate(&interval->frame, frame, seconds);
	interval->turns.x = vec3_add(interval->turns.x, vec3_multiply(frame->x, turn));
	interval->turns.y = vec3_add(interval->turns.y, vec3_multiply(frame->y, turn));
	interval->turns.z = vec3_add(interval->turns.z, vec3_multiply(frame->z, turn));
	interval->rate_squared += vec3_length_squared(rate) * seconds;
	interval->raw_turn = vec3_add_scaled(interval->raw_turn, raw, seconds);
	return seconds;
}

/* The same reading again while the device turns is an old one: held over, or frozen. */
static bool stale(const struct strapdown *strapdown, struct vec3 reading, struct vec3 previous)
{
	return vec3_equal(reading, previous) && !vec3_within(strapdown->rate, TURNING);
}

static float offset(const struct strapdown *strapdown, int64_t time_ns)
{
	float seconds = seconds_between(strapdown->gyro_pace.last_ns, time_ns);

	return CLAMP(seconds, -OFFSET_MAX, OFFSET_MAX);
}

float strapdown_feed_accelerometer(struct strapdown *strapdown, int64_t time_ns, struct vec3 raw)
{
	struct interval *interval = &strapdown->interval;
	float seconds = pace_advance(&strapdown->accel_pace, time_ns);
	float weight = seconds + strapdown->accel_owed;
	struct vec3 level, swept;

	if (stale(strapdown, raw, strapdown->acceleration)) {
		strapdown->accel_owed = MIN(weight, DENSE);
		return seconds;
	}
	strapdown->accel_owed = 0;
	strapdown->acceleration = raw;

	swept = mat3_apply(&strapdown->frame, vec3_cross(strapdown->rate, raw));
	level = vec3_add_scaled(mat3_apply(&strapdown->frame, raw), swept,
				offset(strapdown, time_ns));
	interval->accel_seconds += weight;
	interval->velocity = vec3_add_scaled(interval->velocity, level, weight);
	interval->swept = vec3_add_scaled(interval->swept, swept, weight);
	interval->accel_squared += vec3_length_squared(raw) * weight;
	return seconds;
}

void strapdown_feed_magnetometer(struct strapdown *strapdown, int64_t time_ns, struct vec3 raw)
{
	struct interval *interval = &strapdown->interval;
	struct vec3 rate;

	if (stale(strapdown, raw, strapdown->field))
		return;
	strapdown->field = raw;

	rate = mat3_apply(&strapdown->frame, strapdown->rate);
	interval->field_count++;
	interval->field = vec3_add(interval->field, mat3_apply(&strapdown->frame, raw));
	mat3_accumulate(&interval->field_frame, &strapdown->frame, 1);
	interval->field_rate = vec3_add(interval->field_rate, rate);
	interval->field_lead =
		vec3_add_scaled(interval->field_lead, rate, offset(strapdown, time_ns));
	interval->field_rate_squared += vec3_length_squared(rate);
}
