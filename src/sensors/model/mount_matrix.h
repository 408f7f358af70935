/* How a chip sits in the phone: device axes = matrix x chip axes. */
#pragma once

#include "base/macro.h"
#include "handset/handset.h"

struct mount_matrix {
	float rows[3][3];
};

#define MOUNT_MATRIX_TEXT_MAX 256

extern const struct mount_matrix mount_matrix_identity;

/* The kernel's and udev's form, "a, b, c; d, e, f; g, h, i". -EINVAL, or -EDOM for a zero row. */
int mount_matrix_parse(const char *text, struct mount_matrix *matrix);

/* In the same form. Returns `out`. */
char *mount_matrix_format(const struct mount_matrix *matrix,
			  char out[static MOUNT_MATRIX_TEXT_MAX]);

float mount_matrix_determinant(const struct mount_matrix *matrix);
bool mount_matrix_equal(const struct mount_matrix *a, const struct mount_matrix *b);
struct mount_matrix mount_matrix_multiply(const struct mount_matrix *a,
					  const struct mount_matrix *b);
struct mount_matrix mount_matrix_negate(const struct mount_matrix *matrix);

/* False if the matrix is singular. */
bool mount_matrix_invert(const struct mount_matrix *matrix, struct mount_matrix *inverse);

/*
 * Turns a sample as its type (`event->type`) demands: vectors and their biases are multiplied;
 * angular rates also by the determinant's sign, so that a reflection keeps them right-handed;
 * quaternions follow a proper rotation. Other types stay as they are.
 */
void mount_matrix_apply(const struct mount_matrix *matrix, struct handset_event *event);

/* The same with angular rates taken as they stand, which is right for a left-handed chip. */
void mount_matrix_apply_exactly(const struct mount_matrix *matrix, struct handset_event *event);
