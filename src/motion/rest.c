#include "motion/rest.h"

/* Physics: how far a phone's noise takes the readings, once smoothed for so many seconds. */
#define RATE_NOISE 0.012f	 /* rad/s */
#define ACCELERATION_NOISE 0.25f /* m/s² */
#define INERTIAL_SMOOTHING 0.1f
#define FIELD_NOISE 1.2f /* µT */
#define FIELD_SMOOTHING 0.4f

/* Physics: turns that take a reading twice that far. The second is in a weak field of 15 µT. */
#define TILT_SHOWN (2 * ACCELERATION_NOISE / STANDARD_GRAVITY)
#define YAW_SHOWN (2 * FIELD_NOISE / 15)

/* Physics: the biases of phones' gyroscopes. */
#define BIAS_MAX RADIANS(20)
#define BIAS_UNKNOWN RADIANS(1)	 /* a deviation that says little */
#define BIAS_DRIFT RADIANS(0.5f) /* from one rest to the next */
#define BIAS_LOPSIDED 4.f	 /* one axis seldom has so many times that of the others */
#define BIAS_LOPSIDED_MAX 25.f	 /* and next to never so many; a Nexus 5 has 10 */

/* Tuned on simulations. */
#define STEADY_MIN 1.f	     /* s */
#define STEADY_MEMORY 10.f   /* s */
#define FIELD_STEADY_MIN 2.f /* s */
#define PAN_MAX 120.f	     /* s */
#define HANDLED 0.87f	     /* the cosine of a tilt that no pan has */

void rest_feed_gyroscope(struct rest *rest, struct vec3 raw, float seconds)
{
	steady_feed(&rest->rate, raw, seconds, INERTIAL_SMOOTHING, RATE_NOISE);
}

void rest_feed_accelerometer(struct rest *rest, struct vec3 raw, float seconds)
{
	steady_feed(&rest->acceleration, raw, seconds, INERTIAL_SMOOTHING, ACCELERATION_NOISE);
}

void rest_feed_magnetometer(struct rest *rest, struct vec3 raw, float seconds)
{
	steady_feed(&rest->field, raw, MIN(seconds, 1), FIELD_SMOOTHING, FIELD_NOISE);
}

static float steady_seconds(const struct rest *rest)
{
	return MIN(rest->rate.seconds, rest->acceleration.seconds);
}

static bool steady(const struct rest *rest, struct vec3 reading)
{
	return steady_seconds(rest) > STEADY_MIN && vec3_within(reading, BIAS_MAX);
}

/* A pan turns about the vertical alone, and a bias seldom does. */
static bool judge_vertical(struct rest *rest, struct vec3 reading, struct vec3 up, float deviation)
{
	struct vec3 change = vec3_sub(reading, rest->former_bias);
	float vertical = fabsf(vec3_dot(change, up));
	float level = vec3_length(vec3_cross(deviation > BIAS_UNKNOWN ? reading : change, up));
	float size = fabsf(vec3_dot(reading, up));

	if (vertical < MAX(BIAS_DRIFT, BIAS_LOPSIDED * level)) {
		/* No pan is taken up again at the same rate after the device was turned over. */
		if (rest->handled)
			rest->on_trust = 0;
		return true;
	}
	if (rest->on_trust > 0 && size < fabsf(vec3_dot(rest->former_bias, up)))
		rest->on_trust = size < BIAS_DRIFT ? 0 : size;
	else if (vertical < MIN(4 * deviation, BIAS_LOPSIDED_MAX * level) ||
		 steady_seconds(rest) > PAN_MAX)
		rest->on_trust = vertical;
	else
		return false;
	rest->pose = up;
	rest->handled = false;
	return true;
}

bool rest_judge(struct rest *rest, const struct strapdown *strapdown, struct vec3 bias,
		float deviation)
{
	const struct interval *interval = &strapdown->interval;
	struct vec3 up = strapdown->frame.z, reading;
	float tilting;

	if (steady_seconds(rest) < interval->seconds) {
		rest->averaged = 0;
		rest->former_bias = bias;
	}
	rest->averaged = MIN(rest->averaged + interval->seconds, STEADY_MEMORY);
	reading = rest->reading = vec3_mix(rest->reading, interval_raw_rate(interval),
					   interval->seconds / rest->averaged);
	tilting = vec3_length(vec3_cross(vec3_sub(reading, rest->former_bias), up));
	rest->handled |= vec3_dot(up, rest->pose) < HANDLED;
	if (!steady(rest, reading) ||
	    (tilting > BIAS_DRIFT && tilting * steady_seconds(rest) < TILT_SHOWN) ||
	    !judge_vertical(rest, reading, up, deviation))
		return false;
	if (vec3_distance(reading, rest->former_bias) > BIAS_DRIFT)
		rest->former_bias = reading;
	else
		rest->former_bias =
			vec3_mix(rest->former_bias, reading, smoothing(interval->seconds, PAN_MAX));
	return true;
}

bool rest_confirm(struct rest *rest, struct vec3 bias)
{
	float seconds = MIN(rest->field.seconds, steady_seconds(rest));
	float doubted = vec3_distance(rest->reading, rest->former_bias);
	float turning = vec3_distance(rest->reading, bias);

	if (!steady(rest, rest->reading) || seconds < FIELD_STEADY_MIN)
		return false;
	if ((doubted < BIAS_DRIFT ? rest->on_trust : doubted) * seconds > YAW_SHOWN) {
		rest->former_bias = rest->reading;
		rest->on_trust = 0;
	}
	return turning < BIAS_DRIFT || turning * seconds > YAW_SHOWN;
}
