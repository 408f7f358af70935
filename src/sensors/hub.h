/*
 * The hub stands between drivers, which add sensors (sensor.h), and front ends, which subscribe to
 * them (client.h). Everything happens on the thread of its loop.
 */
#pragma once

#include <stdio.h>

#include "base/loop.h"
#include "handset/handset.h"

#define HUB_MAX_SENSORS 256

struct config;
struct hub;
struct mount_matrix;

/* `config` and `state_directory` may be NULL, and must outlive the hub. NULL: no memory. */
struct hub *hub_new(struct loop *loop, const struct config *config, const char *state_directory);

/* Close the clients first, then the sources, then this. */
void hub_free(struct hub *hub);

struct loop *hub_loop(const struct hub *hub);
const struct config *hub_config(const struct hub *hub);
const char *hub_state_directory(const struct hub *hub);

/*
 * Fills `out` with the sensors now present, the default of each type before its alternatives, and
 * returns their number. The descriptions stay valid as long as the hub.
 */
size_t hub_list(const struct hub *hub, const struct handset_sensor *out[static HUB_MAX_SENSORS]);

/* Each gives NULL unless such a sensor is present. */
const struct handset_sensor *hub_find(const struct hub *hub, int32_t handle);
const struct handset_sensor *hub_find_default(const struct hub *hub, int32_t type);

/* Whether a driver has added this id, even if the configuration ignores it. */
bool hub_has_id(const struct hub *hub, const char *id);

/*
 * The turn that quirks and the driver's knowledge of chips give a sensor's axes. What was learnt
 * about the sensor under another turn does not hold as it stands.
 */
const struct mount_matrix *hub_correction(const struct hub *hub, int32_t handle);

/* While privacy is on, all hardware is off and nobody gets an event. Subscriptions wait. */
void hub_set_privacy(struct hub *hub, bool on);

/* While injection is on, hardware is off and its sensors deliver what hub_inject is given. */
void hub_set_injection(struct hub *hub, bool on);
bool hub_injecting(const struct hub *hub);
int hub_inject(struct hub *hub, const struct handset_event *event);

/*
 * A part of the dump that belongs to a driver or a front end. Remove it with list_remove.
 * It prints a heading that ends in a colon, and indented lines below it.
 */
struct hub_dumper {
	struct list link;
	void (*dump)(struct hub_dumper *dumper, FILE *out);
};

void hub_add_dumper(struct hub *hub, struct hub_dumper *dumper,
		    void (*dump)(struct hub_dumper *dumper, FILE *out));

/* Recent samples come at the hardware's full rate, so they are not for every asker. */
void hub_dump(struct hub *hub, bool with_samples, FILE *out);
