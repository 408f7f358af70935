/*
 * Runs the heading only while it may change. Fusion needs three sensors at tens of hertz; while the
 * device lies still, a slow look at the magnetometer is enough to tell that it does.
 */
#pragma once

#include "motion/vector.h"
#include "sensors/frontend.h"

struct desktop_compass {
	/* Set by the owner: */
	struct hub *hub;
	struct client *client;

	int32_t heading, magnetometer; /* their handles, or 0 */
	bool dozing;
	bool sleeping; /* it has dozed for long, and the driver watches the magnetometer for us */

	bool has_field, has_heading;
	struct handset_event last_field;
	struct vec3 smooth, anchor; /* of the field */
	float noise_ut;		    /* how far one sample lies from the next */
	float anchor_heading;
	int64_t anchor_ns;
};

void compass_start(struct desktop_compass *compass, const struct handset_sensor *heading);
void compass_stop(struct desktop_compass *compass);

/* Call when sensors have come or gone, and when injection has begun or ended. */
void compass_reconsider(struct desktop_compass *compass);

/* Takes the client's events, and passes over those that are not its own. */
void compass_take(struct desktop_compass *compass, const struct handset_event *event);

bool compass_knows_north(const struct handset_event *heading);
