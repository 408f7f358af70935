#include "tests/rigs/scratch.h"

#include <stdio.h>
#include <unistd.h>

#include "base/backoff.h"
#include "base/path_watch.h"

static void pauses_double_up_to_the_longest_and_stay_there(void **state)
{
	const int64_t expected[] = { 50, 100, 200, 300, 300 };
	unsigned int failures = 0;

	for (size_t i = 0; i < ARRAY_SIZE(expected); i++)
		assert_int_equal(backoff_next(&failures, 50, 300), expected[i]);
	for (failures = 3; failures < 200; failures++)
		assert_int_equal(backoff_pause(failures, NS_PER_S, 7 * NS_PER_S), 7 * NS_PER_S);
}

static int changes;

static void count_change(struct path_watch *watch)
{
	changes++;
}

static int take_changes(struct loop *loop)
{
	changes = 0;
	loop_dispatch(loop, 0);
	return changes;
}

static void a_file_is_seen_to_come_and_to_go_and_its_neighbours_are_not(void **state)
{
	struct path_watch watch = { count_change };
	struct loop *loop = loop_new();
	char path[256];

	snprintf(path, sizeof(path), "%s/node", scratch_directory());
	assert_int_equal(path_watch_arrival(&watch, loop, path), 0);
	assert_int_equal(path_watch_arrival(&watch, loop, path), 0);
	assert_int_equal(take_changes(loop), 0);
	scratch_write("node", "", 0);
	assert_int_equal(take_changes(loop), 1);

	assert_int_equal(path_watch_departure(&watch, loop, path), 0);
	take_changes(loop);
	scratch_write("neighbour", "", 0);
	assert_int_equal(take_changes(loop), 0);
	unlink(path);
	assert_int_equal(take_changes(loop), 1);

	assert_int_equal(path_watch_arrival(&watch, loop, path), 0);
	path_watch_stop(&watch);
	scratch_write("node", "", 0);
	assert_int_equal(take_changes(loop), 0);
	path_watch_close(&watch);
	loop_free(loop);
}

UNIT_MAIN(UNIT(pauses_double_up_to_the_longest_and_stay_there),
	  SCRATCH_UNIT(a_file_is_seen_to_come_and_to_go_and_its_neighbours_are_not))
