/*
 * The calibration that a source has made itself. It has watched its sensors for longer than we
 * have, so the filter starts from its bias, and again whenever the source revises that.
 */
#include "sensors/model/desktop.h"
#include "sensors/model/types.h"
#include "sensors/virtual/internal.h"

/* Two estimates this close are the same, and no reason to disturb the filter. */
static const float tolerances[INPUT_KINDS] = {
	[INPUT_GYROSCOPE] = RADIANS(0.1f),
	[INPUT_ACCELEROMETER] = 0.02f, /* m/s² */
	[INPUT_MAGNETOMETER] = 1.f,    /* µT */
};

/* False if the source does not vouch for one. */
static bool read_bias(const struct virtual_input *input, enum input_kind kind,
		      const struct handset_event *event, struct vec3 *bias)
{
	*bias = vec3(0, 0, 0);
	/* Of a calibrated type. An accelerometer's factory calibration can still be bettered. */
	if (!sensor_type_find(input->sensor.type)->calibrated)
		return kind != INPUT_ACCELEROMETER && event->accuracy >= HANDSET_ACCURACY_MEDIUM &&
		       !(input->sensor.flags & SENSOR_FLAG_MAY_BE_RAW);
	if (event->value_count < 6 || event->accuracy <= HANDSET_ACCURACY_UNRELIABLE)
		return false;

	/* A source that estimates no bias gives zeros, always. */
	*bias = vec3_load(event->values + 3);
	return vec3_within(*bias, FIELD_MAX) && (input->has_bias || vec3_length_squared(*bias) > 0);
}

static bool filter_agrees(const struct virtual_sensors *sensors, enum input_kind kind,
			  struct vec3 bias)
{
	union calibration own;

	/* Each kind's calibration begins with its offset. */
	return calibration_current(sensors, kind, &own) >= MOTION_ACCURACY_MEDIUM &&
	       vec3_distance(vec3_load(own.values), bias) <= tolerances[kind];
}

static void start_from(struct virtual_sensors *sensors, enum input_kind kind, struct vec3 bias)
{
	if (kind == INPUT_GYROSCOPE)
		fusion_restore_gyro(&sensors->fusion, &(struct gyro_calibration){ bias });
	else if (kind == INPUT_MAGNETOMETER)
		fusion_restore_mag(&sensors->fusion,
				   &(struct mag_calibration){ bias, MAT3_IDENTITY });
	else
		accel_calibrator_init(&sensors->accel_calibrator,
				      &(struct accel_calibration){ bias, { 1, 1, 1 } });
}

void source_bias_follow(struct virtual_sensors *sensors, enum input_kind kind,
			const struct handset_event *event)
{
	struct virtual_input *input = &sensors->inputs[kind];
	struct vec3 bias;

	/* A source that doubts its own magnetometer knows more than one reading can show. */
	if (kind == INPUT_MAGNETOMETER && event->accuracy <= HANDSET_ACCURACY_UNRELIABLE)
		sensors->bare_field.verdict = BARE_FIELD_REFUTED;
	if (sensors->injected || !read_bias(input, kind, event, &bias)) {
		input->has_bias = false;
		return;
	}
	if (input->has_bias && input->heard && vec3_distance(bias, input->bias) <= tolerances[kind])
		return;

	/* What is queued was measured with the bias before. */
	if (input->heard)
		inputs_drain(sensors, true);
	input->has_bias = true;
	input->bias = bias;
	if (!filter_agrees(sensors, kind, bias))
		start_from(sensors, kind, bias);
}
