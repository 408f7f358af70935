/* The learnt matrix of a magnetometer, as a file in the state directory. */
#pragma once

#include "motion/vector.h"
#include "sensors/model/mount_matrix.h"

#define AXES_FILE_VERSION 1

/* As sensors.conf has it. Returns `text`. */
char *axes_file_format(const struct mat3 *matrix, char text[static MOUNT_MATRIX_TEXT_MAX]);

/*
 * Errors: -ENOENT, there is none; -EBADMSG, damaged; -EPROTONOSUPPORT, of a later version. Both
 * functions log what is wrong.
 */
int axes_file_load(const char *directory, const char *sensor_id, struct mat3 *matrix);
int axes_file_save(const char *directory, const char *sensor_id, const struct mat3 *matrix);
