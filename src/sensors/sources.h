/* A source is a driver at work: "ssc", "iio", "replay:FILE". */
#pragma once

#include "sensors/hub.h"

struct source_driver {
	const char *name;
	const char *usage; /* "replay:FILE" */
	bool needs_argument;

	/* Whether this machine seems to have such hardware. NULL: only ever opened by name. */
	bool (*detect)(void);

	/*
	 * `argument` is what follows the colon, or NULL. Sensors may be added now or later. On
	 * failure it logs the cause and the next step.
	 */
	int (*open)(struct hub *hub, const char *argument, void **source);

	/* Turns the hardware off and removes its sensors. */
	void (*close)(void *source);

	/* False while it knows that sensors are still to come. NULL: `open` has added all. */
	bool (*is_complete)(void *source);
};

extern const struct source_driver ssc_driver OPTIONAL;
extern const struct source_driver smgr_driver OPTIONAL;
extern const struct source_driver iio_driver OPTIONAL;
extern const struct source_driver akm8976_driver OPTIONAL;
extern const struct source_driver mediatek_driver OPTIONAL;
extern const struct source_driver hal_driver OPTIONAL;
extern const struct source_driver socket_driver OPTIONAL;
extern const struct source_driver replay_driver OPTIONAL;

struct sources;

/*
 * Opens each of `specs` with the drivers that the program links; given none, whatever hardware they
 * detect. Logs the cause of a failure: -EINVAL for a spec that makes no sense.
 */
int sources_open(struct hub *hub, const char *const *specs, size_t count, struct sources **sources);
void sources_close(struct sources *sources);
bool sources_are_complete(const struct sources *sources);
