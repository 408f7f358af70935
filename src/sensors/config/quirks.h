/*
 * What is known about chips and boards that they do not say themselves. The files of data/quirks
 * are built in, since Android has nowhere to find them; local ones come after and override them.
 */
#pragma once

#include <limits.h>
#include <stdio.h>

#include "sensors/model/mount_matrix.h"

/* The source that a quirk is for unless it names one. This driver applies its quirks itself. */
#define QUIRKS_USUAL_SOURCE "iio"
#define QUIRKS_SUFFIX ".quirks"

struct quirks;

/* A sensor, as far as quirks can tell one from another. Strings may be NULL. */
struct quirk_subject {
	const char *source;
	const char *chip;
	const char *compatible; /* between spaces */
	const char *parent;	/* "1-0068" */
	int32_t type;
	bool has_matrix, has_udev_matrix;
	struct mount_matrix matrix, udev_matrix;
	double scale;
};

struct quirk_file {
	const char *name, *text;
};

/* Generated from data/quirks. A NULL name ends it. */
extern const struct quirk_file quirks_built_in[];

/* Where local quirks are: beside the configuration. False if the path is too long. */
bool quirks_directory(const char *config_path, char out[static PATH_MAX]);

/* A file with a fault is logged and left out whole. NULL: no memory. */
struct quirks *quirks_load(const char *config_path);
void quirks_free(struct quirks *quirks);

/* Adds one file's quirks, or logs the cause and adds none. */
int quirks_add_file(struct quirks *quirks, const char *path);

/* From the last quirk that matches and has the key. Each takes NULL for `quirks`. */
const char *quirks_get(const struct quirks *quirks, const struct quirk_subject *subject,
		       const char *key);
bool quirks_get_bool(const struct quirks *quirks, const struct quirk_subject *subject,
		     const char *key);
double quirks_get_number(const struct quirks *quirks, const struct quirk_subject *subject,
			 const char *key, double fallback);
bool quirks_get_matrix(const struct quirks *quirks, const struct quirk_subject *subject,
		       const char *key, struct mount_matrix *matrix);

/* The mounting of a sensor of any other source than the usual one. */
bool quirks_get_mounting(const struct quirks *quirks, const struct handset_sensor *sensor,
			 struct mount_matrix *matrix);

/* A line of the dump for each quirk that matches. */
void quirks_dump(const struct quirks *quirks, const struct quirk_subject *subject, const char *id,
		 FILE *out);
