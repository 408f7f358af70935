#include "motion/fusion.h"

void fusion_init(struct fusion *fusion)
{
	*fusion = (struct fusion){ .attitude = QUAT_IDENTITY };
	mag_calibrator_init(&fusion->calibrator, NULL);
}

void fusion_feed_gyroscope(struct fusion *fusion, int64_t time_ns, struct vec3 rad_per_s)
{
	float step = (float)((double)time_ns - (double)fusion->gyroscope_ns) * 1e-9f;
	struct vec3 turn = vec3_scale(vec3_sub(rad_per_s, fusion->bias), step);

	fusion->gyroscope_ns = time_ns;
	if (step > 0 && step < 0.5f && vec3_within(rad_per_s, ROTATION_RATE_MAX))
		fusion->attitude =
			quat_normalize(quat_multiply(fusion->attitude, quat_from_rotation(turn)));
}

void fusion_feed_accelerometer(struct fusion *fusion, int64_t time_ns, struct vec3 m_per_s2)
{
	struct vec3 up;

	if (!vec3_within(m_per_s2, ACCELERATION_MAX))
		return;
	fusion->up = vec3_mix(fusion->up, m_per_s2, 0.2f);
	up = quat_rotate(fusion->attitude, m_per_s2);
	if (fusion->ready)
		up = vec3_mix(vec3(0, 0, STANDARD_GRAVITY), up, 0.01f);
	fusion->attitude = quat_normalize(quat_multiply(quat_from_up(up), fusion->attitude));
	fusion->ready = true;
}

void fusion_feed_magnetometer(struct fusion *fusion, int64_t time_ns, struct vec3 microtesla)
{
	struct vec3 field;

	if (!vec3_within(microtesla, FIELD_MAX))
		return;
	mag_calibrator_feed(&fusion->calibrator, microtesla);
	fusion->field = mag_calibration_apply(&fusion->calibrator.calibration, microtesla);
	field = quat_rotate(fusion_orientation(fusion), fusion->field);
	fusion->heading = remainderf(fusion->heading + 0.05f * atan2f(field.x, field.y), 2 * PI);
}

bool fusion_ready(const struct fusion *fusion)
{
	return fusion->ready;
}

struct quat fusion_orientation(const struct fusion *fusion)
{
	return quat_multiply(quat_from_rotation(vec3(0, 0, fusion->heading)), fusion->attitude);
}

struct quat fusion_game_orientation(const struct fusion *fusion)
{
	return fusion->attitude;
}

struct quat fusion_geomagnetic_orientation(const struct fusion *fusion)
{
	return quat_from_up_and_field(fusion->up, fusion->field);
}

float fusion_heading_error(const struct fusion *fusion)
{
	return fusion_geomagnetic_heading_error(fusion);
}

float fusion_geomagnetic_heading_error(const struct fusion *fusion)
{
	return MIN(PI, fusion->calibrator.error / 10);
}

struct vec3 fusion_gravity(const struct fusion *fusion)
{
	return quat_rotate(quat_inverse(fusion->attitude), vec3(0, 0, STANDARD_GRAVITY));
}

struct vec3 fusion_field(const struct fusion *fusion)
{
	return fusion->field;
}

struct gyro_calibration fusion_gyro_calibration(const struct fusion *fusion)
{
	return (struct gyro_calibration){ fusion->bias };
}

enum motion_accuracy fusion_gyro_accuracy(const struct fusion *fusion)
{
	return MOTION_ACCURACY_LOW;
}

struct mag_calibration fusion_mag_calibration(const struct fusion *fusion)
{
	return fusion->calibrator.calibration;
}

enum motion_accuracy fusion_mag_accuracy(const struct fusion *fusion)
{
	return fusion->calibrator.accuracy;
}

void fusion_restore_gyro(struct fusion *fusion, const struct gyro_calibration *saved)
{
	if (gyro_calibration_plausible(saved))
		fusion->bias = saved->bias;
}

void fusion_restore_mag(struct fusion *fusion, const struct mag_calibration *saved)
{
	mag_calibrator_init(&fusion->calibrator, saved);
}
