/* Notices that the phone has come back from suspend, without ever waking it. */
#pragma once

#include "base/loop.h"

struct resume_watch {
	struct loop_io io;
	void (*resumed)(struct resume_watch *watch);
};

/* Setting the wall clock looks the same. Stop it with loop_io_close. */
int resume_watch_start(struct loop *loop, struct resume_watch *watch,
		       void (*resumed)(struct resume_watch *watch));
