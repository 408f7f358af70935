/* From the chip's samples to the values of a report. Pure arithmetic. */
#pragma once

#include "sensors/drivers/akm8976/kernel.h"
#include "sensors/drivers/akm8976/settings.h"

#define AKM_DAC_MAX 127
#define AKM_DAC_STEP 256 /* in sixteenths of a count, by which it lowers a sample */
#define AKM_NOMINAL_SENSITIVITY 800

/* A DAC's code is a sign and a magnitude. */
static inline int akm_dac_value(int code)
{
	return code & 0x80 ? -(code & 0x7F) : code & 0x7F;
}

static inline uint8_t akm_dac_code(int value)
{
	return (uint8_t)(value < 0 ? 0x80 | MIN(-value, AKM_DAC_MAX) : MIN(value, AKM_DAC_MAX));
}

static inline int akm_sixteenths(uint8_t sample)
{
	return 16 * (sample - 128);
}

static inline bool akm_sample_clipped(uint8_t sample)
{
	return sample <= 1 || sample == UINT8_MAX;
}

/* Rounds, and saturates. */
int16_t akm_round(double value);

int16_t akm_celsius(uint8_t code);

/* Fills in the gains and sensitivities from the EEPROM's bytes. */
void akm_apply_field_trim(struct akm_values *values, const uint8_t trim[static 3]);

void akm_convert_field(const struct akm_values *values, const uint8_t samples[static 3],
		       int16_t field[static 3]);

/* The angles, from the report's two vectors. */
void akm_fill_angles(struct akm_report *report);
