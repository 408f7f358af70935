/*
 * How each unit's samples must be turned. The core should give Android's axes already, but where a
 * phone's registry is wrong, distributions mend that for iio-sensor-proxy: in udev, or in the
 * placement attribute. It sees udev's matrix x placement x sample, and takes -y for upright.
 */
#include <ctype.h>
#include <math.h>
#include <strings.h>

#include "base/cleanup.h"
#include "motion/vector.h"
#include "sensors/drivers/ssc/core.h"
#include "sensors/drivers/ssc/udev/property.h"

#define UDEV_KEY "ACCEL_MOUNT_MATRIX"
#define TOLERANCE 0.02f

static struct vec3 row(const struct mount_matrix *matrix, size_t index)
{
	return vec3_load(matrix->rows[index]);
}

/* Whether it is a rotation or a reflection: it neither stretches nor shears. */
static bool is_rigid(const struct mount_matrix *matrix)
{
	for (size_t i = 0; i < 3; i++)
		for (size_t j = i; j < 3; j++)
			if (!(fabsf(vec3_dot(row(matrix, i), row(matrix, j)) - (float)(i == j)) <
			      TOLERANCE))
				return false;
	return true;
}

void ssc_mounting_read(struct ssc_core *core)
{
	const char *node = NULL;
	autofree char *text = ssc_udev_property ? ssc_udev_property(UDEV_KEY, &node) : NULL;

	core->has_udev_matrix = text && !mount_matrix_parse(text, &core->udev_matrix) &&
				is_rigid(&core->udev_matrix);
	if (text && !core->has_udev_matrix)
		log_limited("ignoring " UDEV_KEY " '%.80s' of /dev/%s: it is no turn of the axes\n"
			    "Find its rule with: grep -r " UDEV_KEY
			    " /etc/udev /usr/lib/udev/rules.d\n"
			    "Write three rows there, such as '-1, 0, 0; 0, -1, 0; 0, 0, -1'.",
			    text, node);
}

/* Vendors leave zeros or other data there. Only a swap of axes can be meant as a matrix. */
static struct mount_matrix placement_of(const struct ssc_unit *unit)
{
	struct mount_matrix matrix;

	for (size_t i = 0; i < SSC_PLACEMENT_VALUES; i++) {
		float value = unit->summary.placement[i];

		if (value != 0 && fabsf(value) != 1)
			return mount_matrix_identity;
		matrix.rows[i / 3][i % 3] = value;
	}
	return is_rigid(&matrix) ? matrix : mount_matrix_identity;
}

/* Only the first two rows were fitted to the screen, so the third follows from them. */
static struct mount_matrix turn_of_accelerometer(const struct ssc_unit *unit)
{
	const struct ssc_core *core = unit->core;
	struct mount_matrix desktop = placement_of(unit), turn;

	if (ssc_unit_quirk(unit, 0, &turn))
		return turn;
	if (core->has_udev_matrix)
		desktop = mount_matrix_multiply(&core->udev_matrix, &desktop);
	else if (mount_matrix_equal(&desktop, &mount_matrix_identity))
		return desktop;
	turn = mount_matrix_negate(&desktop);
	vec3_store(vec3_cross(row(&turn, 0), row(&turn, 1)), turn.rows[2]);
	return turn;
}

/* A name begins with the chip's: "bmi160", "BMI160_GYROSCOPE", "bmi160 Accelerometer". */
static bool same_chip(const struct ssc_summary *a, const struct ssc_summary *b)
{
	size_t length = 0;

	while (isalnum((unsigned char)a->name[length]))
		length++;
	return a->hardware_id == b->hardware_id && !strncasecmp(a->name, b->name, length) &&
	       !isalnum((unsigned char)b->name[length]);
}

static struct mount_matrix turn_of_chip(const struct ssc_unit *unit)
{
	struct mount_matrix own = placement_of(unit), quirk;
	const struct ssc_unit *other;

	if (unit->type->axes == SSC_AXES_ACCEL)
		return turn_of_accelerometer(unit);
	if (ssc_unit_quirk(unit, 0, &quirk))
		return quirk;
	list_for_each(other, &unit->core->units, link)
		if (other->type && other->type->axes == SSC_AXES_ACCEL && !other->type->is_fused &&
		    same_chip(&unit->summary, &other->summary))
			return turn_of_accelerometer(other);

	/* No chip can lie mirrored, so a reflection only suits iio-sensor-proxy's sign. */
	return mount_matrix_determinant(&own) > 0 ? own : mount_matrix_identity;
}

/* The core fuses its default chips as they come. False unless one turn mends all of them. */
static bool find_turn_of_fusion(const struct ssc_unit *unit, struct mount_matrix *turn)
{
	unsigned int unseen = unit->type->axes;
	const struct ssc_unit *chip;

	list_for_each(chip, &unit->core->units, link) {
		if (!chip->type || chip->type->is_fused || !(chip->type->axes & unseen))
			continue;

		struct mount_matrix own = turn_of_chip(chip);

		if (unseen != unit->type->axes && !mount_matrix_equal(&own, turn))
			return false;
		*turn = own;
		unseen &= ~chip->type->axes;
	}

	/* An edge of the screen must stay one. */
	return unit->type->outputs[0].type != HANDSET_SENSOR_DEVICE_ORIENTATION ||
	       fabsf(turn->rows[2][2]) > 1 - TOLERANCE;
}

bool ssc_unit_mount(struct ssc_unit *unit)
{
	unit->turn = mount_matrix_identity;
	if (unit->type->is_fused)
		return find_turn_of_fusion(unit, &unit->turn);
	if (unit->type->axes)
		unit->turn = turn_of_chip(unit);
	return true;
}

/* Android counts the edge that is up: +y, +x, -y, -x. */
static float turn_quadrant(const struct mount_matrix *turn, float quadrant)
{
	size_t edge = (size_t)quadrant, column = edge % 2 ? 0 : 1;
	float sign = edge < 2 ? 1 : -1;
	float x = sign * turn->rows[0][column], y = sign * turn->rows[1][column];

	if (fabsf(y) >= fabsf(x))
		return y > 0 ? 0 : 2;
	return x > 0 ? 1 : 3;
}

void ssc_unit_turn(const struct ssc_unit *unit, int32_t type, struct handset_event *events,
		   size_t count)
{
	for (struct handset_event *event = events; event < events + count; event++) {
		event->type = type;
		if (type == HANDSET_SENSOR_DEVICE_ORIENTATION)
			event->values[0] = turn_quadrant(&unit->turn, event->values[0]);
		else
			mount_matrix_apply(&unit->turn, event);
	}
}
