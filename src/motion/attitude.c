#include "motion/attitude.h"

#include "motion/calibration.h"

enum {
	GYRO_SCALE = GYRO_BIAS + 3,
	TILT = GYRO_SCALE + 3, /* about x and y; handed to the level frame after every step */
	VELOCITY = TILT + 2,   /* horizontal, of the sensor */
	TRAVEL = VELOCITY + 2, /* horizontal, of whoever carries it; turns when they turn */
	ARM = TRAVEL + 2,      /* from the wrist, shoulder or hip about which it swings */
	ACCEL_OFFSET = ARM + 3,
	ACCEL_DELAY = ACCEL_OFFSET + 3, /* against the gyroscope */
	STATES,
};

/* Physics: the errors of phones' sensors, as standard deviations and random walks. */
#define BIAS_PRIOR 0.04f	 /* rad/s */
#define SAVED_BIAS_PRIOR 0.008f	 /* rad/s */
#define ACCEL_DELAY_PRIOR 0.004f /* s */
#define BIAS_WALK 0.00017f	 /* rad/s per root second */
#define OFFSET_WALK 0.001f	 /* m/s² per root second */
#define REST_NOISE 0.002f	 /* rad/s, in the mean of an interval */

/* Physics: what carries a phone. */
#define TRAVEL_MAX 3.f /* m/s, on foot */
#define DOUBT_MAX 10.f /* s: no vehicle speeds up or brakes hard for longer */
#define BRISK 2.8f     /* m/s²: from 0 to 100 km/h in that time */

/* Tuned on recordings: standard deviations before anything is known. */
#define SCALE_PRIOR 0.0064f
#define TILT_PRIOR 0.15f  /* rad */
#define SPEED_PRIOR 2.f	  /* m/s */
#define ARM_PRIOR 0.33f	  /* m */
#define OFFSET_PRIOR 0.1f /* m/s² */

/* Tuned on recordings: random walks per root second, and time constants in seconds. */
#define TURN_WALK 0.0008f	   /* rad */
#define TURN_WALK_BY_RATE 0.00065f /* rad for each rad/s */
#define VELOCITY_WALK 0.021f	   /* m/s */
#define TRAVEL_WALK 0.07f	   /* m/s */
#define TRAVEL_MEMORY 41.f
#define ARM_MEMORY 8.1f
#define SWAY_MEMORY 5.5f

/* Tuned on recordings: the velocity that neither travel nor the arm explains, per root Hz. */
#define SWAY 0.024f		 /* m/s */
#define SWAY_BY_AGITATION 0.039f /* for each m/s² */
#define SWAY_BY_MISFIT 0.91f	 /* s */

/* Tuned on simulated vehicles and faults. */
#define ACTIVE 0.15f		 /* m/s² or rad/s at which the activity is a half */
#define AGITATION_MEMORY 1.f	 /* s */
#define PUSH_MEMORY 1.f		 /* s */
#define PUSH_MIN 0.35f		 /* m/s² */
#define TRAVEL_WALK_BY_PUSH 0.8f /* for each m/s² */
#define UNEASE_MAX 15.f		 /* s */
#define TOPPLED_MAX 1.5f	 /* s */
#define CORRECTION_MEMORY 10.f	 /* s */
#define CORRECTION_MAX 0.1f	 /* rad */
#define REST_TAILS 10.f		 /* degrees of freedom of Student's distribution */

static void begin(struct attitude *attitude, struct vec3 bias, float bias_deviation)
{
	struct kalman *kalman = &attitude->kalman;

	*attitude = (struct attitude){ .kalman.count = STATES, .gravity.z = STANDARD_GRAVITY };
	vec3_store(bias, &kalman->state[GYRO_BIAS]);
	kalman_forget(kalman, GYRO_BIAS, 3, bias_deviation);
	kalman_forget(kalman, GYRO_SCALE, 3, SCALE_PRIOR);
	kalman_forget(kalman, TILT, 2, TILT_PRIOR);
	kalman_forget(kalman, VELOCITY, 2, SPEED_PRIOR);
	kalman_forget(kalman, TRAVEL, 2, SPEED_PRIOR);
	kalman_forget(kalman, ARM, 3, ARM_PRIOR);
	kalman_forget(kalman, ACCEL_OFFSET, 3, OFFSET_PRIOR);
	kalman_forget(kalman, ACCEL_DELAY, 1, ACCEL_DELAY_PRIOR);
}

void attitude_init(struct attitude *attitude)
{
	begin(attitude, vec3(0, 0, 0), BIAS_PRIOR);
}

void attitude_restore_bias(struct attitude *attitude, struct vec3 bias)
{
	begin(attitude, bias, SAVED_BIAS_PRIOR);
}

void attitude_restart(struct attitude *attitude)
{
	float deviation = sqrtf(kalman_vector_variance(&attitude->kalman, GYRO_BIAS) / 3);

	begin(attitude, kalman_vector(&attitude->kalman, GYRO_BIAS),
	      MAX(deviation, SAVED_BIAS_PRIOR));
}

static void predict_tilt(struct kalman *kalman, const struct interval *interval)
{
	float noise = square(TURN_WALK) * interval->seconds +
		      square(TURN_WALK_BY_RATE) * interval->rate_squared + interval->slip +
		      interval->blur;

	for (int axis = 0; axis < 2; axis++) {
		struct kalman_sum sum = { 0 };

		kalman_term(&sum, TILT + axis, 1);
		kalman_terms(&sum, GYRO_BIAS, vec3_scale(mat3_row(&interval->frame, axis), -1));
		kalman_terms(&sum, GYRO_SCALE, mat3_row(&interval->turns, axis));
		kalman_propagate(kalman, TILT + axis, &sum, noise);
	}
}

/* A tilt about one horizontal axis lets gravity into the other. */
static void predict_velocity(struct kalman *kalman, const struct interval *interval)
{
	float share = interval->accel_seconds / interval->seconds;

	for (int axis = 0; axis < 2; axis++) {
		float leak = axis ? -interval->velocity.z : interval->velocity.z;
		struct kalman_sum sum = { 0 };

		kalman_term(&sum, VELOCITY + axis, 1);
		kalman_term(&sum, TILT + 1 - axis, leak);
		kalman_terms(&sum, ACCEL_OFFSET,
			     vec3_scale(mat3_row(&interval->frame, axis), -share));
		kalman_term(&sum, ACCEL_DELAY, vec3_component(interval->swept, axis));
		kalman->state[VELOCITY + axis] =
			kalman_value(kalman, &sum) + vec3_component(interval->velocity, axis);
		kalman_propagate(kalman, VELOCITY + axis, &sum,
				 square(VELOCITY_WALK) * interval->seconds);
	}
}

/* Any faster is a vehicle, whose course does not turn with the device. Ride along with it. */
static void limit_travel(struct kalman *kalman)
{
	float speed = hypotf(kalman->state[TRAVEL], kalman->state[TRAVEL + 1]);

	for (int axis = 0; axis < 2 && speed > TRAVEL_MAX; axis++) {
		float excess = kalman->state[TRAVEL + axis] * (1 - TRAVEL_MAX / speed);

		kalman->state[TRAVEL + axis] -= excess;
		kalman->state[VELOCITY + axis] -= excess;
	}
}

/* The squared horizontal acceleration, as far as it is smooth like a vehicle's, not a step's. */
static float surge(const struct attitude *attitude, const struct interval *interval)
{
	float level = square(attitude->gravity.x) + square(attitude->gravity.y);
	float now = (square(interval->velocity.x) + square(interval->velocity.y)) /
		    square(interval->seconds);
	float smoothness = now / (attitude->agitation + 0.01f);

	return level * square(square(MIN(smoothness, 1)));
}

static void predict_carrier(struct attitude *attitude, const struct interval *interval)
{
	struct kalman *kalman = &attitude->kalman;
	float seconds = interval->seconds;
	float pushed = square(TRAVEL_WALK_BY_PUSH) *
		       (vec3_length_squared(attitude->push) + surge(attitude, interval));

	limit_travel(kalman);
	kalman_turn(kalman, TRAVEL, interval_yaw(interval));
	kalman_scale(kalman, TRAVEL, 2, 1 - seconds / TRAVEL_MEMORY);
	kalman_add_noise(kalman, TRAVEL, 2, (square(TRAVEL_WALK) + pushed) * seconds);
	kalman_scale(kalman, ARM, 3, 1 - seconds / ARM_MEMORY);
	kalman_add_noise(kalman, ARM, 3, 2 * square(ARM_PRIOR) * seconds / ARM_MEMORY);
}

/* Rises at once and falls slowly, so that a jolt is distrusted from its first interval. */
static void measure_agitation(struct attitude *attitude, const struct interval *interval)
{
	float now = interval_agitation(interval, interval->velocity.z);
	float share =
		now > attitude->agitation ? 1 : smoothing(interval->seconds, AGITATION_MEMORY);

	attitude->agitation += (now - attitude->agitation) * share;
}

/*
 * velocity = travel + ω × arm, give or take the sway. The sway is as large as this has lately been
 * wrong, or a hand's slow movement would be learnt as an offset of the accelerometer.
 */
static void observe_velocity(struct attitude *attitude, const struct strapdown *strapdown,
			     struct attitude_report *report)
{
	struct kalman *kalman = &attitude->kalman;
	float seconds = strapdown->interval.seconds;
	float sway = square(SWAY) + square(SWAY_BY_AGITATION) * attitude->agitation +
		     SWAY_BY_MISFIT * attitude->misfit;
	struct vec3 before = kalman_vector(kalman, TRAVEL), push;
	float misfit = 0;

	for (int axis = 0; axis < 2; axis++) {
		struct kalman_observation *observation = &report->shared[report->shared_count++];

		observation->variance = sway / seconds;
		kalman_term(&observation->sum, VELOCITY + axis, 1);
		kalman_term(&observation->sum, TRAVEL + axis, -1);
		kalman_terms(&observation->sum, ARM,
			     vec3_cross(strapdown->rate, mat3_row(&strapdown->frame, axis)));
		misfit += square(kalman_value(kalman, &observation->sum)) / 2;
		kalman_observe_and_share(kalman, observation);
	}
	attitude->misfit += (misfit - attitude->misfit) * smoothing(seconds, SWAY_MEMORY);

	push = vec3_scale(vec3_sub(kalman_vector(kalman, TRAVEL), before), 1 / seconds);
	push.z = 0;
	attitude->push = vec3_mix(attitude->push, push, smoothing(seconds, PUSH_MEMORY));
}

float attitude_observe_rest(struct kalman *kalman, const struct interval *interval)
{
	struct kalman_observation readings[3];

	for (int axis = 0; axis < 3; axis++) {
		readings[axis] = (struct kalman_observation){
			.value = vec3_component(interval_raw_rate(interval), axis),
			.variance = square(REST_NOISE),
		};
		kalman_term(&readings[axis].sum, GYRO_BIAS + axis, 1);
	}
	return kalman_observe_robustly(kalman, readings, GYRO_BIAS, REST_TAILS);
}

static bool judge_rest(const struct attitude *attitude, const struct strapdown *strapdown,
		       struct rest *rest)
{
	struct kalman_sum vertical = { 0 };

	kalman_terms(&vertical, GYRO_BIAS, strapdown->frame.z);
	return rest_judge(rest, strapdown, attitude_bias(attitude),
			  sqrtf(kalman_variance(&attitude->kalman, &vertical)));
}

/* A push that goes on and on, in any direction, comes from a wrong bias. */
static void judge_push(struct attitude *attitude, float seconds, struct attitude_report *report)
{
	attitude->unease += vec3_within(attitude->push, PUSH_MIN) ? -seconds : seconds;
	attitude->unease = MAX(attitude->unease, 0);
	if (attitude->unease > UNEASE_MAX) {
		report->bias_noise += square(2 * SAVED_BIAS_PRIOR);
		attitude->unease = 0;
	}
}

/* An acceleration in one direction that outlasts any vehicle's is a tilt that went unseen. */
static bool leaning(struct attitude *attitude, float seconds)
{
	float lean;

	attitude->lean = vec3_mix(attitude->lean, vec3_multiply(attitude->gravity, vec3(1, 1, 0)),
				  smoothing(seconds, PUSH_MEMORY));
	lean = vec3_length(attitude->lean);
	if (lean < PUSH_MIN || vec3_dot(attitude->lean, attitude->first_lean) < 0.7f * lean) {
		attitude->first_lean = vec3_normalize(attitude->lean);
		attitude->doubt = 0;
	}
	attitude->doubt += seconds * MAX(lean / BRISK, 1);
	return attitude->doubt > DOUBT_MAX;
}

/* Beyond some 45 degrees the linear model fails. In free fall there is nothing to judge by. */
static bool toppled(struct attitude *attitude, float seconds)
{
	float length = vec3_length(attitude->gravity);

	if (length > STANDARD_GRAVITY / 2 && attitude->gravity.z < 0.7f * length)
		attitude->toppled += seconds;
	else
		attitude->toppled = 0;
	return attitude->toppled > TOPPLED_MAX;
}

static bool upright(struct attitude *attitude, const struct interval *interval)
{
	struct vec3 offset =
		mat3_apply(&interval->frame, kalman_vector(&attitude->kalman, ACCEL_OFFSET));
	struct vec3 mean =
		vec3_add_scaled(vec3_scale(interval->velocity, 1 / interval->accel_seconds), offset,
				-1 / interval->seconds);

	attitude->gravity =
		vec3_mix(attitude->gravity, mean, smoothing(interval->seconds, PUSH_MEMORY));
	return !leaning(attitude, interval->seconds) && !toppled(attitude, interval->seconds);
}

/* A gyroscope that missed a tilt has missed about as much of a turn. */
static void correct_tilt(struct attitude *attitude, struct strapdown *strapdown,
			 struct attitude_report *report)
{
	float *tilt = &attitude->kalman.state[TILT], seconds = strapdown->interval.seconds;
	struct vec3 correction = vec3(tilt[0], tilt[1], 0);
	float settling = 2 * TILT_PRIOR * expf(-attitude->seconds / CORRECTION_MEMORY);

	strapdown_correct(strapdown, correction);
	tilt[0] = tilt[1] = 0;
	attitude->seconds += seconds;
	attitude->corrected =
		vec3_add_scaled(correction, attitude->corrected, 1 - seconds / CORRECTION_MEMORY);
	if (!vec3_within(attitude->corrected, CORRECTION_MAX + settling)) {
		report->slip += 4 * vec3_length_squared(attitude->corrected);
		attitude->corrected = vec3(0, 0, 0);
	}
}

bool attitude_step(struct attitude *attitude, struct strapdown *strapdown, struct rest *rest,
		   struct attitude_report *report)
{
	const struct interval *interval = &strapdown->interval;
	struct kalman *kalman = &attitude->kalman;
	float seconds = interval->seconds;
	float movement;

	*report = (struct attitude_report){
		.slip = interval->slip,
		.bias_noise = square(BIAS_WALK) * seconds,
	};
	if (interval->slip > square(SLIP_LOST))
		return false;
	report->at_rest = judge_rest(attitude, strapdown, rest);
	judge_push(attitude, seconds, report);

	kalman_add_noise(kalman, GYRO_BIAS, 3, report->bias_noise);
	kalman_add_noise(kalman, ACCEL_OFFSET, 3, square(OFFSET_WALK) * seconds);
	predict_tilt(kalman, interval);
	if (interval->accel_seconds > 0) {
		if (!upright(attitude, interval))
			return false;
		measure_agitation(attitude, interval);
		predict_carrier(attitude, interval);
		predict_velocity(kalman, interval);
		observe_velocity(attitude, strapdown, report);
	}
	if (report->at_rest)
		attitude_observe_rest(kalman, interval);
	if (!kalman_sound(kalman) || !vec3_within(kalman_vector(kalman, GYRO_BIAS), RADIANS(30)) ||
	    !vec3_within(kalman_vector(kalman, GYRO_SCALE), 0.2f)) {
		attitude_init(attitude);
		return false;
	}

	correct_tilt(attitude, strapdown, report);

	report->tilt_variance =
		(kalman->covariance[TILT][TILT] + kalman->covariance[TILT + 1][TILT + 1]) / 2;
	report->bias_variance = kalman_vector_variance(kalman, GYRO_BIAS);
	movement = attitude->agitation + interval->rate_squared / seconds;
	report->activity = report->at_rest ? 0 : movement / (movement + square(ACTIVE));
	return true;
}

struct vec3 attitude_bias(const struct attitude *attitude)
{
	return kalman_vector(&attitude->kalman, GYRO_BIAS);
}

struct vec3 attitude_scale(const struct attitude *attitude)
{
	return kalman_vector(&attitude->kalman, GYRO_SCALE);
}
