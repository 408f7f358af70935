/*
 * The sensors that Android is told of. It asks once and never sees a late one, so the list is kept
 * from start to start. A place in it stands for "the second accelerometer", not for one id:
 * whatever the service holds to be the default of a type is then Android's default too.
 */
#pragma once

#include "sensors/waydroid/isensors.h"

/* A sensor is forgotten when this many starts in a row saw others, but never it. */
#define WAYDROID_MAX_MISSES 3

struct waydroid_place {
	struct handset_sensor sensor;
	uint32_t misses;
	uint32_t reserved;
};

struct waydroid_roster {
	const char *path; /* NULL if nothing is kept */
	bool has_counted_misses;
	size_t count;
	struct waydroid_place places[ISENSORS_MAX_SENSORS];
};

/* Into a zeroed roster. A file that cannot be read gives a warning and an empty one. */
void waydroid_roster_load(struct waydroid_roster *roster, const char *path);

/* Takes in the service's list, and saves what that changed. */
void waydroid_roster_learn(struct waydroid_roster *roster, const struct handset_sensor *sensors,
			   size_t count);

/* Android's list, with the handles 1, 2 and so on. It is never empty. */
size_t waydroid_roster_list(const struct waydroid_roster *roster,
			    struct handset_sensor out[static ISENSORS_MAX_SENSORS]);

/* The one of the service's sensors that now fills a place of such a list, or NULL. */
const struct handset_sensor *waydroid_roster_match(const struct handset_sensor *list, size_t place,
						   const struct handset_sensor *sensors,
						   size_t count);
