#include "sensors/drivers/akm8976/convert.h"

#include <math.h>

#define DEGREES_PER_RADIAN (180 / M_PI)

/* By the upper half of a trim byte. */
static const int16_t field_sensitivities[] = {
	782, 784, 786, 788, 791, 793, 795, 798, 800, 802, 805, 807, 809, 811, 814, 816,
};

int16_t akm_round(double value)
{
	return (int16_t)CLAMP(floor(value + 0.5), INT16_MIN, INT16_MAX);
}

int16_t akm_celsius(uint8_t code)
{
	return akm_round(30 + floor((128 - code) * 5 / 8.0));
}

void akm_apply_field_trim(struct akm_values *values, const uint8_t trim[static 3])
{
	for (int axis = 0; axis < 3; axis++) {
		values->field_gain[axis] = trim[axis] & 0x0F;
		values->field_sensitivity[axis] = field_sensitivities[trim[axis] >> 4];
	}
}

void akm_convert_field(const struct akm_values *values, const uint8_t samples[static 3],
		       int16_t field[static 3])
{
	for (int axis = 0; axis < 3; axis++)
		field[axis] = akm_round(
			(akm_sixteenths(samples[axis]) - values->current.offset[axis]) *
			(double)AKM_NOMINAL_SENSITIVITY / values->field_sensitivity[axis]);
}

/*
 * The heading after levelling the phone by the shortest rotation. Face down every axis is as short
 * as any other, and the phone is taken to have rolled over its long side.
 */
static double yaw_radians(const double up[static 3], const double field[static 3])
{
	if (1 + up[2] < 1e-9)
		return atan2(field[0], field[1]);

	double along = (field[0] * up[0] + field[1] * up[1]) / (1 + up[2]) + field[2];

	return atan2(along * up[0] - field[0], field[1] - along * up[1]);
}

void akm_fill_angles(struct akm_report *report)
{
	/* Both in Android's axes. */
	double up[] = { -report->acceleration[0], report->acceleration[2],
			-report->acceleration[1] };
	double field[] = { -report->field[0], -report->field[1], report->field[2] };
	double length = sqrt(up[0] * up[0] + up[1] * up[1] + up[2] * up[2]);

	for (int axis = 0; axis < 3; axis++)
		up[axis] = length > 0 ? up[axis] / length : axis == 2;

	double pitch = asin(-up[1]);

	if (up[2] < 0)
		pitch = (pitch >= 0 ? M_PI : -M_PI) - pitch;
	report->pitch = akm_round(pitch * DEGREES_PER_RADIAN);
	report->roll = akm_round(asin(-up[0]) * DEGREES_PER_RADIAN);
	report->yaw = akm_round(yaw_radians(up, field) * DEGREES_PER_RADIAN + 360) % 360;
}
