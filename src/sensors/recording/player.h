/* Plays a recording in time, as hardware would deliver it. */
#pragma once

#include "base/loop.h"
#include "sensors/recording/samples.h"

struct player {
	/* Set by the owner. Either callback may stop the player. */
	struct sample_reader reader; /* open */
	double speed;
	void (*play)(struct player *player, struct handset_event *event);
	void (*ended)(struct player *player, int error);

	struct loop_timer timer;
	int64_t start_ns, first_ns;
	bool has_first, has_next;
	struct handset_event next;
};

/* Timestamps count from the start, and keep the recording's spacing at any speed. */
void player_start(struct player *player, struct loop *loop, int64_t delay_ns);

/* Also closes the reader. */
void player_stop(struct player *player);
