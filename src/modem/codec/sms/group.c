/* Which parts make a message. The closest pairs are linked first. */
#include <errno.h>

#include "base/cleanup.h"
#include "modem/codec/sms/concat.h"

/* A sender that misses the acknowledgement of a part sends it again within this time. */
#define REPEAT_SECONDS 60

struct pair {
	int64_t seconds;
	bool reversed; /* the later part comes first */
	size_t first, second;
};

struct group {
	int64_t earliest, latest;
	size_t size;
	uint32_t numbers[(SMS_PARTS_MAX + 1) / 32]; /* a bit for each part that it has */
};

static int64_t stamps_apart(const struct sms *a, const struct sms *b)
{
	return llabs(sms_time_seconds(&a->time) - sms_time_seconds(&b->time));
}

bool sms_may_belong_together(const struct sms *a, const struct sms *b)
{
	return a->concat.total > 1 && a->type == b->type && a->concat.total == b->concat.total &&
	       a->concat.reference == b->concat.reference &&
	       strcmp(a->address.text, b->address.text) == 0 &&
	       stamps_apart(a, b) <= SMS_PARTS_SPAN_SECONDS;
}

static int compare_pairs(const void *left, const void *right)
{
	const struct pair *a = left, *b = right;

	if (a->seconds != b->seconds)
		return a->seconds < b->seconds ? -1 : 1;
	if (a->reversed != b->reversed)
		return a->reversed - b->reversed;
	if (a->second - a->first != b->second - b->first)
		return a->second - a->first < b->second - b->first ? -1 : 1;
	return a->first < b->first ? -1 : 1;
}

/* Only counts them if `pairs` is NULL. */
static size_t find_pairs(const struct sms *parts, size_t count, struct pair *pairs)
{
	size_t found = 0;

	for (size_t i = 0; i < count; i++) {
		for (size_t j = i + 1; j < count; j++) {
			if (!sms_may_belong_together(&parts[i], &parts[j]))
				continue;
			if (pairs)
				pairs[found] =
					(struct pair){ stamps_apart(&parts[i], &parts[j]),
						       parts[i].concat.part > parts[j].concat.part,
						       i, j };
			found++;
		}
	}
	return found;
}

static bool fit(const struct group *a, const struct group *b)
{
	for (size_t i = 0; i < ARRAY_SIZE(a->numbers); i++) {
		if (a->numbers[i] & b->numbers[i])
			return false;
	}
	return MAX(a->latest, b->latest) - MIN(a->earliest, b->earliest) <= SMS_PARTS_SPAN_SECONDS;
}

static void merge(struct group *state, size_t *groups, size_t count, const struct pair *pair)
{
	size_t kept = MIN(groups[pair->first], groups[pair->second]);
	size_t gone = MAX(groups[pair->first], groups[pair->second]);

	state[kept].earliest = MIN(state[kept].earliest, state[gone].earliest);
	state[kept].latest = MAX(state[kept].latest, state[gone].latest);
	state[kept].size += state[gone].size;
	for (size_t i = 0; i < ARRAY_SIZE(state->numbers); i++)
		state[kept].numbers[i] |= state[gone].numbers[i];
	for (size_t i = gone; i < count; i++)
		groups[i] = groups[i] == gone ? kept : groups[i];
}

static bool is_copy(const struct sms *a, const struct sms *b)
{
	return a->concat.part == b->concat.part && a->length == b->length &&
	       memcmp(a->data, b->data, a->length) == 0;
}

int sms_group(const struct sms *parts, size_t count, size_t *groups)
{
	size_t pair_count = find_pairs(parts, count, NULL);
	autofree struct pair *pairs = calloc(pair_count + 1, sizeof(*pairs));
	autofree struct group *state = calloc(count + 1, sizeof(*state));

	if (!pairs || !state)
		return -ENOMEM;
	for (size_t i = 0; i < count; i++) {
		groups[i] = i;
		state[i].earliest = state[i].latest = sms_time_seconds(&parts[i].time);
		state[i].size = 1;
		state[i].numbers[parts[i].concat.part / 32] = 1u << parts[i].concat.part % 32;
	}
	find_pairs(parts, count, pairs);
	qsort(pairs, pair_count, sizeof(*pairs), compare_pairs);
	for (const struct pair *pair = pairs; pair < pairs + pair_count; pair++) {
		if (fit(&state[groups[pair->first]], &state[groups[pair->second]]))
			merge(state, groups, count, pair);
	}
	/* Only a copy that has found no message of its own is a repeat: two may begin alike. */
	for (const struct pair *pair = pairs; pair < pairs + pair_count; pair++) {
		size_t a = groups[pair->first], b = groups[pair->second];

		if (a != b && pair->seconds <= REPEAT_SECONDS &&
		    is_copy(&parts[pair->first], &parts[pair->second]) &&
		    (state[a].size == 1 || state[b].size == 1))
			merge(state, groups, count, pair);
	}
	return 0;
}
