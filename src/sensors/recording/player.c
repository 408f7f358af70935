#include "sensors/recording/player.h"

/* So that a fast replay takes turns with the clients that it feeds. */
#define SAMPLES_PER_ROUND 256

static int read_next(struct player *player)
{
	int result = sample_reader_next(&player->reader, &player->next, &(size_t){ 0 });

	if (result <= 0)
		return result;
	if (!player->has_first)
		player->first_ns = player->next.timestamp_ns;
	player->has_first = player->has_next = true;
	player->next.timestamp_ns += player->start_ns - player->first_ns;
	return 1;
}

static int64_t due_ns(const struct player *player)
{
	double offset_ns = (double)(player->next.timestamp_ns - player->start_ns) / player->speed;

	return player->start_ns + (int64_t)CLAMP(offset_ns, 0, 1e18);
}

static void play_due(struct loop_timer *timer)
{
	struct player *player = container_of(timer, struct player, timer);
	int64_t now_ns = clock_now_ns();

	for (size_t played = 0; player->reader.recording; played++) {
		int result = player->has_next ? 1 : read_next(player);

		if (result <= 0) {
			player_stop(player);
			player->ended(player, result);
			return;
		}
		if (due_ns(player) > now_ns || played == SAMPLES_PER_ROUND) {
			loop_timer_start_at(timer->loop, timer, due_ns(player), play_due);
			return;
		}
		player->has_next = false;
		player->play(player, &player->next);
		/* The callback started it afresh. */
		if (loop_timer_active(timer))
			return;
	}
}

void player_start(struct player *player, struct loop *loop, int64_t delay_ns)
{
	player->has_first = player->has_next = false;
	player->start_ns = clock_now_ns() + delay_ns;
	loop_timer_start_at(loop, &player->timer, player->start_ns, play_due);
}

void player_stop(struct player *player)
{
	loop_timer_stop(&player->timer);
	sample_reader_close(&player->reader);
}
