#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "cli/doctor/doctor.h"

#define RULES "/udev/rules.d/60-handset.rules"
#define RULES_FIX "Copy data/udev/60-handset.rules to /etc/udev/rules.d, and replug the phone."

static void check_phone(struct doctor *doctor, const char *device)
{
	char text[ATTRIBUTE_MAX], node[PATH_MAX];
	long bus = strtol(look_at(device, "busnum", text), NULL, 10);
	long address = strtol(look_at(device, "devnum", text), NULL, 10);

	text_format(node, sizeof(node), "%s/dev/bus/usb/%03ld/%03ld", doctor->root, bus, address);
	check_node(doctor, "LG phone", node, NULL, RULES_FIX);
}

void check_download_mode(struct doctor *doctor)
{
	automatches glob_t devices = { 0 };
	char vendor[ATTRIBUTE_MAX];
	bool any = false;

	if (look_exists(doctor, "/etc" RULES) || look_exists(doctor, "/lib" RULES) ||
	    look_exists(doctor, "/usr/lib" RULES) || look_exists(doctor, "/usr/local/lib" RULES))
		found_well(doctor, "USB rules", "60-handset.rules is installed");
	else
		found_absent(
			doctor, "USB rules",
			"without data/udev/60-handset.rules in /etc/udev/rules.d, 'handset laf' needs root");

	look_for(doctor, "/sys/bus/usb/devices/*", &devices);
	for (size_t i = 0; i < devices.gl_pathc; i++) {
		if (!strcmp(look_at(devices.gl_pathv[i], "idVendor", vendor), "1004")) {
			check_phone(doctor, devices.gl_pathv[i]);
			any = true;
		}
	}
	if (!any)
		found_absent(doctor, "LG phone", "none is plugged in");
}
