/* The part of `calibrate` that finds a proximity sensor's near level. */
#pragma once

#include "cli/report.h"
#include "cli/sensors/guide.h"

struct near_level_options {
	double seconds;
	bool save;
	const char *config_path;
};

/* Adds to `report` for --json, and otherwise prints the quirk. Logs the cause of a failure. */
int near_level_calibrate(struct guide *guide, const struct near_level_options *options,
			 struct json_object *report);
