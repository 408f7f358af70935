#include "sensors/virtual/merge.h"

void merge_reset(struct merge *merge, enum input_kind kind, bool running)
{
	merge->lanes[kind] = (struct merge_lane){ .awaited = running };
}

void merge_push(struct merge *merge, const struct sample *sample)
{
	struct merge_lane *lane = &merge->lanes[sample->kind];
	int64_t interval_ns = lane->heard ? MAX(sample->time_ns - lane->last_ns, 0) : 0;

	if (lane->count == MERGE_CAPACITY)
		return;

	/* The estimate falls at once and rises slowly, so that a gap does not pass for the rate. */
	lane->interval_ns =
		MIN(interval_ns, lane->interval_ns ? lane->interval_ns / 8 * 9 : INT64_MAX);
	lane->last_ns = sample->time_ns;
	lane->heard = lane->awaited = true;
	merge->samples[sample->kind][(lane->first + lane->count++) % MERGE_CAPACITY] = *sample;
}

/* A slow sensor's next sample is not due for a while, and need not hold up a fast one's. */
static bool may_precede(const struct merge_lane *lane, int64_t time_ns)
{
	return lane->awaited && !lane->count &&
	       (!lane->heard || time_ns - lane->last_ns > lane->interval_ns / 4 * 3);
}

bool merge_pop(struct merge *merge, bool force, struct sample *sample)
{
	const struct sample *oldest = NULL;

	for (size_t kind = 0; kind < INPUT_KINDS; kind++) {
		const struct merge_lane *lane = &merge->lanes[kind];
		const struct sample *head = &merge->samples[kind][lane->first];

		if (lane->count && (!oldest || head->time_ns < oldest->time_ns))
			oldest = head;
		force |= lane->count == MERGE_CAPACITY;
	}
	if (!oldest)
		return false;
	for (size_t kind = 0; kind < INPUT_KINDS && !force; kind++)
		if (may_precede(&merge->lanes[kind], oldest->time_ns))
			return false;

	struct merge_lane *lane = &merge->lanes[oldest->kind];

	*sample = *oldest;
	/* Starting over when empty leaves most of the ring's pages untouched. */
	lane->first = --lane->count ? (lane->first + 1) % MERGE_CAPACITY : 0;
	return true;
}

bool merge_has_twin(const struct merge *merge, const struct sample *sample)
{
	for (size_t kind = sample->kind + 1; kind < INPUT_KINDS; kind++)
		if (merge->lanes[kind].count &&
		    merge->samples[kind][merge->lanes[kind].first].time_ns == sample->time_ns)
			return true;
	return false;
}

bool merge_waiting(const struct merge *merge)
{
	for (size_t kind = 0; kind < INPUT_KINDS; kind++)
		if (merge->lanes[kind].count)
			return true;
	return false;
}

void merge_give_up(struct merge *merge)
{
	for (size_t kind = 0; kind < INPUT_KINDS; kind++)
		if (!merge->lanes[kind].count)
			merge->lanes[kind].awaited = false;
}
