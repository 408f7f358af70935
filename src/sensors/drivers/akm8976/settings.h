/* akmd_set.txt: what is known about one phone's chip, in the format of the vendor's akmd. */
#pragma once

#include "base/text_file.h"

#define AKM_SETTINGS_PATH "/data/misc/akmd_set.txt"
#define AKM_SETTINGS_LINE_MAX 256
#define AKM_TABLE_ROWS 13

enum akm_slider {
	AKM_SLIDER_OPEN,
	AKM_SLIDER_CLOSED,
	AKM_SLIDER_POSITIONS,
};

/* Offsets and sensitivities are in sixteenths of a sample's count. */
struct akm_field_calibration {
	int16_t dac[3]; /* as register codes */
	int16_t offset[3];
	int16_t accuracy;
};

/* The accelerometer at one temperature. Row 0 is a reference; the others rise in steps. */
struct akm_table_row {
	int16_t gain_dac[3]; /* gain * 256 + the DAC's code */
	int16_t per_g[3];
	int16_t offset[3];
	int16_t level; /* 256 * (the temperature's code - 128) + a flag */
};

struct akm_values {
	int16_t status;
	struct akm_field_calibration current, by_slider[AKM_SLIDER_POSITIONS];
	int16_t field_gain[3], field_sensitivity[3];
	int16_t per_g_drift[3], per_g_at_25c[3];
	struct akm_table_row table[AKM_TABLE_ROWS];
};

/* Lines that mean nothing here, each with its newline. They are written back as they were. */
struct akm_foreign_lines {
	char text[8192];
	size_t length;
};

struct akm_settings {
	struct akm_values values;
	struct akm_foreign_lines numbers, strings;
};

/*
 * Missing keys are 0, except that a slider position without keys takes the current calibration.
 * Logs the cause of a failure, with `name` and the line, and leaves `settings` alone.
 */
int akm_settings_read(struct text_file *file, const char *name, struct akm_settings *settings);

/* The same by path. -ENOENT is not logged. */
int akm_settings_load(const char *path, struct akm_settings *settings);

/* The file's text, for the caller to free. NULL: no memory. */
char *akm_settings_format(const struct akm_settings *settings);

/* Atomically. Logs the cause of a failure. */
int akm_settings_save(const char *path, const struct akm_settings *settings);
