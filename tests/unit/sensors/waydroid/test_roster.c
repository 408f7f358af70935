/* The list that Android is given, from start to start. */
#include <fcntl.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/text.h"
#include "sensors/waydroid/roster.h"
#include "tests/rigs/scratch.h"

static const struct handset_sensor phone[] = {
	{ 70, HANDSET_SENSOR_LIGHT, HANDSET_REPORTING_ON_CHANGE, .name = "light" },
	{ 80, HANDSET_SENSOR_ACCELEROMETER, .min_period_ns = 2000000, .name = "first" },
	{ 90, HANDSET_SENSOR_HEADING, .name = "too new for Android" },
	{ 60, HANDSET_SENSOR_PRIVATE, .type_name = "sar", .name = "sar" },
	{ 50, HANDSET_SENSOR_PRIVATE, .type_name = "hall", .name = "hall" },
	{ 40, HANDSET_SENSOR_ACCELEROMETER, .min_period_ns = 20000000, .name = "second" },
};

#define WHOLE_LIST "1 first, 2 second, 3 light, 4 hall, 5 sar, "

static struct waydroid_roster roster;
static struct handset_sensor list[ISENSORS_MAX_SENSORS];
static char path[256];

/* A start of the daemon that sees these sensors. Gives the list's handles and names. */
static const char *start(const struct handset_sensor *sensors, size_t count)
{
	static char names[1024];

	text_format(path, sizeof(path), "%s/sensors", scratch_directory());
	roster = (struct waydroid_roster){ 0 };
	waydroid_roster_load(&roster, path);
	waydroid_roster_learn(&roster, sensors, count);
	*names = '\0';
	for (size_t i = 0, listed = waydroid_roster_list(&roster, list); i < listed; i++)
		text_format(names + strlen(names), sizeof(names) - strlen(names), "%d %s, ",
			    list[i].handle, list[i].name);
	return names;
}

static void the_list_is_sorted_and_capped(void **state)
{
	assert_string_equal(start(phone, ARRAY_SIZE(phone)), WHOLE_LIST);
	assert_int_equal(list[0].min_period_ns, 5000000);
	assert_int_equal(list[1].min_period_ns, 20000000);
	assert_int_equal(waydroid_roster_match(list, 1, phone, ARRAY_SIZE(phone))->handle, 40);
	assert_int_equal(waydroid_roster_match(list, 3, phone, ARRAY_SIZE(phone))->handle, 50);
	assert_null(waydroid_roster_match(list, 1, phone, 2));
}

static void starts_without_the_service_forget_nothing(void **state)
{
	start(phone, ARRAY_SIZE(phone));
	for (int i = 0; i < 2 * WAYDROID_MAX_MISSES; i++)
		assert_string_equal(start(NULL, 0), WHOLE_LIST);
}

static void a_sensor_that_is_always_late_stays(void **state)
{
	start(phone, ARRAY_SIZE(phone));
	for (int i = 0; i < 2 * WAYDROID_MAX_MISSES; i++) {
		assert_string_equal(start(&phone[5], 1), WHOLE_LIST);
		waydroid_roster_learn(&roster, phone, ARRAY_SIZE(phone));
	}
}

static void a_stand_in_behind_the_hardware_gets_no_place(void **state)
{
	const struct handset_sensor both[] = {
		{ 1, HANDSET_SENSOR_GRAVITY, .name = "core's" },
		{ 2, HANDSET_SENSOR_GRAVITY, .flags = HANDSET_FLAG_VIRTUAL, .name = "ours" },
	};

	assert_string_equal(start(&both[1], 1), "1 ours, ");
	assert_string_equal(start(both, 2), "1 core's, ");
}

static void a_sensor_that_never_comes_is_forgotten(void **state)
{
	start(phone, ARRAY_SIZE(phone));
	for (int i = 0; i < WAYDROID_MAX_MISSES; i++)
		assert_string_equal(start(phone, 2), WHOLE_LIST);
	assert_string_equal(start(phone, 2), "1 first, 2 light, ");
}

static void the_usual_sensors_are_not_remembered(void **state)
{
	assert_contains(start(NULL, 0), "1 The host's accelerometer");
	assert_string_equal(start(phone, 1), "1 light, ");
}

static void a_damaged_file_is_made_anew(void **state)
{
	start(phone, ARRAY_SIZE(phone));
	assert_int_equal(truncate(path, 500), 0);
	scratch_capture_log();
	assert_string_equal(start(phone, 1), "1 light, ");
	assert_contains(scratch_log(), "it is damaged");
	assert_string_equal(start(NULL, 0), "1 light, ");
}

static void a_later_version_is_left_alone(void **state)
{
	static const char later[] = "handset waydroid 12\nanything";
	char content[64];

	scratch_write("sensors", later, strlen(later));
	scratch_capture_log();
	assert_string_equal(start(phone, ARRAY_SIZE(phone)), WHOLE_LIST);
	assert_contains(scratch_log(), "later version");
	assert_true(file_read_text(AT_FDCWD, path, content, sizeof(content)) >= 0);
	assert_string_equal(content, later);
}

static void the_longest_list_fits_a_reply(void **state)
{
	static struct handset_sensor many[ISENSORS_MAX_SENSORS + 9];
	static struct hidl_parcel reply;

	for (size_t i = 0; i < ARRAY_SIZE(many); i++) {
		many[i].type = HANDSET_SENSOR_HEART_RATE;
		memset(many[i].name, 'n', sizeof(many[i].name) - 1);
		memset(many[i].vendor, 'v', sizeof(many[i].vendor) - 1);
		memset(many[i].type_name, 't', sizeof(many[i].type_name) - 1);
	}
	roster = (struct waydroid_roster){ 0 };
	waydroid_roster_learn(&roster, many, ARRAY_SIZE(many));
	assert_int_equal(waydroid_roster_list(&roster, list), ISENSORS_MAX_SENSORS);
	hidl_begin(&reply);
	hidl_put_int(&reply, 0);
	isensors_put_list(&reply, list, ISENSORS_MAX_SENSORS);
	assert_true(hidl_ok(&reply));
	isensors_put_list(&reply, list, ISENSORS_MAX_SENSORS);
	assert_false(hidl_ok(&reply));
}

UNIT_MAIN(SCRATCH_UNIT(the_list_is_sorted_and_capped),
	  SCRATCH_UNIT(starts_without_the_service_forget_nothing),
	  SCRATCH_UNIT(a_sensor_that_is_always_late_stays),
	  SCRATCH_UNIT(a_stand_in_behind_the_hardware_gets_no_place),
	  SCRATCH_UNIT(a_sensor_that_never_comes_is_forgotten),
	  SCRATCH_UNIT(the_usual_sensors_are_not_remembered),
	  SCRATCH_UNIT(a_damaged_file_is_made_anew), SCRATCH_UNIT(a_later_version_is_left_alone),
	  UNIT(the_longest_list_fits_a_reply))
