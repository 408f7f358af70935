#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sensors/drivers/iio/threshold.h"
#include "tests/rigs/scratch.h"

static const struct chip_kind kind = { .form = FORM_NEARNESS };
static const struct chip_sensor sensor = { &kind, .channels = { "proximity" }, .near_level = 100 };
static struct iio_reading reading;
static struct changes changes;
static struct threshold threshold;

static void start(void)
{
	reading = (struct iio_reading){ &sensor };
	threshold = (struct threshold){ 0 };
	changes = (struct changes){ open(scratch_directory(), O_RDONLY | O_DIRECTORY) };
	assert_int_equal(mkdirat(changes.directory, "events", 0700), 0);
	scratch_write("events/in_proximity_thresh_rising_value", "0", 1);
	scratch_write("events/in_proximity_thresh_falling_value", "0", 1);
	scratch_write("events/in_proximity_thresh_either_en", "0", 1);
	threshold_arm(&threshold, &changes, &reading);
	assert_true(threshold.armed);
}

static void finish(void)
{
	changes_undo(&changes);
	close(changes.directory);
}

/* Returns whether polling may now slow down. */
static bool read_as(bool near, bool announced)
{
	enum threshold_reading outcome = near == reading.near ? THRESHOLD_SAME : THRESHOLD_CHANGED;

	reading.near = near;
	threshold.announced = announced;
	threshold_follow(&threshold, &changes, &reading, outcome);
	return threshold.relied_on;
}

static void an_interrupt_that_brings_no_change_proves_nothing(void **state)
{
	start();
	assert_false(read_as(false, true));
	threshold.doubt_until_ns = 0;
	assert_false(read_as(false, false));
	assert_false(read_as(true, false));
	assert_false(read_as(false, false));
	finish();
}

static void each_direction_is_proven_by_itself(void **state)
{
	start();
	assert_false(read_as(true, true));
	assert_true(read_as(false, false));
	assert_false(read_as(true, true));
	assert_true(read_as(false, true));
	assert_true(read_as(true, true));
	assert_false(read_as(true, true));
	finish();
}

static void one_miss_ends_the_trust(void **state)
{
	start();
	read_as(true, true);
	assert_true(read_as(false, true));
	assert_false(read_as(true, false));
	for (int i = 0; i < 4; i++)
		assert_false(read_as(i % 2, true));
	finish();
}

UNIT_MAIN(SCRATCH_UNIT(an_interrupt_that_brings_no_change_proves_nothing),
	  SCRATCH_UNIT(each_direction_is_proven_by_itself), SCRATCH_UNIT(one_miss_ends_the_trust))
