#include "motion/fusion.h"

/* Physics. */
#define GYRO_DELAY                                                                    \
	0.004f /* s, of a gyroscope's own low-pass filter; the results make up for it \
		*/
#define SAVED_IRON_ERROR 3.f /* µT by which the temperature moves the hard iron */

/* Tuned on recordings, in seconds. */
#define ALIGNMENT_MIN 0.2f
#define ALIGNMENT_BY_AGITATION 0.12f /* for each m/s² */
#define BIAS_MEMORY 5.f		     /* of `earlier_bias` */

/* By definition. */
#define ALIGNMENT_MAX 1.5f    /* s */
#define FIELD_SILENCE_MAX 5.f /* s */
#define BIAS_ERROR_HIGH RADIANS(0.1f)
#define BIAS_ERROR_MEDIUM RADIANS(0.3f)
#define BIAS_ERROR_LOW RADIANS(2)
#define BIAS_HEADING_ERROR RADIANS(30) /* under which the field models' bias is of use */

void fusion_init(struct fusion *fusion)
{
	*fusion = (struct fusion){ 0 };
	strapdown_set(&fusion->strapdown, QUAT_IDENTITY);
	attitude_init(&fusion->attitude);
	heading_init(&fusion->heading);
	mag_calibrator_init(&fusion->calibrator, NULL);
}

static void correct_gyroscope(struct fusion *fusion)
{
	fusion->strapdown.bias = attitude_bias(&fusion->attitude);
	fusion->strapdown.scale = attitude_scale(&fusion->attitude);
}

static void begin_interval(struct fusion *fusion, struct quat orientation)
{
	strapdown_set(&fusion->strapdown, orientation);
	correct_gyroscope(fusion);
}

/* The orientation so far, set upright by the best guess at the vertical. Its yaw stays. */
static struct quat aligned(const struct fusion *fusion)
{
	const struct strapdown *strapdown = &fusion->strapdown;
	struct vec3 up = strapdown->interval.velocity;

	if (fusion->phase == FUSION_WITHOUT_GYROSCOPE || strapdown->interval.accel_seconds == 0)
		up = quat_rotate(strapdown->orientation, fusion->geomagnetic.up);
	return quat_multiply(quat_from_up(up), strapdown->orientation);
}

static void begin_alignment(struct fusion *fusion)
{
	const struct mag_calibrator *calibrator = &fusion->calibrator;

	if (fusion->phase == FUSION_WITHOUT_GYROSCOPE && calibrator->strength > 0)
		heading_assume(&fusion->heading, &calibrator->calibration, calibrator->error);
	heading_stop(&fusion->heading);
	attitude_restart(&fusion->attitude);
	fusion->phase = FUSION_ALIGNING;
	begin_interval(fusion, fusion->strapdown.orientation);
}

/* The rougher the movement, the longer it takes to cancel. */
static float alignment_seconds(const struct fusion *fusion)
{
	const struct interval *interval = &fusion->strapdown.interval;
	float agitation = interval_agitation(interval, vec3_length(interval->velocity));

	return MIN(ALIGNMENT_MIN + ALIGNMENT_BY_AGITATION * sqrtf(agitation), ALIGNMENT_MAX);
}

static void end_alignment(struct fusion *fusion)
{
	if (!fusion_ready(fusion) || fusion->strapdown.interval.slip > square(SLIP_LOST)) {
		begin_interval(fusion, fusion->strapdown.orientation);
		return;
	}
	begin_interval(fusion, aligned(fusion));
	fusion->phase = FUSION_TRACKING;
}

static void step_heading(struct fusion *fusion, const struct attitude_report *report)
{
	const struct interval *interval = &fusion->strapdown.interval;
	struct heading *heading = &fusion->heading;
	struct vec3 bias;

	if (!heading_running(heading))
		return;
	/* A bias that was taken on trust may be the very turn that the magnetometer is seeing. */
	bias = report->at_rest && fusion->rest.on_trust == 0 ? attitude_bias(&fusion->attitude)
							     : heading_bias(heading);
	heading_step(heading, &fusion->strapdown, report, rest_confirm(&fusion->rest, bias));

	fusion->without_field += interval->seconds;
	if (fusion->without_field > FIELD_SILENCE_MAX)
		heading_stop(heading);
}

static void step(struct fusion *fusion)
{
	struct attitude_report report;

	if (!attitude_step(&fusion->attitude, &fusion->strapdown, &fusion->rest, &report)) {
		begin_alignment(fusion);
		return;
	}
	step_heading(fusion, &report);
	fusion->earlier_bias = vec3_mix(
		fusion->earlier_bias, attitude_bias(&fusion->attitude),
		report.at_rest ? 1 : smoothing(fusion->strapdown.interval.seconds, BIAS_MEMORY));
	strapdown_continue(&fusion->strapdown);
	correct_gyroscope(fusion);
}

void fusion_feed_gyroscope(struct fusion *fusion, int64_t time_ns, struct vec3 rad_per_s)
{
	struct strapdown *strapdown = &fusion->strapdown;
	float seconds = strapdown->interval.seconds;

	if (!vec3_within(rad_per_s, ROTATION_RATE_MAX))
		return;
	/* An interval ends only now, when the other sensors have had their say in it. */
	if (fusion->phase == FUSION_WITHOUT_GYROSCOPE ||
	    !pace_continues(&strapdown->gyro_pace, time_ns))
		begin_alignment(fusion);
	else if (fusion->phase == FUSION_TRACKING && seconds >= INTERVAL)
		step(fusion);
	else if (fusion->phase == FUSION_ALIGNING && seconds >= alignment_seconds(fusion))
		end_alignment(fusion);

	seconds = strapdown_feed_gyroscope(strapdown, time_ns, rad_per_s);
	rest_feed_gyroscope(&fusion->rest, rad_per_s, seconds);
}

/* Only the other sensors' timestamps can tell that the gyroscope has stopped. */
static void check_gyroscope(struct fusion *fusion, int64_t time_ns)
{
	const struct heading *heading = &fusion->heading;

	if (fusion->phase == FUSION_WITHOUT_GYROSCOPE ||
	    seconds_between(fusion->strapdown.gyro_pace.last_ns, time_ns) <= PACE_GAP_MAX)
		return;
	fusion->phase = FUSION_WITHOUT_GYROSCOPE;
	fusion->strapdown.rate = vec3(0, 0, 0);
	heading_stop(&fusion->heading);
	mag_calibrator_init(&fusion->calibrator, heading->accuracy > MOTION_ACCURACY_UNRELIABLE
							 ? &heading->calibration
							 : NULL);
}

void fusion_feed_accelerometer(struct fusion *fusion, int64_t time_ns, struct vec3 m_per_s2)
{
	struct strapdown *strapdown = &fusion->strapdown;
	float seconds;

	if (!vec3_within(m_per_s2, ACCELERATION_MAX))
		return;
	check_gyroscope(fusion, time_ns);
	if (!pace_continues(&strapdown->accel_pace, time_ns))
		fusion->geomagnetic.has_up = false;
	seconds = strapdown_feed_accelerometer(strapdown, time_ns, m_per_s2);
	rest_feed_accelerometer(&fusion->rest, m_per_s2, seconds);
	geomagnetic_feed_accelerometer(&fusion->geomagnetic, m_per_s2, seconds);
}

/* Until their first step the field models know only their priors, and a plain compass more. */
static void seek_north(struct fusion *fusion)
{
	struct heading *heading = &fusion->heading;

	heading_start(heading, &fusion->attitude, &fusion->strapdown);
	heading->error = MIN(heading->error, fusion_geomagnetic_heading_error(fusion));
}

void fusion_feed_magnetometer(struct fusion *fusion, int64_t time_ns, struct vec3 microtesla)
{
	float seconds = fabsf(seconds_between(fusion->field_ns, time_ns));

	if (!vec3_within(microtesla, FIELD_MAX))
		return;
	/* Rows that repeat a slower sensor's reading are common, and need no work. */
	if (vec3_equal(microtesla, fusion->strapdown.field) && seconds < INTERVAL / 4)
		return;
	check_gyroscope(fusion, time_ns);
	fusion->field_ns = time_ns;
	fusion->without_field = 0;
	strapdown_feed_magnetometer(&fusion->strapdown, time_ns, microtesla);
	rest_feed_magnetometer(&fusion->rest, microtesla, seconds);
	geomagnetic_feed_magnetometer(&fusion->geomagnetic, microtesla, seconds);

	if (fusion->phase == FUSION_WITHOUT_GYROSCOPE)
		mag_calibrator_feed(&fusion->calibrator, microtesla);
	else if (fusion->phase == FUSION_TRACKING && !heading_running(&fusion->heading))
		seek_north(fusion);
}

bool fusion_ready(const struct fusion *fusion)
{
	return fusion->geomagnetic.has_up;
}

/* Makes up for the gyroscope's delay, and for whatever keeps `q` from being a unit. */
static inline struct quat up_to_date(const struct fusion *fusion, struct quat q)
{
	struct vec3 lead = vec3_scale(fusion->strapdown.rate, GYRO_DELAY / 2);

	return quat_normalize(quat_multiply(q, (struct quat){ 1, lead.x, lead.y, lead.z }));
}

struct quat fusion_game_orientation(const struct fusion *fusion)
{
	if (fusion->phase == FUSION_TRACKING)
		return up_to_date(fusion, fusion->strapdown.orientation);
	return up_to_date(fusion, aligned(fusion));
}

/* Until the vertical is found, north is wherever the latest reading points. */
static struct quat first_orientation(const struct fusion *fusion)
{
	struct quat level = fusion_game_orientation(fusion);
	struct vec3 field = quat_rotate(level, fusion_field(fusion));

	if (!fusion->geomagnetic.has_field)
		return level;
	if (fusion->phase == FUSION_WITHOUT_GYROSCOPE)
		return fusion_geomagnetic_orientation(fusion);
	return quat_yaw(quat_from_yaw(atan2f(field.x, field.y)), level);
}

/* The field models start with the first magnetometer reading after the alignment. */
static bool awaits_north(const struct fusion *fusion)
{
	return fusion->phase != FUSION_TRACKING ||
	       (!heading_running(&fusion->heading) && fusion->geomagnetic.has_field &&
		fusion->without_field == 0);
}

struct quat fusion_orientation(const struct fusion *fusion)
{
	struct quat north = fusion->heading.north;
	float drift = fusion->heading.drift * fusion->strapdown.interval.seconds / 2;

	if (awaits_north(fusion))
		return first_orientation(fusion);
	north = (struct quat){ .w = north.w - drift * north.z, .z = north.z + drift * north.w };
	return up_to_date(fusion, quat_yaw(north, fusion->strapdown.orientation));
}

struct quat fusion_geomagnetic_orientation(const struct fusion *fusion)
{
	struct mag_calibration calibration = fusion_mag_calibration(fusion);

	return geomagnetic_orientation(&fusion->geomagnetic, &calibration);
}

float fusion_heading_error(const struct fusion *fusion)
{
	return awaits_north(fusion) ? fusion_geomagnetic_heading_error(fusion)
				    : fusion->heading.error;
}

float fusion_geomagnetic_heading_error(const struct fusion *fusion)
{
	struct mag_calibration calibration = fusion_mag_calibration(fusion);
	float error = fusion->phase == FUSION_WITHOUT_GYROSCOPE ? fusion->calibrator.error
								: fusion->heading.iron_error;

	return geomagnetic_heading_error(&fusion->geomagnetic, &calibration, error);
}

struct vec3 fusion_gravity(const struct fusion *fusion)
{
	return quat_rotate(quat_inverse(fusion_game_orientation(fusion)),
			   vec3(0, 0, STANDARD_GRAVITY));
}

struct vec3 fusion_field(const struct fusion *fusion)
{
	struct mag_calibration calibration = fusion_mag_calibration(fusion);

	return mag_calibration_apply(&calibration, fusion->strapdown.field);
}

static float unaided_bias_variance(const struct fusion *fusion)
{
	return kalman_vector_variance(&fusion->attitude.kalman, GYRO_BIAS) +
	       square(fusion->rest.on_trust);
}

/*
 * In rad/s. A building can bend the field as a bias would, so the magnetometer may contradict the
 * estimate, and never vouch for it. Nor is an estimate good while it is still on the move.
 */
static float bias_error(const struct fusion *fusion)
{
	struct vec3 bias = attitude_bias(&fusion->attitude);
	float variance = unaided_bias_variance(fusion) +
			 vec3_length_squared(vec3_sub(bias, fusion->earlier_bias));

	if (heading_running(&fusion->heading))
		variance += vec3_length_squared(vec3_sub(bias, heading_bias(&fusion->heading)));
	return sqrtf(variance);
}

enum motion_accuracy fusion_gyro_accuracy(const struct fusion *fusion)
{
	float error = bias_error(fusion);

	return (error < BIAS_ERROR_LOW) + (error < BIAS_ERROR_MEDIUM) + (error < BIAS_ERROR_HIGH);
}

/* Until a rest or turns about all axes have shown it, the field models know it better. */
struct gyro_calibration fusion_gyro_calibration(const struct fusion *fusion)
{
	if (heading_running(&fusion->heading) && fusion->heading.error < BIAS_HEADING_ERROR &&
	    unaided_bias_variance(fusion) > square(BIAS_ERROR_MEDIUM))
		return (struct gyro_calibration){ heading_bias(&fusion->heading) };
	return (struct gyro_calibration){ attitude_bias(&fusion->attitude) };
}

struct mag_calibration fusion_mag_calibration(const struct fusion *fusion)
{
	return fusion->phase == FUSION_WITHOUT_GYROSCOPE ? fusion->calibrator.calibration
							 : fusion->heading.calibration;
}

enum motion_accuracy fusion_mag_accuracy(const struct fusion *fusion)
{
	return fusion->phase == FUSION_WITHOUT_GYROSCOPE ? fusion->calibrator.accuracy
							 : fusion->heading.accuracy;
}

void fusion_restore_gyro(struct fusion *fusion, const struct gyro_calibration *saved)
{
	if (!gyro_calibration_plausible(saved))
		return;
	attitude_restore_bias(&fusion->attitude, saved->bias);
	fusion->earlier_bias = fusion->rest.former_bias = saved->bias;
	if (fusion->phase != FUSION_WITHOUT_GYROSCOPE)
		begin_alignment(fusion);
}

void fusion_restore_mag(struct fusion *fusion, const struct mag_calibration *saved)
{
	if (!mag_calibration_plausible(saved))
		return;
	heading_assume(&fusion->heading, saved, SAVED_IRON_ERROR);
	mag_calibrator_init(&fusion->calibrator, saved);
	/* The readings so far may be from before the iron changed. */
	fusion->geomagnetic.has_field = false;
	if (fusion->phase != FUSION_WITHOUT_GYROSCOPE)
		begin_alignment(fusion);
}
