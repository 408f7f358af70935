#include "sensors/drivers/iio/axes.h"

#include <math.h>
#include <string.h>

#define SINGULAR 1e-3f

const struct mount_matrix axes_identity = { { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } } };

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

static struct mount_matrix multiply(const struct mount_matrix *a, const struct mount_matrix *b)
{
	struct mount_matrix product = { 0 };

	for (int row = 0; row < 3; row++)
		for (int column = 0; column < 3; column++)
			for (int i = 0; i < 3; i++)
				product.rows[row][column] += a->rows[row][i] * b->rows[i][column];
	return product;
}

static bool invert(const struct mount_matrix *matrix, struct mount_matrix *inverse)
{
	float determinant = mount_matrix_determinant(matrix), column[3];

	if (fabsf(determinant) < SINGULAR)
		return false;
	for (int i = 0; i < 3; i++) {
		cross(matrix->rows[(i + 1) % 3], matrix->rows[(i + 2) % 3], column);
		for (int row = 0; row < 3; row++)
			inverse->rows[row][i] = column[row] / determinant;
	}
	return true;
}

/* How the chip lies in the device. */
static struct mount_matrix rotation(const struct mounting *mounting)
{
	struct mount_matrix turn = mounting->desktop;
	float z[3];

	if (!mounting->reports_gravity) {
		scale(turn.rows[0], -1);
		scale(turn.rows[1], -1);
	}
	cross(turn.rows[0], turn.rows[1], z);

	float area = sqrtf(dot(z, z));

	if (area > SINGULAR) {
		scale(z, 1 / sqrtf(area));
		memcpy(turn.rows[2], z, sizeof(z));
	}
	return turn;
}

struct mount_matrix axes_of_accelerometer(const struct mounting *mounting)
{
	struct mount_matrix matrix = rotation(mounting);

	for (int i = 0; mounting->reports_gravity && i < 3; i++)
		scale(matrix.rows[i], -1);
	return matrix;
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

	if (!invert(&mounting->kernel, &back))
		return turn;

	struct mount_matrix relative = multiply(&back, kernel);

	return multiply(&turn, &relative);
}
