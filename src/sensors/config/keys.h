/* The settings that exist, so that a wrong one is named when the file is read and not ignored
 * later. */
#pragma once

#include <stdbool.h>

struct config_key {
	const char *name;
	bool (*valid)(const char *value);
	const char *expectation; /* completes a sentence that begins with the name */
	const char *section;	 /* the only one where it is read; NULL for a sensor's setting */
};

/* Of sensors.conf, and of a quirk file. NULL if there is none. */
const struct config_key *config_key_find(const char *name);
const struct config_key *quirk_key_find(const char *name);
