/* What the commands that talk to the sensor service share. Each function logs why it failed. */
#pragma once

#include "base/command.h"
#include "handset/handset.h"

#define SESSION_MAX_SENSORS 64
#define SESSION_MAX_SECONDS 1e8

struct session {
	struct handset *handset;
	size_t count;
	struct handset_sensor sensors[SESSION_MAX_SENSORS];
};

/* Use as `autosession struct session session = { 0 };`. */
#define autosession __attribute__((cleanup(session_close)))

int session_open(struct session *session);
void session_close(struct session *session);

/* Adds a sensor by type name or id. It waits a moment for one that is still appearing. */
int session_add(struct session *session, const char *name);

/* Opens, and adds the named sensors or, given no names, the default of each usual type there is. */
int session_open_with(struct session *session, int count, char **names, const int32_t *usual,
		      size_t usual_count);

/* A rate of 0 is the fastest. */
int session_subscribe(struct session *session, double rate_hz, double latency_ms);

struct session_listener {
	/* Each returns 0 to go on, 1 to stop, or a negative errno. */
	int (*sample)(void *data, const struct handset_event *event, size_t sensor_index);
	int (*idle)(void *data); /* after each read, and at least every `idle_ms` */
	int idle_ms;
	void *data;
};

/* Reads until the listener stops, the seconds (unless 0) are over, or a signal asks to end. */
int session_listen(struct session *session, double seconds,
		   const struct session_listener *listener);

/* Logs "cannot WHAT: cause" for an error of libhandset, and returns it. */
int session_fail(int error, const char *what);
