/* Android beside this system: a vendor's underneath it, as on Halium, or Waydroid on top. */
#include "cli/doctor/doctor.h"

#define UNSUPPORTED "sensors behind a vendor's Android service on binder are not supported"

static const char *first_existing(const struct doctor *doctor, const char *const *patterns)
{
	while (*patterns && !look_exists(doctor, *patterns))
		patterns++;
	return *patterns;
}

const char *look_for_halium(const struct doctor *doctor)
{
	static const char *const marks[] = { "/var/lib/lxc/android", "/android/system",
					     "/usr/libexec/droid-hybris", "/vendor/etc/vintf",
					     NULL };

	return first_existing(doctor, marks);
}

static void check_halium(struct doctor *doctor)
{
	/* Mainline kernels have these too, for Waydroid. */
	static const char *const nodes[] = { "/dev/hwbinder", "/dev/binderfs/hwbinder", NULL };
	const char *mark = look_for_halium(doctor), *node = first_existing(doctor, nodes);

	if (mark && !doctor->has_sensor_hardware)
		found_problem(doctor, "Halium",
			      "Keep sensorfw on this phone, or run a mainline kernel.",
			      "%s shows that this is Halium; " UNSUPPORTED, mark);
	else if (mark)
		found_absent(doctor, "Halium", "%s shows that this is Halium; " UNSUPPORTED, mark);
	else if (node)
		found_absent(doctor, "Halium", "%s may mean that this is Halium; " UNSUPPORTED,
			     node);
}

static void check_waydroid(struct doctor *doctor)
{
	static const char *const programs[] = { "/usr/local/*bin/waydroid-sensord",
						"/usr/*bin/waydroid-sensord", NULL };

	if (!look_exists(doctor, "/var/lib/waydroid"))
		return;
	if (first_existing(doctor, programs))
		found_well(doctor, "Waydroid", "waydroid-sensord is installed");
	else
		found_problem(doctor, "Waydroid",
			      "Install handset-waydroid, and start Waydroid's container again.",
			      "it has no sensors without waydroid-sensord");
}

void check_android(struct doctor *doctor)
{
	check_halium(doctor);
	check_waydroid(doctor);
}
