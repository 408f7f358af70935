#include "sensors/drivers/iio/axes.h"
#include "tests/rigs/unit.h"

static struct mount_matrix parse(const char *text)
{
	struct mount_matrix matrix;

	assert_int_equal(mount_matrix_parse(text, &matrix), 0);
	return matrix;
}

static void assert_matrix(struct mount_matrix actual, const char *text)
{
	struct mount_matrix expected = parse(text);

	for (int i = 0; i < 9; i++)
		assert_near(actual.rows[i / 3][i % 3], expected.rows[i / 3][i % 3], 1e-5);
}

/* The first matrix is in the PinePhone's device tree; Android ports for it use the second. */
static void a_phone_whose_right_matrix_is_known(void **state)
{
	struct mount_matrix tree = parse("0, 1, 0; -1, 0, 0; 0, 0, -1");
	struct mounting mounting = { tree, tree };

	assert_matrix(axes_of_accelerometer(&mounting), "0, -1, 0; 1, 0, 0; 0, 0, 1");
	assert_matrix(axes_of_companion(&mounting, &tree), "0, -1, 0; 1, 0, 0; 0, 0, 1");
}

static void every_signed_permutation_keeps_the_desktops_answer(void **state)
{
	static const int orders[6][3] = { { 0, 1, 2 }, { 0, 2, 1 }, { 1, 0, 2 },
					  { 1, 2, 0 }, { 2, 0, 1 }, { 2, 1, 0 } };

	for (int i = 0; i < 48; i++) {
		struct mounting mounting = { mount_matrix_identity };

		for (int row = 0; row < 3; row++)
			mounting.desktop.rows[row][orders[i / 8][row]] = i >> row & 1 ? -1 : 1;

		struct mount_matrix force = axes_of_accelerometer(&mounting);
		struct mount_matrix rate = axes_of_companion(&mounting, &mount_matrix_identity);
		float signs[3] = { -1, -1, axes_desktop_mirrors_z(&mounting) ? -1 : 1 };

		assert_near(mount_matrix_determinant(&rate), 1, 1e-6);
		for (int j = 0; j < 9; j++) {
			assert_near(signs[j / 3] * force.rows[j / 3][j % 3],
				    mounting.desktop.rows[j / 3][j % 3], 0);
			assert_near(rate.rows[j / 3][j % 3], force.rows[j / 3][j % 3], 0);
		}
	}
}

static void a_hid_sensor_reports_gravity_in_androids_axes(void **state)
{
	struct mounting mounting = { mount_matrix_identity, mount_matrix_identity,
				     .reports_gravity = true };

	assert_matrix(axes_of_accelerometer(&mounting), "-1, 0, 0; 0, -1, 0; 0, 0, -1");
	assert_matrix(axes_of_companion(&mounting, &mount_matrix_identity),
		      "1, 0, 0; 0, 1, 0; 0, 0, 1");
}

static void a_magnetometer_keeps_its_place_in_the_package(void **state)
{
	struct mounting mounting = { parse("0,1,0; -1,0,0; 0,0,1"),
				     parse("-1,0,0; 0,-1,0; 0,0,1") };
	struct mount_matrix kernel = parse("1,0,0; 0,-1,0; 0,0,-1");

	assert_matrix(axes_of_companion(&mounting, &kernel), "0, 1, 0; 1, 0, 0; 0, 0, -1");
}

static void singular_matrices(void **state)
{
	struct mount_matrix lazy = parse("-1, 0, 0; 0, 1, 0; 0, 1, 0");
	struct mounting mounting = { lazy, lazy };

	assert_matrix(axes_of_accelerometer(&mounting), "1, 0, 0; 0, -1, 0; 0, 0, -1");
	assert_matrix(axes_of_companion(&mounting, &lazy), "1, 0, 0; 0, -1, 0; 0, 0, -1");
	mounting.desktop = parse("1, 0, 0; 1, 0, 0; 0, 0, 1");
	assert_matrix(axes_of_accelerometer(&mounting), "-1, 0, 0; -1, 0, 0; 0, 0, 1");
}

UNIT_MAIN(UNIT(a_phone_whose_right_matrix_is_known),
	  UNIT(every_signed_permutation_keeps_the_desktops_answer),
	  UNIT(a_hid_sensor_reports_gravity_in_androids_axes),
	  UNIT(a_magnetometer_keeps_its_place_in_the_package), UNIT(singular_matrices))
