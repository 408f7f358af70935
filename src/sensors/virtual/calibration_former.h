/* Calibrations from before a sensor's id changed, or before a quirk turned its axes. */
#pragma once

#include "sensors/virtual/calibration_file.h"

/*
 * Like calibration_file_load, for a record whose `mount` is `configured` times a correction. It
 * also finds what was stored under `former_id` or without the correction, and turns that to fit.
 */
int calibration_former_load(const char *directory, const char *former_id,
			    const struct mount_matrix *configured,
			    struct calibration_record *record);
