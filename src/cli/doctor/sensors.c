/* Sensors that the kernel drives, and the service. */
#include <errno.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "base/cleanup.h"
#include "base/text.h"
#include "base/utf8.h"
#include "cli/doctor/doctor.h"
#include "sensors/libhandset/admin.h"

#define AXES_LINE "\n  axes: "
#define RULES_FIX "Install 61-handset-sensors.rules, then run 'udevadm trigger'."

static bool has_sensor_channel(const struct doctor *doctor, const char *device)
{
	static const char *const channels[] = {
		"accel",
		"anglvel",
		"magn",
		"gravity",
		"rot",
		"illuminance",
		"intensity",
		"proximity",
		"distance",
		"pressure",
		"humidityrelative",
		"steps",
	};
	char pattern[PATH_MAX];

	for (size_t i = 0; i < ARRAY_SIZE(channels); i++) {
		text_format(pattern, sizeof(pattern), "/sys/bus/iio/devices/%s/in_%s*", device,
			    channels[i]);
		if (look_exists(doctor, pattern))
			return true;
	}
	return false;
}

static void check_iio(struct doctor *doctor)
{
	automatches glob_t devices = { 0 };
	bool any = false;

	look_for(doctor, "/sys/bus/iio/devices/iio:device*", &devices);
	for (size_t i = 0; i < devices.gl_pathc; i++) {
		const char *device = strrchr(devices.gl_pathv[i], '/') + 1;
		char name[ATTRIBUTE_MAX], check[ATTRIBUTE_MAX], node[PATH_MAX];

		if (!has_sensor_channel(doctor, device))
			continue;
		any = true;
		text_format(check, sizeof(check), "IIO %s",
			    look_at(devices.gl_pathv[i], "name", name));
		utf8_make_printable(check, "");
		text_format(node, sizeof(node), "%s/dev/%s", doctor->root, device);
		/* One without a buffer or events has no node, and is read through sysfs. */
		if (access(node, F_OK) < 0)
			found_well(doctor, check, "%s", devices.gl_pathv[i]);
		else
			check_node(doctor, check, node, "handset", RULES_FIX);
	}
	doctor->has_sensor_hardware |= any;
	if (!any)
		found_absent(doctor, "IIO",
			     look_exists(doctor, "/sys/bus/iio")
				     ? "no device has a sensor"
				     : "the kernel has no IIO driver loaded");
}

static void check_nodes(struct doctor *doctor, const char *check, const char *pattern)
{
	automatches glob_t nodes = { 0 };

	if (!look_for(doctor, pattern, &nodes))
		found_absent(doctor, check, "there is no %s", pattern);
	for (size_t i = 0; i < nodes.gl_pathc; i++)
		check_node(doctor, check, nodes.gl_pathv[i], "handset", RULES_FIX);
	doctor->has_sensor_hardware |= nodes.gl_pathc > 0;
}

/* The service compares the motion sensors whenever a compass runs, and has its verdict in the dump.
 */
static void check_axes(struct doctor *doctor, struct handset *handset)
{
	autofree char *dump = NULL;
	size_t length;
	FILE *out = open_memstream(&dump, &length);

	if (!out)
		return;
	handset_dump(handset, out);
	fclose(out);

	char *line = dump ? strstr(dump, AXES_LINE) : NULL;

	if (!line)
		return;
	line += strlen(AXES_LINE);
	line[strcspn(line, "\n")] = '\0';
	utf8_make_printable(line, "");

	const char *wrong = text_after(line, "wrong: "), *unknown = text_after(line, "unknown: ");

	if (wrong)
		found_problem(doctor, "axes",
			      "Run 'handset sensors orient' to find the right mount matrix.",
			      "%s, so the heading is unknown", wrong);
	else if (unknown)
		found_problem(
			doctor, "axes",
			"Run 'handset sensors orient', or turn the phone every way while a compass runs.",
			"%s, so the heading is unknown", unknown);
	else
		found_well(doctor, "axes", "%s", line);
}

static void check_connected(struct doctor *doctor, struct handset *handset, const char *path)
{
	const struct handset_sensor *sensors;
	int count = handset_list(handset, &sensors);

	if (count > 0)
		found_well(doctor, "service", "%d sensors on %s", count, path);
	else
		found_problem(
			doctor, "service",
			doctor->has_sensor_hardware
				? "Mend what stands above, and read the service's log."
				: "Load the driver of the phone's sensors, and check that the device tree names them.",
			"it runs on %s, but has no sensors", path);
	check_axes(doctor, handset);
	if (handset_privacy(handset, PRIVACY_UNCHANGED) > 0)
		found_problem(doctor, "privacy", "Run 'sudo handset sensors privacy off'.",
			      "the switch is on, so no sensor runs");
}

static void check_service(struct doctor *doctor)
{
	const char *path = handset_socket_path(doctor->socket_path);
	struct handset *handset = NULL;
	int error = handset_connect(path, &handset);

	if (!error)
		check_connected(doctor, handset, path);
	else if (error == -EACCES)
		found_problem(doctor, "service", "Join the group that owns the socket.", "%s: %s",
			      path, strerror(-error));
	else
		found_problem(
			doctor, "service",
			"Start handset-sensord, as with 'systemctl enable --now handset-sensord'.",
			"nothing answers on %s: %s", path, strerror(-error));
	handset_close(handset);

	if (look_is_running(doctor, "iio-sensor-proxy"))
		found_problem(doctor, "iio-sensor-proxy",
			      "Run 'systemctl mask --now iio-sensor-proxy'.",
			      "it is running, and holds the D-Bus name and the IIO buffers");
}

void check_sensors(struct doctor *doctor)
{
	check_iio(doctor);
	/* A kernel has one of MediaTek's two interfaces. */
	check_nodes(doctor, "MediaTek",
		    look_exists(doctor, "/dev/hf_manager") ? "/dev/hf_manager" : "/dev/m_*_misc");
	check_nodes(doctor, "AKM8976A", "/dev/akm8976_daemon");
	check_service(doctor);
}
