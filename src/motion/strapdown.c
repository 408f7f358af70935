#include "motion/strapdown.h"

/* Physics. */
#define RANGE_MIN 4.f	  /* rad/s: no gyroscope saturates below this */
#define SPIN_UP_MAX 100.f /* rad/s²: more comes only with a violent swing */
#define DENSE 0.05f	  /* s: samples further apart can miss a whole movement */
#define TURNING 0.1f	  /* rad/s at which the other sensors' readings must change */
#define OFFSET_MAX 0.05f  /* s by which another sensor's sample can be extrapolated */

/* Tuned on simulated faults. */
#define CLIPS_MIN 3
#define SWING_MAX 5.f	  /* a change of so many times the usual swing is no movement */
#define STUCK 0.1f	  /* s */
#define FROZEN_SLIP 0.03f /* rad², each time that it shows */
#define SMOOTH_JUMP 0.05f /* rad²: a change of rate times the period, that hides little */
#define HOLD_MAX 0.6f	  /* s for which a repeated sample stands for lost ones */

/* Tuned on recordings. */
#define TREND_MEMORY 0.55f /* s */
#define HOLD_MEMORY 0.041f /* s in which a lost sample's rate returns to the trend */
#define HOLD_BLUR 1.3f	   /* the share of the spread that it is then wrong by */
#define JUMP_BLUR 0.013f   /* how far a jump that a limb can make counts */

void strapdown_set(struct strapdown *strapdown, struct quat orientation)
{
	strapdown->orientation = quat_normalize(orientation);
	strapdown->frame = quat_to_matrix(strapdown->orientation);
	strapdown->interval = (struct interval){ 0 };
}

void strapdown_continue(struct strapdown *strapdown)
{
	struct field_sum before = strapdown->interval.halves[1];

	before.seconds -= before.weight * strapdown->interval.seconds;
	strapdown_set(strapdown, strapdown->orientation);
	strapdown->interval.before = before;
}

void field_sum_add(struct field_sum *sum, const struct field_sum *other, float factor)
{
	sum->weight += factor * other->weight;
	sum->seconds += factor * other->seconds;
	sum->field = vec3_add_scaled(sum->field, other->field, factor);
	mat3_accumulate(&sum->frame, &other->frame, factor);
	sum->rate = vec3_add_scaled(sum->rate, other->rate, factor);
	sum->lead = vec3_add_scaled(sum->lead, other->lead, factor);
}

static void field_sum_turn(struct field_sum *sum, const struct mat3 *turn)
{
	sum->field = mat3_apply(turn, sum->field);
	sum->frame = mat3_multiply(turn, &sum->frame);
}

void strapdown_correct(struct strapdown *strapdown, struct vec3 rotation)
{
	struct interval *interval = &strapdown->interval;
	struct quat correction = quat_from_rotation(rotation);
	struct mat3 matrix = quat_to_matrix(correction);

	strapdown->orientation = quat_multiply(correction, strapdown->orientation);
	field_sum_turn(&interval->before, &matrix);
	field_sum_turn(&interval->halves[0], &matrix);
	field_sum_turn(&interval->halves[1], &matrix);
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
	if (strapdown->stuck < STUCK || strapdown->held > 0 ||
	    vec3_distance(level, strapdown->stuck_acceleration) < 1)
		return false;
	strapdown->stuck = 0;
	return true;
}

/* Negligible while the rate changes smoothly; half the jump for a spike or a gap. */
static float hidden_by(float jump)
{
	return square(jump) / (4 * (jump + SMOOTH_JUMP));
}

/* Adds up what the gyroscope may have missed since its previous sample. */
static void judge_sample(struct strapdown *strapdown, struct vec3 raw, float seconds)
{
	struct interval *interval = &strapdown->interval;
	struct vec3 change = vec3_sub(raw, strapdown->raw_rate);
	float jump = vec3_length_squared(change) * square(seconds);

	if (seconds > DENSE)
		interval->slip +=
			hidden_by(jump + vec3_length_squared(strapdown->rate) * square(seconds));
	else if (!vec3_within(change, SPIN_UP_MAX * seconds) &&
		 vec3_length_squared(change) > square(SWING_MAX) * strapdown->spread)
		interval->slip += hidden_by(jump);
	else
		interval->blur += JUMP_BLUR * hidden_by(jump);
	/* The usual case: no axis repeats itself. */
	if (change.x * change.y * change.z != 0) {
		strapdown->clips = 0;
		strapdown->stuck = 0;
		return;
	}
	if (saturated(strapdown, raw))
		interval->slip += seconds;
	if (frozen(strapdown, raw, seconds))
		interval->slip += FROZEN_SLIP;
}

/*
 * A gyroscope whose samples differ as a rule repeats one only in place of those that were lost.
 * A swing does not go on meanwhile, so the best guess at the rate fades to the trend.
 */
static struct vec3 bridge_repeats(struct strapdown *strapdown, struct vec3 raw, float seconds)
{
	float share = smoothing(seconds, TREND_MEMORY);
	struct vec3 swing = vec3_sub(raw, strapdown->trend);
	bool repeated = vec3_equal(raw, strapdown->raw_rate);

	if (repeated && strapdown->liveliness > 0.5f && strapdown->held < HOLD_MAX) {
		float lost = strapdown->held;

		strapdown->held += seconds;
		strapdown->interval.blur += HOLD_BLUR * strapdown->spread * lost * seconds;
		return vec3_mix(raw, strapdown->trend, 1 - expf(-lost / HOLD_MEMORY));
	}
	strapdown->liveliness = repeated ? 0 : strapdown->liveliness * 0.7f + 0.3f;
	strapdown->held = 0;
	strapdown->trend = vec3_add_scaled(strapdown->trend, swing, share);
	strapdown->spread += (vec3_length_squared(swing) - strapdown->spread) * share;
	return raw;
}

float strapdown_feed_gyroscope(struct strapdown *strapdown, int64_t time_ns, struct vec3 raw)
{
	struct interval *interval = &strapdown->interval;
	const struct mat3 *frame = &strapdown->frame;
	float seconds = pace_advance(&strapdown->gyro_pace, time_ns);
	struct vec3 bridged = bridge_repeats(strapdown, raw, seconds);
	struct vec3 rate = vec3_multiply(vec3_sub(bridged, strapdown->bias),
					 vec3_add(strapdown->scale, vec3(1, 1, 1)));
	/* Exact to the third order for a rate that changes linearly. */
	struct vec3 turn = vec3_add_scaled(vec3_scale(vec3_add(strapdown->rate, rate), seconds / 2),
					   vec3_cross(strapdown->rate, rate), square(seconds) / 12);

	judge_sample(strapdown, raw, seconds);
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
	struct field_sum *sum = &interval->halves[interval->seconds > INTERVAL / 2];
	struct vec3 rate;

	if (stale(strapdown, raw, strapdown->field))
		return;
	strapdown->field = raw;

	rate = mat3_apply(&strapdown->frame, strapdown->rate);
	sum->weight++;
	sum->seconds += interval->seconds;
	sum->field = vec3_add(sum->field, mat3_apply(&strapdown->frame, raw));
	mat3_accumulate(&sum->frame, &strapdown->frame, 1);
	sum->rate = vec3_add(sum->rate, rate);
	sum->lead = vec3_add_scaled(sum->lead, rate, offset(strapdown, time_ns));
}
