#include "sensors/model/mount_matrix.h"

#include <errno.h>
#include <math.h>
#include <string.h>

#include "base/text.h"
#include "sensors/model/types.h"

#define ENTRY_MAX 1e6
#define ROTATION_TOLERANCE 0.05f
#define NEGLIGIBLE 1e-3f

const struct mount_matrix mount_matrix_identity = { { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } } };

int mount_matrix_parse(const char *text, struct mount_matrix *matrix)
{
	struct mount_matrix parsed;
	char copy[256], *rest = copy;

	if (!text_copy(copy, sizeof(copy), text))
		return -EINVAL;
	for (size_t row = 0; row < 3; row++) {
		char *cells = strsep(&rest, ";");
		bool zero = true;

		for (size_t column = 0; column < 3; column++) {
			const char *cell = strsep(&cells, ",");
			double value;

			if (!cell || text_to_double(cell, -ENTRY_MAX, ENTRY_MAX, &value) < 0)
				return -EINVAL;
			parsed.rows[row][column] = (float)value;
			zero &= value == 0;
		}
		if (cells)
			return -EINVAL;
		if (zero)
			return -EDOM;
	}
	if (rest && *text_trim(rest))
		return -EINVAL;
	*matrix = parsed;
	return 0;
}

float mount_matrix_determinant(const struct mount_matrix *matrix)
{
	const float(*m)[3] = matrix->rows;
	float sum = 0;

	for (size_t i = 0; i < 3; i++)
		sum += m[0][i] * (m[1][(i + 1) % 3] * m[2][(i + 2) % 3] -
				  m[1][(i + 2) % 3] * m[2][(i + 1) % 3]);
	return sum;
}

char *mount_matrix_format(const struct mount_matrix *matrix, char out[static MOUNT_MATRIX_TEXT_MAX])
{
	for (size_t cell = 0, length = 0; cell < 9; cell++, length = strlen(out)) {
		const char *separator = cell % 3 ? ", " : "; ";

		/* The sum turns -0 into 0. */
		text_format(out + length, MOUNT_MATRIX_TEXT_MAX - length, "%s%g",
			    cell ? separator : "", matrix->rows[cell / 3][cell % 3] + 0);
	}
	return out;
}

bool mount_matrix_equal(const struct mount_matrix *a, const struct mount_matrix *b)
{
	for (size_t cell = 0; cell < 9; cell++)
		if (fabsf(a->rows[cell / 3][cell % 3] - b->rows[cell / 3][cell % 3]) > NEGLIGIBLE)
			return false;
	return true;
}

struct mount_matrix mount_matrix_multiply(const struct mount_matrix *a,
					  const struct mount_matrix *b)
{
	struct mount_matrix product = { 0 };

	for (size_t cell = 0; cell < 9; cell++)
		for (size_t i = 0; i < 3; i++)
			product.rows[cell / 3][cell % 3] +=
				a->rows[cell / 3][i] * b->rows[i][cell % 3];
	return product;
}

struct mount_matrix mount_matrix_negate(const struct mount_matrix *matrix)
{
	static const struct mount_matrix minus = { { { -1, 0, 0 }, { 0, -1, 0 }, { 0, 0, -1 } } };

	return mount_matrix_multiply(&minus, matrix);
}

bool mount_matrix_invert(const struct mount_matrix *matrix, struct mount_matrix *inverse)
{
	const float(*m)[3] = matrix->rows;
	float determinant = mount_matrix_determinant(matrix);

	if (fabsf(determinant) < NEGLIGIBLE)
		return false;
	for (size_t cell = 0; cell < 9; cell++) {
		size_t a = (cell % 3 + 1) % 3, b = (cell % 3 + 2) % 3;
		size_t c = (cell / 3 + 1) % 3, d = (cell / 3 + 2) % 3;

		inverse->rows[cell / 3][cell % 3] =
			(m[a][c] * m[b][d] - m[a][d] * m[b][c]) / determinant;
	}
	return true;
}

static void turn_vector(const struct mount_matrix *matrix, float sign, float vector[static 3])
{
	float x = vector[0], y = vector[1], z = vector[2];

	for (size_t i = 0; i < 3; i++)
		vector[i] = sign * (matrix->rows[i][0] * x + matrix->rows[i][1] * y +
				    matrix->rows[i][2] * z);
}

/* x, y, z, w of a rotation matrix: the row of 4 q q' with the largest diagonal, scaled. */
static void rotation_to_quaternion(const float m[static 3][3], float q[static 4])
{
	const float products[4][4] = {
		{ 1 + m[0][0] - m[1][1] - m[2][2], m[0][1] + m[1][0], m[0][2] + m[2][0],
		  m[2][1] - m[1][2] },
		{ m[0][1] + m[1][0], 1 - m[0][0] + m[1][1] - m[2][2], m[1][2] + m[2][1],
		  m[0][2] - m[2][0] },
		{ m[0][2] + m[2][0], m[1][2] + m[2][1], 1 - m[0][0] - m[1][1] + m[2][2],
		  m[1][0] - m[0][1] },
		{ m[2][1] - m[1][2], m[0][2] - m[2][0], m[1][0] - m[0][1],
		  1 + m[0][0] + m[1][1] + m[2][2] },
	};
	size_t best = 0;

	for (size_t i = 1; i < 4; i++)
		if (products[i][i] > products[best][best])
			best = i;

	const float *row = products[best];
	float length = sqrtf(row[0] * row[0] + row[1] * row[1] + row[2] * row[2] + row[3] * row[3]);

	for (size_t i = 0; i < 4; i++)
		q[i] = row[i] / length;
}

/* From chip-to-world to device-to-world: multiply by the inverse of the mounting. */
static void turn_quaternion(const struct mount_matrix *matrix, float q[static 4])
{
	float a[4] = { q[0], q[1], q[2], q[3] }, m[4];

	rotation_to_quaternion(matrix->rows, m);
	for (size_t i = 0; i < 3; i++) {
		size_t j = (i + 1) % 3, k = (i + 2) % 3;

		q[i] = m[3] * a[i] - a[3] * m[i] - a[j] * m[k] + a[k] * m[j];
	}
	q[3] = a[3] * m[3] + a[0] * m[0] + a[1] * m[1] + a[2] * m[2];
}

static void apply(const struct mount_matrix *matrix, bool keep_hand, struct handset_event *event)
{
	const struct sensor_type *type = sensor_type_find(event->type);
	enum sensor_shape shape = type ? type->shape : SHAPE_PLAIN;
	float determinant = mount_matrix_determinant(matrix);
	float sign = keep_hand && shape == SHAPE_ANGULAR && determinant < 0 ? -1 : 1;

	if (shape == SHAPE_QUATERNION && fabsf(determinant - 1) < ROTATION_TOLERANCE)
		turn_quaternion(matrix, event->values);
	if (shape == SHAPE_VECTOR || shape == SHAPE_ANGULAR)
		for (size_t i = 0; i < type->value_count; i += 3)
			turn_vector(matrix, sign, &event->values[i]);
}

void mount_matrix_apply(const struct mount_matrix *matrix, struct handset_event *event)
{
	apply(matrix, true, event);
}

void mount_matrix_apply_exactly(const struct mount_matrix *matrix, struct handset_event *event)
{
	apply(matrix, false, event);
}
