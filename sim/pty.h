/* A raw pseudo-terminal that stands in for a serial port, reached through a symbolic link. */
#pragma once

struct pty {
	int fd;	     /* the simulator's end, non-blocking */
	int held_fd; /* the client's end, kept open so that `fd` sees no hang-up between clients */
	const char *link;
};

/* Replaces an old link but no other file. Logs the cause of a failure. */
int pty_open(struct pty *pty, const char *link);

/* Removes the link and hangs up, as an unplugged port does. */
void pty_close(struct pty *pty);
