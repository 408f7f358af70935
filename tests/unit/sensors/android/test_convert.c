#include "tests/rigs/unit.h"

#include "sensors/driver.h"
#include "sensors/model/android/convert.h"

static void a_description_survives_androids_form(void **state)
{
	struct handset_sensor sensor = sensor_describe(HANDSET_SENSOR_GYROSCOPE);
	struct android_sensor android;

	sensor.min_period_ns = 2500 * NS_PER_US;
	sensor.max_period_ns = 80 * NS_PER_MS;
	sensor.fifo_max_events = 3000;
	sensor.max_range = 34.9f;
	android_sensor_init(&android, &sensor);
	assert_int_equal(android.hal.flags, 0x400 | 2 << 7);
	assert_string_equal(android.hal.string_type, "android.sensor.gyroscope");

	struct handset_sensor back = sensor_from_android(&android.hal);

	assert_memory_equal(&back, &sensor, sizeof(sensor));
}

static void a_vendors_type_is_named_by_its_string(void **state)
{
	struct hal_sensor vendor = {
		.type = 0x10001, .string_type = "com.acme.grip", .flags = 0x3, .min_delay_us = -1
	};
	struct handset_sensor sensor = sensor_from_android(&vendor);

	assert_string_equal(sensor.type_name, "com.acme.grip");
	assert_int_equal(sensor.reporting, HANDSET_REPORTING_ON_CHANGE);
	assert_int_equal(sensor.flags, HANDSET_FLAG_WAKE_UP);
	assert_int_equal(sensor.min_period_ns, 0);
}

static void a_direct_level_needs_55_percent_of_its_rate(void **state)
{
	const int rates_hz[] = { 27, 28, 109, 111, 439, 441 }, levels[] = { 0, 1, 1, 2, 2, 3 };

	for (size_t i = 0; i < ARRAY_SIZE(levels); i++)
		assert_int_equal(direct_rate_level(&(struct handset_sensor){
					 .min_period_ns = NS_PER_S / rates_hz[i] }),
				 levels[i]);
}

static void accuracy_travels_in_the_byte_behind_the_values(void **state)
{
	struct handset_event rate = { .type = HANDSET_SENSOR_HEART_RATE,
				      .values = { 61 },
				      .accuracy = -1 };
	struct handset_event steps = { .type = HANDSET_SENSOR_STEP_COUNTER,
				       .count = UINT64_C(1) << 40 };
	struct handset_event android = event_to_android(&rate, 9);

	assert_int_equal(((int8_t *)android.values)[4], -1);
	assert_int_equal(event_from_android(&android).accuracy, -1);
	assert_near(event_from_android(&android).values[1], 0, 0);
	assert_int_equal(event_from_android(&steps).count, steps.count);
}

UNIT_MAIN(UNIT(a_description_survives_androids_form), UNIT(a_vendors_type_is_named_by_its_string),
	  UNIT(a_direct_level_needs_55_percent_of_its_rate),
	  UNIT(accuracy_travels_in_the_byte_behind_the_values))
