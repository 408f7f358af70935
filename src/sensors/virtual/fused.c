/* The sensors that come from the orientation filter and the calibrations. */
#include <string.h>

#include "sensors/virtual/internal.h"

/* The sine of the top edge's elevation from which the camera's direction takes over the heading. */
#define UPRIGHT_SINE 0.87f
/* Nominal: the standard deviation of a heading from a field that only seems free of iron. */
#define BARE_ERROR_DEGREES 45.f

/* Beside a gyroscope, a field that turns the wrong way would be learnt as bias and iron. */
static void feed_field(struct virtual_sensors *sensors, const struct sample *sample)
{
	if (!axes_watch_hides_north(sensors) ||
	    !(sensors->fused_inputs & INPUT_BIT(INPUT_GYROSCOPE)))
		fusion_feed_magnetometer(&sensors->fusion, sample->time_ns,
					 axes_watch_turn_field(sensors, sample->value));

	struct bare_field *bare = &sensors->bare_field;

	/* Once the filter has had a view of its own, its doubts count too. */
	if (fusion_mag_accuracy(&sensors->fusion) > MOTION_ACCURACY_UNRELIABLE)
		bare->verdict = BARE_FIELD_REFUTED;
	else if (sensors->inputs[INPUT_ACCELEROMETER].heard)
		bare_field_feed(bare, axes_watch_turn_field(sensors, sample->value),
				sensors->acceleration);
}

void fused_feed(struct virtual_sensors *sensors, const struct sample *sample)
{
	if (sample->kind == INPUT_ACCELEROMETER) {
		accel_calibrator_feed(&sensors->accel_calibrator, sample->time_ns, sample->value);
		sensors->acceleration = accel_calibration_apply(
			&sensors->accel_calibrator.calibration, sample->value);
	}

	bool fused = sensors->fused_inputs & INPUT_BIT(sample->kind);

	if (fused)
		axes_watch_feed(sensors, sample->kind, sample->time_ns,
				sample->kind == INPUT_MAGNETOMETER
					? axes_watch_turn_field(sensors, sample->value)
					: sample->value);
	sensors->inputs[sample->kind].heard = fused;
	if (!fused)
		return;
	if (sample->kind == INPUT_GYROSCOPE)
		fusion_feed_gyroscope(&sensors->fusion, sample->time_ns, sample->value);
	else if (sample->kind == INPUT_ACCELEROMETER)
		fusion_feed_accelerometer(&sensors->fusion, sample->time_ns, sensors->acceleration);
	else
		feed_field(sensors, sample);
}

static enum motion_accuracy north_accuracy(const struct virtual_sensors *sensors)
{
	return axes_watch_hides_north(sensors) ? MOTION_ACCURACY_UNRELIABLE
					       : fusion_mag_accuracy(&sensors->fusion);
}

static bool presumes_north(const struct virtual_output *output)
{
	return output->kind->type == HANDSET_SENSOR_HEADING &&
	       output->owner->bare_field.verdict == BARE_FIELD_PLAUSIBLE &&
	       !north_accuracy(output->owner) && !axes_watch_hides_north(output->owner);
}

float fused_heading_error(const struct virtual_sensors *sensors, bool with_gyroscope)
{
	if (axes_watch_hides_north(sensors))
		return PI;
	return with_gyroscope ? fusion_heading_error(&sensors->fusion)
			      : fusion_geomagnetic_heading_error(&sensors->fusion);
}

/* Degrees clockwise from north of the top edge or, as the phone is raised, of its back. */
float fused_heading(struct quat orientation)
{
	struct vec3 top = quat_rotate(orientation, vec3(0, 1, 0));
	struct vec3 back = quat_rotate(orientation, vec3(0, 0, -1));
	float raised = MAX(fabsf(top.z) - UPRIGHT_SINE, 0) / (1 - UPRIGHT_SINE);
	struct vec3 ahead = vec3_add_scaled(top, back, copysignf(raised, top.z));

	return fmodf(DEGREES(atan2f(ahead.x, ahead.y)) + 360, 360);
}

/* Azimuth, pitch and roll in degrees, as Android's orientation sensor gives them. */
struct vec3 fused_angles(struct quat orientation)
{
	struct vec3 up = quat_rotate(quat_inverse(orientation), vec3(0, 0, 1));

	return vec3(fused_heading(orientation), DEGREES(atan2f(-up.y, up.z)),
		    DEGREES(asinf(CLAMP(up.x, -1, 1))));
}

static void push(struct virtual_output *output, const struct sample *sample,
		 enum motion_accuracy accuracy, const float *values, uint8_t count)
{
	struct handset_event event = {
		.timestamp_ns = sample->time_ns,
		.accuracy = (int8_t)accuracy,
		.value_count = count,
	};

	memcpy(event.values, values, count * sizeof(*values));
	sensor_push(output->sensor, &event, 1);
}

/* An estimate is reported once every input that it needs has had a say. */
static void push_estimate(struct virtual_output *output, const struct sample *sample,
			  const float *values, uint8_t count)
{
	const struct virtual_sensors *sensors = output->owner;
	bool magnetic = output->uses & INPUT_BIT(INPUT_MAGNETOMETER);

	for_each_input(kind)
		if (output->kind->needs & INPUT_BIT(kind) && !sensors->inputs[kind].heard)
			return;

	enum motion_accuracy north =
		presumes_north(output) ? MOTION_ACCURACY_LOW : north_accuracy(sensors);

	if (fusion_ready(&sensors->fusion))
		push(output, sample, magnetic ? north : MOTION_ACCURACY_HIGH, values, count);
}

/* Android's older clients work out w from the rest, and take it to be positive. */
static void push_rotation(struct virtual_output *output, const struct sample *sample, struct quat q,
			  float error, uint8_t count)
{
	float sign = copysignf(1, q.w);

	push_estimate(output, sample,
		      (const float[]){ sign * q.x, sign * q.y, sign * q.z, sign * q.w, error },
		      count);
}

static void push_vector(struct virtual_output *output, const struct sample *sample, struct vec3 v)
{
	push_estimate(output, sample, (const float[]){ v.x, v.y, v.z }, 3);
}

void update_rotation_vector(struct virtual_output *output, const struct sample *sample)
{
	const struct fusion *fusion = &output->owner->fusion;

	push_rotation(output, sample, fusion_orientation(fusion),
		      fused_heading_error(output->owner, true), 5);
}

void update_game_rotation_vector(struct virtual_output *output, const struct sample *sample)
{
	push_rotation(output, sample, fusion_game_orientation(&output->owner->fusion), 0, 4);
}

void update_geomagnetic_rotation_vector(struct virtual_output *output, const struct sample *sample)
{
	const struct fusion *fusion = &output->owner->fusion;

	push_rotation(output, sample, fusion_geomagnetic_orientation(fusion),
		      fused_heading_error(output->owner, false), 5);
}

void update_gravity(struct virtual_output *output, const struct sample *sample)
{
	push_vector(output, sample, fusion_gravity(&output->owner->fusion));
}

void update_linear_acceleration(struct virtual_output *output, const struct sample *sample)
{
	const struct virtual_sensors *sensors = output->owner;

	push_vector(output, sample,
		    vec3_sub(sensors->acceleration, fusion_gravity(&sensors->fusion)));
}

static bool has_gyroscope(const struct virtual_output *output)
{
	return output->uses & INPUT_BIT(INPUT_GYROSCOPE);
}

static struct quat best_orientation(const struct virtual_output *output)
{
	const struct fusion *fusion = &output->owner->fusion;

	return has_gyroscope(output) ? fusion_orientation(fusion)
				     : fusion_geomagnetic_orientation(fusion);
}

void update_orientation(struct virtual_output *output, const struct sample *sample)
{
	push_vector(output, sample, fused_angles(best_orientation(output)));
}

void update_heading(struct virtual_output *output, const struct sample *sample)
{
	float error = fused_heading_error(output->owner, has_gyroscope(output));
	bool known = north_accuracy(output->owner) > MOTION_ACCURACY_UNRELIABLE;
	/* This type gives one standard deviation, and the filter two. */
	float degrees = known ? DEGREES(error) / 2 : HEADING_ERROR_UNKNOWN;

	push_estimate(output, sample,
		      (const float[]){ fused_heading(best_orientation(output)),
				       presumes_north(output) ? BARE_ERROR_DEGREES : degrees },
		      2);
}

void update_calibrated(struct virtual_output *output, const struct sample *sample)
{
	union calibration calibration;
	enum motion_accuracy accuracy =
		calibration_current(output->owner, sample->kind, &calibration);
	struct vec3 v = output->owner->acceleration;

	if (sample->kind == INPUT_GYROSCOPE)
		v = vec3_sub(sample->value, calibration.gyroscope.bias);
	else if (sample->kind == INPUT_MAGNETOMETER)
		v = axes_watch_turn_field(
			output->owner,
			mag_calibration_apply(&calibration.magnetometer, sample->value));
	else /* An accelerometer is of use as it comes. */
		accuracy = MAX(accuracy, MOTION_ACCURACY_LOW);
	if (sample->kind == INPUT_MAGNETOMETER && axes_watch_hides_north(output->owner))
		accuracy = MOTION_ACCURACY_UNRELIABLE;
	push(output, sample, accuracy, (const float[]){ v.x, v.y, v.z }, 3);
}
