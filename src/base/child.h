/* A helper program that runs beside the loop. It ends at the latest when this program does. */
#pragma once

#include <limits.h>
#include <sys/types.h>

#include "base/loop.h"

/* Where the helper finds `file`, which thus stays off the command line and off the disk. */
#define CHILD_FILE "/proc/self/fd/9"

struct child {
	/* The owner's to fill in. Each may stop the child. */
	void (*said)(struct child *child, const char *line); /* on its output or its errors */
	void (*ended)(struct child *child, int status);	     /* its exit status, or -1 */
	/* Optional: its input is then a raw terminal, and this gets what it writes there. */
	void (*received)(struct child *child, const uint8_t *bytes, size_t length);

	pid_t pid;
	struct loop_io output, terminal;
	size_t length;
	char line[512];
};

/* Looks on the PATH and in the directories of system programs. */
bool child_find(const char *name, char path[static PATH_MAX]);

/* The first argument is a path. Of the environment, the helper gets only a plain PATH. */
int child_start(struct child *child, struct loop *loop, const char *const *arguments,
		const char *file);

/* Writes to its terminal. As on a serial line, what finds no room is lost. */
void child_send(struct child *child, const void *bytes, size_t length);

/* While it is held, what it writes to its terminal waits there. */
void child_hold(struct child *child, bool held);

/* Hangs up, and kills a helper that has not left within half a second. Harmless when idle. */
void child_stop(struct child *child);

static inline bool child_runs(const struct child *child)
{
	return child->pid > 0;
}
