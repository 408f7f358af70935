#include "sensors/drivers/akm8976/accelerometer.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

#define REFERENCE_TEMPERATURE 136 /* the code of 25 °C */
#define FIRST_ROW_TEMPERATURE 40
#define ROW_STEP 16
#define FLAG_ROW 1
#define FLAG_REFERENCE 2
#define SCREEN_AXIS 1

/* The margin keeps a DAC from flapping when the temperature rests on a border. */
#define OFFSET_LIMIT (AKM_DAC_STEP / 2)
#define OFFSET_MARGIN 32

/* By the upper three bits of a gain byte, and by the upper two of a drift byte. */
static const int16_t sensitivities[] = { 703, 708, 712, 716, 720, 724, 728, 732 };
static const int16_t sensitivity_drifts[] = { 16384, 12452, 8520, 4588 };

/* One axis at one temperature. `bias` is the offset that a DAC of 0 would leave. */
struct point {
	int gain, dac;
	double per_g, bias;
};

static bool row_usable(const struct akm_table_row *row)
{
	return row->per_g[0] > 1 && row->per_g[1] > 1 && row->per_g[2] > 1;
}

bool akm_table_usable(const struct akm_values *values)
{
	for (size_t i = 0; i < AKM_TABLE_ROWS; i++)
		if (row_usable(&values->table[i]))
			return true;
	return false;
}

static int16_t per_g_at(const struct akm_values *values, int axis, int temperature)
{
	/* A fraction with 14 bits, as in the vendor's tables. */
	double drift =
		floor(values->per_g_drift[axis] * (temperature - REFERENCE_TEMPERATURE) / 512.0);

	return akm_round(values->per_g_at_25c[axis] * (1 + drift * 0x1p-14));
}

/* By how much the offset grows between two temperature codes. */
static int offset_drift(uint8_t drift_byte, int from, int to)
{
	int slope = (drift_byte & 0x1F) - (drift_byte & 0x20);

	return (int)floor(-4.0 * slope * (to - from) / 7);
}

static int row_temperature(size_t row)
{
	return row ? FIRST_ROW_TEMPERATURE + ROW_STEP * ((int)row - 1) : REFERENCE_TEMPERATURE;
}

static bool create_axis(struct akm_values *values, const struct akm_accel_trim *trim,
			const struct akm_frame *frame, int axis)
{
	values->per_g_at_25c[axis] = sensitivities[trim->gain[axis] >> 5];
	values->per_g_drift[axis] = sensitivity_drifts[trim->drift[axis] >> 6];

	int gravity = axis == SCREEN_AXIS ? -per_g_at(values, axis, frame->temperature) : 0;
	int measured = akm_sixteenths(frame->acceleration[axis]) - gravity;
	int offset = measured +
		     offset_drift(trim->drift[axis], frame->temperature, REFERENCE_TEMPERATURE);
	int old_dac = akm_dac_value(trim->dac[axis]);
	uint8_t code = akm_dac_code(old_dac + akm_round((double)offset / AKM_DAC_STEP));

	offset -= (akm_dac_value(code) - old_dac) * AKM_DAC_STEP;
	for (size_t i = 0; i < AKM_TABLE_ROWS; i++) {
		struct akm_table_row *row = &values->table[i];
		int temperature = row_temperature(i);

		row->gain_dac[axis] =
			(int16_t)((trim->gain[axis] & AKM_ACCEL_GAIN_MASK) << 8 | code);
		row->per_g[axis] = per_g_at(values, axis, temperature);
		row->offset[axis] =
			akm_round(offset + offset_drift(trim->drift[axis], REFERENCE_TEMPERATURE,
							temperature));
		row->level = akm_round(256 * (temperature - 128) + (i ? FLAG_ROW : FLAG_REFERENCE));
	}
	return abs(measured) < AKM_PER_G * 2 / 3;
}

bool akm_table_create(struct akm_values *values, const struct akm_accel_trim *trim,
		      const struct akm_frame *frame)
{
	bool plausible = true;

	for (int axis = 0; axis < 3; axis++)
		plausible &= create_axis(values, trim, frame, axis);
	return plausible;
}

static int level_temperature(const struct akm_table_row *row)
{
	return (row->level - INT16_MIN) / 256;
}

/* The nearest usable row on one side, or NULL. The reference yields to a row of its level. */
static const struct akm_table_row *nearest_row(const struct akm_values *values, int temperature,
					       int side)
{
	const struct akm_table_row *nearest = NULL;
	int least = UINT8_MAX;

	for (size_t i = 0; i < AKM_TABLE_ROWS; i++) {
		const struct akm_table_row *row = &values->table[i];
		int distance = side * (level_temperature(row) - temperature);

		if (row_usable(row) && distance >= 0 && distance <= least) {
			nearest = row;
			least = distance;
		}
	}
	return nearest;
}

static double row_bias(const struct akm_table_row *row, int axis)
{
	return row->offset[axis] + AKM_DAC_STEP * akm_dac_value(row->gain_dac[axis]);
}

/* Between two rows the values are blended; beyond the table its end holds. */
static struct point look_up(const struct akm_values *values, int temperature, int axis)
{
	const struct akm_table_row *below = nearest_row(values, temperature, -1);
	const struct akm_table_row *above = nearest_row(values, temperature, 1);

	assert(below || above);
	below = below ? below : above;
	above = above ? above : below;

	int span = level_temperature(above) - level_temperature(below);
	double share = span ? (double)(temperature - level_temperature(below)) / span : 0;
	int gain_dac = (share < 0.5 ? below : above)->gain_dac[axis];

	return (struct point){
		.gain = (uint16_t)gain_dac >> 8 & AKM_ACCEL_GAIN_MASK,
		.dac = akm_dac_value(gain_dac),
		.per_g = below->per_g[axis] + share * (above->per_g[axis] - below->per_g[axis]),
		.bias = row_bias(below, axis) +
			share * (row_bias(above, axis) - row_bias(below, axis)),
	};
}

/* The vendor's akmd takes every positive value of the table as one less, and its files suit that.
 */
static int as_akmd_reads(double value)
{
	int rounded = akm_round(value);

	return rounded - (rounded > 0);
}

void akm_accelerometer_tune(struct akm_accelerometer *accelerometer,
			    const struct akm_values *values, uint8_t temperature)
{
	for (int axis = 0; axis < 3; axis++) {
		struct point point = look_up(values, temperature, axis);
		int dac =
			accelerometer->tuned ? akm_dac_value(accelerometer->dac[axis]) : point.dac;
		int limit = OFFSET_LIMIT + (accelerometer->tuned ? OFFSET_MARGIN : 0);

		if (fabs(point.bias - AKM_DAC_STEP * dac) > limit)
			dac = akm_dac_value(akm_dac_code(akm_round(point.bias / AKM_DAC_STEP)));

		int zero = 128 + (int)floor(as_akmd_reads(point.bias - AKM_DAC_STEP * dac) / 16.0);

		accelerometer->gain[axis] = (uint8_t)point.gain;
		accelerometer->dac[axis] = akm_dac_code(dac);
		accelerometer->zero[axis] = (uint8_t)CLAMP(zero, 0, UINT8_MAX);
	}
	accelerometer->tuned = true;
}

void akm_accelerometer_convert(const struct akm_accelerometer *accelerometer,
			       const struct akm_values *values, const struct akm_frame *frame,
			       int16_t acceleration[static 3])
{
	for (int axis = 0; axis < 3; axis++) {
		struct point point = look_up(values, frame->temperature, axis);
		int offset = as_akmd_reads(point.bias -
					   AKM_DAC_STEP * akm_dac_value(accelerometer->dac[axis]));

		acceleration[axis] =
			akm_round((akm_sixteenths(frame->acceleration[axis]) - offset) *
				  (double)AKM_PER_G / as_akmd_reads(point.per_g));
	}
}
