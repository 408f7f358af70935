#include "cli/doctor/doctor.h"

#include <stdlib.h>

#include "cli/commands.h"
#include "cli/report.h"

static struct doctor doctor = { .root = "" };

static int run(int count, char **operands)
{
	void (*const checks[])(struct doctor *) = { check_qualcomm, check_sensor_manager,
						    check_sensors,  check_android,
						    check_modem,    check_download_mode };
	struct json_object *result = json_object_new_object();

	doctor.findings = report_array(result, "findings");
	for (size_t i = 0; i < ARRAY_SIZE(checks); i++)
		if (checks[i])
			checks[i](&doctor);
	report_uint(result, "problems", doctor.problems);
	if (report_as_json)
		report_print(result);
	else
		json_object_put(result);
	return doctor.problems ? EXIT_FAILURE : EXIT_SUCCESS;
}

static const struct flag flags[] = {
	FLAG_STRING("socket", "PATH", &doctor.socket_path, "The sensor service's socket"),
	FLAG_STRING("system-root", "DIR", &doctor.root,
		    "Look for /dev, /sys, /proc and the rest here"),
};

const struct command doctor_command = {
	.name = "doctor",
	.summary = "Say what is missing between the kernel and the programs, and how to fix it",
	.details =
		"It changes nothing, and exits with 1 if it finds a problem. What this machine does not\n"
		"have is 'absent', which is no problem.",
	.example = "handset doctor",
	COMMAND_FLAGS(flags),
	.run = run,
};
