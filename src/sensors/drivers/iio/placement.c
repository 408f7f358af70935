#include "sensors/drivers/iio/placement.h"

#include <string.h>
#include <strings.h>

#include "base/log.h"
#include "base/text.h"
#include "sensors/config/config.h"
#include "sensors/drivers/iio/attribute.h"
#include "sensors/drivers/iio/axes.h"
#include "sensors/drivers/iio/kin.h"
#include "sensors/model/desktop.h"

/* An accelerometer, by the plain rule and with its quirks. */
struct reference {
	struct mounting plain, known;
	bool in_base, trusts_z;
};

static bool is_in_base(const struct device *device, const struct quirk_subject *subject)
{
	const char *quirk = quirks_get(device_quirks(device), subject, "location");
	char text[64];

	if (quirk)
		return !strcasecmp(quirk, "base");
	if (hotplug_property(device->hotplug, device->path, "ACCEL_LOCATION", text, sizeof(text)) &&
	    (!strcmp(text, "base") || !strcmp(text, "display") || !strcmp(text, "lid")))
		return !strcmp(text, "base");
	attribute_read(device->directory, text, sizeof(text), "label");
	if (!strcmp(text, "accel-base") || !strcmp(text, "accel-display"))
		return !strcmp(text, "accel-base");
	attribute_read(device->directory, text, sizeof(text), "location");
	return !strcmp(text, "base");
}

static struct reference read_reference(const struct device *device)
{
	const struct quirks *quirks = device_quirks(device);
	struct quirk_subject subject =
		device_subject(device, HANDSET_SENSOR_ACCELEROMETER, "accel");
	struct mounting plain = { subject.matrix,
				  subject.has_udev_matrix ? subject.udev_matrix : subject.matrix,
				  .reports_gravity = strstr(device->path, "/HID-SENSOR-") };
	struct mounting known = plain;

	known.left_handed = quirks_get_bool(quirks, &subject, "left_handed");
	known.is_android = quirks_get_matrix(quirks, &subject, "mount_matrix", &known.desktop) ||
			   quirks_get_bool(quirks, &subject, "matrix_is_android");
	/* Phones' trees have the sign of z at random, while udev's database has often been told. */
	return (struct reference){ plain, known, is_in_base(device, &subject),
				   !device_is_in_tree(device) && !known.left_handed &&
					   !quirks_get(quirks, &subject, "package") };
}

static bool is_angular(int32_t type)
{
	return type == HANDSET_SENSOR_GYROSCOPE_UNCALIBRATED;
}

/* What mount_matrix_apply makes of a matrix: it keeps a gyroscope right-handed. */
static struct mount_matrix keeping_hand(const struct mount_matrix *matrix, int32_t type)
{
	return is_angular(type) && mount_matrix_determinant(matrix) < 0
		       ? mount_matrix_negate(matrix)
		       : *matrix;
}

static void place_force(const struct device *device, struct placement *placement,
			struct mount_matrix *plain)
{
	struct reference own = read_reference(device);

	*plain = axes_of_accelerometer(&own.plain);
	placement->matrix = axes_of_accelerometer(&own.known);
	placement->in_base = own.in_base;
	if (own.trusts_z && axes_desktop_mirrors_z(&own.known))
		placement->flags |= SENSOR_FLAG_DESKTOP_MIRRORS_Z;
}

/* False if that accelerometer says nothing about how this sensor lies. */
static bool follow(const struct device *accelerometer, enum kinship kinship,
		   const struct quirk_subject *subject, struct placement *placement,
		   struct mount_matrix *plain)
{
	struct reference other = read_reference(accelerometer);
	struct mount_matrix own = subject->has_matrix ? subject->matrix : other.known.kernel;

	if (kinship == KIN_SAME_BOARD &&
	    (other.in_base || !is_angular(subject->type) || !subject->has_matrix ||
	     !mount_matrix_equal(&own, &other.known.kernel)))
		return false;
	if (kinship == KIN_SAME_DEVICE) {
		*plain = axes_of_companion(&other.plain, &subject->matrix);
		*plain = keeping_hand(plain, subject->type);
	} else {
		struct mount_matrix within = mount_matrix_identity;

		quirks_get_matrix(device_quirks(accelerometer), subject, "package_matrix", &within);
		own = mount_matrix_multiply(&other.known.kernel, &within);
	}
	placement->matrix = axes_of_companion(&other.known, &own);
	placement->in_base = other.in_base;
	return true;
}

static void place_other(const struct device *device, const struct quirk_subject *subject,
			struct placement *placement, struct mount_matrix *plain)
{
	struct device accelerometer;
	enum kinship kinship = kin_open_accelerometer(device, subject, &accelerometer);
	bool placed = subject->has_matrix || !device_is_in_tree(device);

	/* With no accelerometer to have been adjusted for, the kernel's convention is Android's. */
	placement->matrix = *plain = keeping_hand(&subject->matrix, subject->type);
	placement->in_base = is_in_base(device, subject);
	if (kinship != KIN_NONE) {
		placed |= follow(&accelerometer, kinship, subject, placement, plain);
		sysfs_device_close(&accelerometer);
	}
	placed |= quirks_get_matrix(device_quirks(device), subject, "mount_matrix",
				    &placement->matrix);
	if (!placed && subject->type == HANDSET_SENSOR_MAGNETIC_FIELD_UNCALIBRATED)
		placement->flags |= SENSOR_FLAG_AXES_UNKNOWN;
}

struct placement placement_find(const struct device *device, int32_t type, const char *channel)
{
	struct placement placement = { .correction = mount_matrix_identity };
	struct mount_matrix plain, back;

	if (type == HANDSET_SENSOR_ACCELEROMETER || type == HANDSET_SENSOR_GRAVITY ||
	    type == HANDSET_SENSOR_LINEAR_ACCELERATION) {
		place_force(device, &placement, &plain);
	} else {
		struct quirk_subject subject = device_subject(device, type, channel);

		place_other(device, &subject, &placement, &plain);
	}
	if (type != HANDSET_SENSOR_ACCELEROMETER)
		placement.flags &= ~SENSOR_FLAG_DESKTOP_MIRRORS_Z;
	if (mount_matrix_invert(&plain, &back))
		placement.correction = mount_matrix_multiply(&placement.matrix, &back);
	return placement;
}

bool placement_equal(const struct placement *a, const struct placement *b)
{
	return mount_matrix_equal(&a->matrix, &b->matrix) && a->flags == b->flags &&
	       a->in_base == b->in_base;
}

void placement_describe(const struct placement *placement, struct handset_sensor *description)
{
	description->flags |= placement->flags;
	if (placement->in_base) {
		description->type = SENSOR_BASE_ACCELEROMETER;
		text_copy(description->type_name, sizeof(description->type_name),
			  "base_accelerometer");
	}
}

void placement_heed_configuration(struct placement *placement, const struct device *device,
				  const struct handset_sensor *description)
{
	const char *text =
		config_get_for_sensor(hub_config(device->hub), description, "mount_matrix");
	struct mount_matrix configured, back;

	if (!text && placement->flags & SENSOR_FLAG_AXES_UNKNOWN)
		log_info("%s: the device tree does not say how the magnetometer lies\n"
			 "There is no heading until that is learnt. Run 'handset sensors orient'.",
			 device->name);
	if (!text || mount_matrix_parse(text, &configured) ||
	    !mount_matrix_equal(&configured, &placement->correction))
		return;
	configured = keeping_hand(&configured, description->type);
	if (!mount_matrix_invert(&configured, &back))
		return;
	placement->matrix = mount_matrix_multiply(&back, &placement->matrix);
	placement->correction = mount_matrix_multiply(&back, &placement->correction);
}

void placement_dump(const struct placement *placement, const char *id, FILE *out)
{
	char text[MOUNT_MATRIX_TEXT_MAX];

	fprintf(out, "  %s: driver matrix %s\n", id, mount_matrix_format(&placement->matrix, text));
	if (placement->flags & SENSOR_FLAG_AXES_UNKNOWN)
		fprintf(out, "  %s: the device tree has no matrix for it\n", id);
}
