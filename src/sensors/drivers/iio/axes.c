#include "sensors/drivers/iio/axes.h"

#include <math.h>
#include <string.h>

#define SINGULAR 1e-3f

static float dot(const float a[3], const float b[3])
{
	return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static void cross(const float a[3], const float b[3], float out[3])
{
	for (int i = 0; i < 3; i++)
		out[i] = a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3];
}

static void scale(float row[3], float factor)
{
	for (int i = 0; i < 3; i++)
		row[i] = row[i] * factor + 0; /* the sum turns -0 into 0 */
}

/* How the chip lies in the device. */
static struct mount_matrix rotation(const struct mounting *mounting)
{
	struct mount_matrix turn = mounting->desktop;
	float z[3];

	if (mounting->is_android)
		return mounting->reports_gravity ? mount_matrix_negate(&turn) : turn;
	if (!mounting->reports_gravity) {
		scale(turn.rows[0], -1);
		scale(turn.rows[1], -1);
	}
	cross(turn.rows[0], turn.rows[1], z);

	float area = sqrtf(dot(z, z));

	if (area > SINGULAR) {
		scale(z, (mounting->left_handed ? -1.f : 1.f) / sqrtf(area));
		memcpy(turn.rows[2], z, sizeof(z));
	}
	return turn;
}

struct mount_matrix axes_of_accelerometer(const struct mounting *mounting)
{
	struct mount_matrix matrix = rotation(mounting);

	return mounting->reports_gravity ? mount_matrix_negate(&matrix) : matrix;
}

bool axes_desktop_mirrors_z(const struct mounting *mounting)
{
	struct mount_matrix matrix = axes_of_accelerometer(mounting);

	return dot(matrix.rows[2], mounting->desktop.rows[2]) < 0;
}

struct mount_matrix axes_of_companion(const struct mounting *mounting,
				      const struct mount_matrix *kernel)
{
	struct mount_matrix turn = rotation(mounting), back;

	if (!mount_matrix_invert(&mounting->kernel, &back))
		return turn;

	struct mount_matrix relative = mount_matrix_multiply(&back, kernel);

	return mount_matrix_multiply(&turn, &relative);
}
