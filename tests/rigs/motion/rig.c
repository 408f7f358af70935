#include "tests/rigs/motion/rig.h"

#include "tests/rigs/unit.h"

/* The triangular distribution is near enough to normal, and far cheaper. */
static float noise(struct rig *rig)
{
	return (random_unit(&rig->random) - random_unit(&rig->random)) * 2.45f;
}

static struct vec3 add_noise(struct rig *rig, struct vec3 v, float deviation)
{
	float x = noise(rig), y = noise(rig), z = noise(rig);

	return vec3_add_scaled(v, vec3(x, y, z), deviation * rig->noise);
}

struct vec3 rig_random_vector(struct rig *rig, float length)
{
	float x = noise(rig), y = noise(rig), z = noise(rig);

	return vec3_scale(vec3_normalize(vec3(x, y, z)), length);
}

void rig_init(struct rig *rig, uint64_t seed)
{
	*rig = (struct rig){
		.rate_hz = 100,
		.field_every = 2,
		.noise = 1,
		.winding = 0.6f,
		.distortion = MAT3_IDENTITY,
		.earth_field = { 0, 20, -44 },
		.random = { seed },
	};
	rig->truth = quat_from_rotation(rig_random_vector(rig, 2.5f));
	fusion_init(&rig->fusion);
}

/* In the device's frame. */
static struct vec3 true_rate(const struct rig *rig, enum movement movement, float t)
{
	struct quat inverse = quat_inverse(rig->truth);

	switch (movement) {
	case TUMBLING:
		return vec3(1.6f * sinf(0.9f * t), 1.3f * sinf(0.53f * t + 1),
			    1.4f * sinf(1.3f * t + 2));
	case WALKING:
		return vec3_add(quat_rotate(inverse, vec3(0, 0, rig->winding * sinf(0.45f * t))),
				vec3(0.25f * sinf(11 * t), 0.2f * sinf(5.5f * t), 0));
	case SPINNING:
		return quat_rotate(inverse, vec3(0, 0, rig->spin));
	case RUNNING:
		return vec3(4 * sinf(9 * t), 7 * sinf(36 * t), 0);
	default:
		return vec3(0, 0, 0);
	}
}

struct readings rig_sample(struct rig *rig, enum movement movement)
{
	float period = 1 / rig->rate_hz, t = rig->seconds += period;
	struct vec3 turn = vec3_scale(true_rate(rig, movement, t - period / 2), period);
	struct vec3 force = vec3_add(rig->push, vec3(0, 0, STANDARD_GRAVITY)), rate, field;
	struct readings readings = { .time_ns = llround(rig->seconds * 1e9) };
	struct quat inverse;

	rig->truth = quat_normalize(quat_multiply(rig->truth, quat_from_rotation(turn)));
	inverse = quat_inverse(rig->truth);
	rate = true_rate(rig, movement, t);
	if (movement == WALKING || movement == TUMBLING)
		force = vec3_add(force,
				 vec3(0.8f * sinf(5.5f * t), sinf(11 * t), 2 * cosf(11 * t)));
	if (movement == RUNNING)
		force = vec3_add(force, vec3(3 * sinf(9 * t), 0, 8 * cosf(18 * t)));
	field = mat3_apply(&rig->distortion, quat_rotate(inverse, rig->earth_field));

	readings.rate = add_noise(rig, vec3_add(rate, rig->bias), 0.002f);
	readings.acceleration =
		add_noise(rig, vec3_add(quat_rotate(inverse, force), rig->accel_offset), 0.03f);
	readings.field = add_noise(rig, vec3_add(field, rig->hard_iron), 0.5f);
	return readings;
}

static void check_unit(struct quat q)
{
	assert_near(q.w * q.w + q.x * q.x + q.y * q.y + q.z * q.z, 1, 1e-5);
}

static void check_results(const struct fusion *fusion)
{
	check_unit(fusion_orientation(fusion));
	check_unit(fusion_game_orientation(fusion));
	check_unit(fusion_geomagnetic_orientation(fusion));
	assert_near(fusion_heading_error(fusion), PI / 2, PI / 2);
	assert_near(fusion_geomagnetic_heading_error(fusion), PI / 2, PI / 2);
	assert_near(vec3_length(fusion_gravity(fusion)), STANDARD_GRAVITY, 1e-3);
	assert_true(isfinite(vec3_length(fusion_field(fusion))));
	assert_true(isfinite(vec3_length(fusion_gyro_calibration(fusion).bias)));
}

static void feed(struct rig *rig, const struct readings *readings)
{
	if (!rig->no_gyroscope)
		fusion_feed_gyroscope(&rig->fusion, readings->time_ns, readings->rate);
	fusion_feed_accelerometer(&rig->fusion, readings->time_ns, readings->acceleration);
	if (!rig->no_magnetometer && rig->samples % rig->field_every == 0)
		fusion_feed_magnetometer(&rig->fusion, readings->time_ns, readings->field);
	rig->previous = *readings;
}

void rig_run(struct rig *rig, enum movement movement, double seconds)
{
	long count = lround(seconds * rig->rate_hz), checks = 0, covered = 0;

	rig->worst_error = rig->worst_tilt = 0;
	for (long i = 0; i < count; i++, rig->samples++) {
		struct readings readings = rig_sample(rig, movement);

		if (rig->spoil && !rig->spoil(rig, &readings))
			continue;
		feed(rig, &readings);
		if (!rig->spoil && i % 16)
			continue;
		check_results(&rig->fusion);
		rig->worst_error = fmaxf(rig->worst_error, rig_error(rig));
		rig->worst_tilt = fmaxf(rig->worst_tilt, rig_tilt(rig));
		covered += rig_error(rig) <= DEGREES(fusion_heading_error(&rig->fusion));
		checks++;
	}
	rig->covered = checks ? (float)covered / checks : 0;
}

float rig_error(const struct rig *rig)
{
	return DEGREES(quat_angle(fusion_orientation(&rig->fusion), rig->truth));
}

float rig_tilt(const struct rig *rig)
{
	struct vec3 up = quat_rotate(quat_inverse(rig->truth), vec3(0, 0, 1));

	return DEGREES(vec3_angle(fusion_gravity(&rig->fusion), up));
}

float rig_iron_error(const struct rig *rig)
{
	return vec3_distance(fusion_mag_calibration(&rig->fusion).hard_iron, rig->hard_iron);
}
