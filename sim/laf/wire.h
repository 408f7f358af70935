/* Cuts the byte stream into requests and sends the replies, with the faults of a cable. */
#pragma once

#include "base/loop.h"
#include "sim/laf/daemon.h"

struct wire {
	struct loop *loop;
	struct daemon *daemon;
	double bytes_per_s;		      /* 0 for no limit */
	void (*cut)(struct wire *wire);	      /* is to start the wire anew */
	void (*host_left)(struct wire *wire); /* for a link that shows it */

	struct loop_io io;
	struct loop_timer pause, idle;
	struct writer in, out;
	size_t sent;
	int64_t free_at_ns; /* when the bytes so far will have passed at that rate */
	bool frozen;
};

/* `fd` is non-blocking, and stays the caller's. */
int wire_start(struct wire *wire, int fd);
void wire_stop(struct wire *wire);

/* Goes on after the faults have been changed. */
void wire_resume(struct wire *wire);
