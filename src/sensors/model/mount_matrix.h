/* How a chip sits in the phone: device axes = matrix x chip axes. */
#pragma once

#include "base/macro.h"
#include "handset/handset.h"

struct mount_matrix {
	float rows[3][3];
};

/* The kernel's and udev's form, "a, b, c; d, e, f; g, h, i". -EINVAL, or -EDOM for a zero row. */
int mount_matrix_parse(const char *text, struct mount_matrix *matrix);

float mount_matrix_determinant(const struct mount_matrix *matrix);

/*
 * Turns a sample as its type (`event->type`) demands: vectors and their biases are multiplied;
 * angular rates also by the determinant's sign, so that a reflection keeps them right-handed;
 * quaternions follow a proper rotation. Other types stay as they are.
 */
void mount_matrix_apply(const struct mount_matrix *matrix, struct handset_event *event);
