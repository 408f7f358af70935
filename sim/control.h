/*
 * A simulator's control channel: commands such as "crash" or "sms 5551234 hello", one a line, on a
 * Unix stream socket. Each is answered with a line: "ok", "ok TEXT" or "error: TEXT".
 */
#pragma once

#include "base/loop.h"

#define CONTROL_LINE_MAX 8192

struct control;

struct control_request {
	void *simulator;
	char *arguments;	      /* the rest of the line */
	char reply[CONTROL_LINE_MAX]; /* optional */
};

struct control_command {
	const char *name;
	const char *arguments;			     /* for "help" and for errors */
	int (*run)(struct control_request *request); /* 0 or a negative errno */
};

/* Logs the cause and returns NULL on failure. */
struct control *control_open(struct loop *loop, const char *path,
			     const struct control_command *commands, size_t count, void *simulator);
void control_close(struct control *control);

/* Takes the next word off the arguments; "" when there is none. */
char *control_next_word(struct control_request *request);
