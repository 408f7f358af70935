/* The accelerometer's drift with temperature: making the table of it, and reading the table. */
#pragma once

#include "sensors/drivers/akm8976/convert.h"

/* How the accelerometer is set up for one temperature. */
struct akm_accelerometer {
	bool tuned;
	uint8_t gain[3], dac[3];
	uint8_t zero[3]; /* the sample at 0 g, for the pedometer */
};

/* What the factory wrote into the EEPROM from AKM_EEPROM_ACCEL_TRIM on. */
struct akm_accel_trim {
	uint8_t gain[3], dac[3], drift[3];
};

#define AKM_ACCEL_GAIN_MASK 0x1F

bool akm_table_usable(const struct akm_values *values);

/*
 * Fills the table from one frame, taken with the trim's gains and DAC codes. False if the phone
 * does not seem to have lain face up, as the table assumes.
 */
bool akm_table_create(struct akm_values *values, const struct akm_accel_trim *trim,
		      const struct akm_frame *frame);

/* Follows the temperature, moving a DAC where the offset has drifted far. The table is usable. */
void akm_accelerometer_tune(struct akm_accelerometer *accelerometer,
			    const struct akm_values *values, uint8_t temperature);

/* Keeps the DACs, so that a sample already taken is converted for its own temperature. */
void akm_accelerometer_convert(const struct akm_accelerometer *accelerometer,
			       const struct akm_values *values, const struct akm_frame *frame,
			       int16_t acceleration[static 3]);
