#include "tests/rigs/unit.h"

#include "sensors/virtual/merge.h"

static struct merge merge;
static struct sample last;
static size_t popped;

static void start(void)
{
	for (enum input_kind kind = 0; kind < INPUT_KINDS; kind++)
		merge_reset(&merge, kind, true);
	last = (struct sample){ .time_ns = -1 };
	popped = 0;
}

static void pop_in_order(bool force)
{
	struct sample sample;

	for (; merge_pop(&merge, force, &sample); last = sample, popped++)
		assert_true(sample.time_ns > last.time_ns ||
			    (sample.time_ns == last.time_ns && sample.kind > last.kind));
}

static void deliver(enum input_kind kind, int64_t from, int64_t to, int64_t period)
{
	for (int64_t time = from; time < to; time += period) {
		merge_push(&merge, &(struct sample){ .time_ns = time, .kind = kind });
		pop_in_order(false);
	}
}

static void batches_come_out_by_time(void **state)
{
	start();
	for (int64_t second = 0; second < 40000; second += 1000) {
		deliver(INPUT_MAGNETOMETER, second + 3, second + 1000, 20);
		deliver(INPUT_ACCELEROMETER, second, second + 1000, 10);
		deliver(INPUT_GYROSCOPE, second, second + 1000, 5);
	}
	assert_in_range(popped, 40 * 350 - 3, 40 * 350);
	pop_in_order(true);
	assert_int_equal(popped, 40 * 350);
}

static void a_slow_input_does_not_delay_a_fast_one(void **state)
{
	start();
	merge_reset(&merge, INPUT_ACCELEROMETER, false);
	deliver(INPUT_MAGNETOMETER, 0, 101, 100);
	deliver(INPUT_GYROSCOPE, 0, 171, 5);
	assert_int_equal(last.time_ns, 170);
}

static void a_silent_input_is_given_up_until_it_returns(void **state)
{
	start();
	deliver(INPUT_GYROSCOPE, 0, 100, 10);
	deliver(INPUT_ACCELEROMETER, 0, 100, 10);
	assert_int_equal(popped, 0);
	assert_true(merge_waiting(&merge));
	merge_give_up(&merge);
	pop_in_order(false);
	assert_int_equal(popped, 20);

	deliver(INPUT_MAGNETOMETER, 100, 101, 10);
	deliver(INPUT_GYROSCOPE, 100, 200, 10);
	deliver(INPUT_ACCELEROMETER, 100, 200, 10);
	assert_int_equal(last.time_ns, 100);
}

static void a_full_lane_loses_nothing(void **state)
{
	start();
	deliver(INPUT_GYROSCOPE, 0, 3 * MERGE_CAPACITY, 1);
	pop_in_order(true);
	assert_int_equal(popped, 3 * MERGE_CAPACITY);
}

UNIT_MAIN(UNIT(batches_come_out_by_time), UNIT(a_slow_input_does_not_delay_a_fast_one),
	  UNIT(a_silent_input_is_given_up_until_it_returns), UNIT(a_full_lane_loses_nothing))
