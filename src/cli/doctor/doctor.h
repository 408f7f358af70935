/* The checks of `handset doctor`, and what they look with. They change nothing. */
#pragma once

#include <glob.h>
#include <json-c/json.h>

#include "base/macro.h"

struct doctor {
	const char *root; /* goes before every path of the system; "" on the machine itself */
	const char *socket_path;
	struct json_object *findings;
	size_t problems;
	bool has_sensor_hardware;
};

void check_qualcomm(struct doctor *doctor) OPTIONAL;
void check_sensor_manager(struct doctor *doctor) OPTIONAL;
void check_sensors(struct doctor *doctor) OPTIONAL;
void check_android(struct doctor *doctor) OPTIONAL;
void check_modem(struct doctor *doctor);
void check_download_mode(struct doctor *doctor);

/* android.c: a path that only a Halium system has, or NULL. */
const char *look_for_halium(const struct doctor *doctor);

/* dsp.c. `probed` is what qrtr_probe gave. */
void check_sensor_dsp(struct doctor *doctor, int probed);

/* findings.c. What is absent is no fault: this machine does not have it. */
void found_well(struct doctor *doctor, const char *check, const char *format, ...) PRINTF(3, 4);
void found_absent(struct doctor *doctor, const char *check, const char *format, ...) PRINTF(3, 4);
void found_problem(struct doctor *doctor, const char *check, const char *fix, const char *format,
		   ...) PRINTF(4, 5);

/* look.c */
#define automatches __attribute__((cleanup(globfree)))
#define ATTRIBUTE_MAX 128

/* Adds the system's files that match to a zeroed or earlier result, and returns how many it has. */
size_t look_for(const struct doctor *doctor, const char *pattern, glob_t *matches);
bool look_exists(const struct doctor *doctor, const char *pattern);

/* DIRECTORY/NAME as text, or "". Returns `out`. */
const char *look_at(const char *directory, const char *name, char out[static ATTRIBUTE_MAX]);

bool look_is_running(const struct doctor *doctor, const char *program);

/*
 * Reports whether a device node is open to the group that its daemon runs with or, with a NULL
 * group, to us.
 */
void check_node(struct doctor *doctor, const char *check, const char *path, const char *group,
		const char *fix);
