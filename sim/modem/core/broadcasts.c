#include <errno.h>

#include "sim/modem/core/baseband.h"

static bool is_wanted(const struct sim_broadcasts *broadcasts, uint16_t id)
{
	for (size_t i = 0; i < broadcasts->range_count; i++) {
		if (id >= broadcasts->ranges[i].first && id <= broadcasts->ranges[i].last)
			return broadcasts->on && broadcasts->routed;
	}
	return false;
}

static void hand_over(struct loop_timer *timer)
{
	struct baseband *baseband = container_of(timer, struct baseband, broadcasts.timer);
	struct sim_broadcasts *broadcasts = &baseband->broadcasts;

	for (size_t i = 0; i < broadcasts->count && network_in_reach(baseband); i++) {
		struct sim_broadcast *each = &broadcasts->on_air[i];

		if (each->heard || !is_wanted(broadcasts, each->id))
			continue;
		each->heard = true;
		baseband_emit(baseband, EVENT_BROADCAST, .broadcast = each);
	}
}

void sim_broadcasts_update(struct baseband *baseband)
{
	if (baseband->broadcasts.count)
		loop_timer_start(baseband->loop, &baseband->broadcasts.timer, 0, hand_over);
}

int sim_broadcasts_start(struct baseband *baseband, const uint8_t *bytes, size_t length)
{
	struct sim_broadcasts *broadcasts = &baseband->broadcasts;
	struct cbs_page pages[CBS_PAGES_MAX];
	const char *cause;

	if (broadcasts->count == ON_AIR_MAX)
		return -ENOSPC;

	struct sim_broadcast *added = &broadcasts->on_air[broadcasts->count++];

	*added = (struct sim_broadcast){ .length = length };
	memcpy(added->bytes, bytes, length);
	added->id = get_be16(added->bytes + (length > CBS_PAGE_SIZE ? 1 : 2));
	added->primary = cbs_decode(bytes, length, false, pages, &cause) > 0 && pages->primary;
	sim_broadcasts_update(baseband);
	return 0;
}

void sim_broadcasts_restart(struct baseband *baseband)
{
	struct sim_broadcasts *broadcasts = &baseband->broadcasts;

	broadcasts->on = broadcasts->routed = false;
	broadcasts->range_count = 0;
	for (size_t i = 0; i < broadcasts->count; i++)
		broadcasts->on_air[i].heard = false;
}

enum outcome sim_broadcasts_add_range(struct sim_broadcasts *broadcasts, long first, long last)
{
	if (first < 0 || first > last || last > UINT16_MAX)
		return REFUSED_INVALID;
	for (size_t i = 0; i < broadcasts->range_count; i++) {
		if (broadcasts->ranges[i].first == first && broadcasts->ranges[i].last == last)
			return DONE;
	}
	if (broadcasts->range_count == BROADCAST_RANGES_MAX)
		return REFUSED_FULL;
	broadcasts->ranges[broadcasts->range_count++] =
		(struct sim_broadcast_range){ (uint16_t)first, (uint16_t)last };
	return DONE;
}
