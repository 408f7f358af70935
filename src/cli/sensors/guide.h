/* What the commands share that have the user move the phone while they watch its sensors. */
#pragma once

#include "base/clock.h"
#include "cli/sensors/session.h"
#include "motion/vector.h"

struct guide {
	struct session session;
	char *dump;
	int shown; /* one more than the percentage last shown; 0 before that */
};

/* All log the cause of a failure. */
int guide_open(struct guide *guide);
void guide_close(struct guide *guide);

/* Starts the sensor with this id in place of the last one. */
int guide_watch(struct guide *guide, const char *id);

/* Waits for its next sample. Only -ETIMEDOUT, once the deadline is past, is not logged. */
int guide_read(struct guide *guide, int64_t deadline_ns, struct handset_event *event);

/* The same for a sample of any of the session's sensors. */
int guide_read_any(struct guide *guide, int64_t deadline_ns, struct handset_event *event);

/*
 * Fetches the service's dump, and finds what follows `start` on the first line that begins with it
 * after `heading`, or NULL. The text runs on to the end of the dump, and lasts until the next call.
 */
int guide_look_up(struct guide *guide, const char *heading, const char *start, const char **text);

/* A bar on a terminal; elsewhere a line for each tenth. End it before printing anything else. */
void guide_show_progress(struct guide *guide, const char *label, float share);
void guide_end_progress(struct guide *guide);

/* Zeroed, it is ready for its first sample. */
struct hold {
	struct vec3 mean;
	int64_t start_ns;
	unsigned int count;
};

/* Takes an accelerometer's sample, and returns for how many seconds the phone has been still. */
float hold_update(struct hold *hold, const struct handset_event *event);
