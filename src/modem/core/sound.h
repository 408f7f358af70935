/* When a call has sound, and the user's program that is told of it. */
#pragma once

#include <sys/types.h>

#include "modem/modem.h"

struct modem_sound_hook {
	bool on;   /* there should be sound */
	bool told; /* what the program was last run for */
	pid_t pid; /* of the run that has not ended, or 0 */
	int64_t deadline_ns;
	struct loop_timer timer;
};

/* Logs why the configured program cannot be run, and gives a negative errno. */
int modem_sound_check(const struct modem_config *config);

/* Follows the list of calls, and the modem's absence. */
void modem_sound_follow(struct modem *modem);

/* Waits for the runs that are due. A call that goes on keeps its sound. */
void modem_sound_finish(struct modem *modem);
