/* Android's rules for a sensors HAL, a test for each. Times are the samples', never the test's. */
#include "tests/programs/android/hal_rig.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/file.h"

#define RULE(function) cmocka_unit_test_teardown(function, rig_reset)
#define ACCELEROMETER HANDSET_SENSOR_ACCELEROMETER
#define LIGHT HANDSET_SENSOR_LIGHT
#define HEADING (0x20000 + HANDSET_SENSOR_HEADING)

static void the_module_and_its_list_are_well_formed(void **state)
{
	const struct hal_sensor *list;
	int count = module->get_sensors_list(module, &list);

	assert_int_equal(module->tag, 0x48574D54);
	assert_string_equal(module->id, "sensors");
	assert_int_equal(device->tag, 0x48574454);
	assert_int_equal(device->version, 0x01040001);
	assert_ptr_equal(device->module, module);
	for (const struct hal_sensor *sensor = list; sensor < list + count; sensor++) {
		unsigned int mode = sensor->flags & 0xE;

		assert_in_range(sensor->handle, 1, INT32_MAX - 1);
		for (const struct hal_sensor *other = list; other < sensor; other++)
			assert_int_not_equal(other->handle, sensor->handle);
		assert_true(mode == 0 ? sensor->min_delay_us >= 1000
				      : sensor->min_delay_us == -(mode == 4));
		assert_true(mode >= 4 ? !sensor->max_delay_us
				      : sensor->max_delay_us >= sensor->min_delay_us);
		assert_true(mode == 0 || !(sensor->flags & 0x780));
		assert_true(sensor->type >= 1 && (sensor->type <= 35 || sensor->type >= 0x10000));
		assert_int_equal(!strncmp(sensor->string_type, "android.", 8), sensor->type <= 35);
		assert_true(*sensor->name && strchr(sensor->string_type, '.'));
	}
	assert_string_equal(rig_sensor(LIGHT)->string_type, "android.sensor.light");
	assert_int_equal(rig_sensor(HANDSET_SENSOR_PROXIMITY)->flags & 0xF, 3);
	assert_int_equal(device->activate(device, 0, 1), -EINVAL);
	assert_int_equal(device->batch(device, -7, 0, MS, 0), -EINVAL);
}

/* Also checks that there is no gap, and that the spacing is even. */
static double measure_rate(int64_t period_ns, int intervals)
{
	rig_flush(rig_start(ACCELEROMETER, period_ns, 0), NULL);
	rig_poll_for(ACCELEROMETER);

	int64_t last_ns = rig_poll_for(ACCELEROMETER).timestamp_ns, step_ns = 0;

	for (int i = 0; i < intervals; i++) {
		int64_t time_ns = rig_poll_for(ACCELEROMETER).timestamp_ns;

		step_ns = step_ns ?: time_ns - last_ns;
		assert_near(time_ns - last_ns, step_ns, 0.02 * step_ns);
		last_ns = time_ns;
	}
	return 1e9 / step_ns;
}

static void rates_follow_the_request_and_are_clamped_silently(void **state)
{
	const struct hal_sensor *sensor = rig_sensor(ACCELEROMETER);

	assert_in_range(measure_rate(10 * MS, 20), 90, 220);
	assert_in_range(measure_rate(33 * MS, 5), 27, 66);
	assert_near(measure_rate(0, 40) * sensor->min_delay_us, 1e6, 1e5);
	assert_near(measure_rate(60 * NS_PER_S, 1) * sensor->max_delay_us, 1e6, 1e5);
}

static void activation_is_idempotent_and_discards_the_last_ones_events(void **state)
{
	int handle = rig_start(ACCELEROMETER, 0, 0);

	rig_poll_for(ACCELEROMETER);
	usleep(30000);
	assert_int_equal(device->activate(device, handle, 1), 0);
	assert_int_equal(device->activate(device, handle, 0), 0);
	assert_int_equal(device->activate(device, handle, 0), 0);

	int64_t before_ns = clock_now_ns();

	assert_int_equal(device->activate(device, handle, 1), 0);

	struct handset_event event = rig_poll();

	assert_in_range(event.timestamp_ns, before_ns, clock_now_ns() + 100 * MS);
	assert_near(hypot(hypot(event.values[0], event.values[1]), event.values[2]), 9.81, 1);
	assert_int_equal(((int8_t *)event.values)[12], 3);
}

static void batch_while_active_loses_nothing(void **state)
{
	int handle = rig_start(ACCELEROMETER, 10 * MS, 0);
	int64_t last_ns = rig_poll_for(ACCELEROMETER).timestamp_ns;

	for (int i = 0; i < 40; i++) {
		if (i % 5 == 0)
			assert_int_equal(
				device->batch(device, handle, 0, 10 * MS, i % 10 ? 0 : 120 * MS),
				0);

		int64_t time_ns = rig_poll_for(ACCELEROMETER).timestamp_ns;

		assert_in_range(time_ns - last_ns, 1, 18 * MS);
		last_ns = time_ns;
	}
}

static void each_flush_completes_once_behind_the_fifo(void **state)
{
	struct handset_event last = { 0 };
	int handle = rig_sensor(ACCELEROMETER)->handle;

	assert_int_equal(device->flush(device, handle), -EINVAL);
	rig_flush(rig_start(ACCELEROMETER, 10 * MS, 20 * NS_PER_S), NULL);
	usleep(200000);
	assert_true(rig_flush(handle, &last) >= 15);

	for (int i = 0; i < 3; i++)
		assert_int_equal(device->flush(device, handle), 0);
	for (int i = 0; i < 3; i++)
		rig_poll_for(HAL_TYPE_META);
	/* A fourth completion would be taken for this one, of a sensor without a FIFO. */
	rig_flush(rig_start(LIGHT, 0, 0), NULL);
}

static void a_change_is_reported_on_activation_and_no_sooner_than_the_period(void **state)
{
	rig_control("light 100");

	int64_t before_ns = clock_now_ns();

	rig_start(LIGHT, 400 * MS, 0);
	assert_near(rig_poll_for(LIGHT).values[0], 100, 0);
	rig_control("light 200");
	assert_near(rig_poll_for(LIGHT).values[0], 200, 0);
	assert_true(clock_now_ns() - before_ns >= 400 * MS);
}

static void a_one_shot_sensor_disarms_itself(void **state)
{
	int barrier = rig_start(HANDSET_SENSOR_TEMPERATURE, NS_PER_S, 0);
	int handle = rig_start(HANDSET_SENSOR_SIGNIFICANT_MOTION, 3600 * NS_PER_S, 3600 * NS_PER_S);

	assert_int_equal(device->flush(device, handle), -EINVAL);
	for (int round = 0; round < 2; round++) {
		assert_int_equal(device->activate(device, handle, 1), 0);
		rig_flush(barrier, NULL); /* the core has the request now */
		rig_control("trigger sig_motion");
		assert_near(rig_poll_for(HANDSET_SENSOR_SIGNIFICANT_MOTION).values[0], 1, 0);
	}
	assert_int_equal(device->activate(device, handle, 0), 0);
}

static int inject(int32_t type, int64_t timestamp_ns, float value)
{
	struct handset_event event = { 104,	     rig_sensor(type)->handle,
				       type,	     0,
				       timestamp_ns, { { value } } };

	return device->inject(device, &event);
}

static void injected_events_come_back_in_injection_mode_only(void **state)
{
	struct handset_event information = { 104, .type = HAL_TYPE_ADDITIONAL_INFO };

	assert_int_equal(inject(ACCELEROMETER, 1, 1), -EPERM);
	assert_int_equal(device->inject(device, &information), 0);
	assert_int_equal(module->set_operation_mode(7), -EINVAL);
	assert_int_equal(module->set_operation_mode(1), 0);
	assert_true(rig_sensor(ACCELEROMETER)->flags & 0x10);

	rig_start(ACCELEROMETER, 0, 0);
	assert_int_equal(device->inject(device, &information), 0);
	assert_int_equal(inject(ACCELEROMETER, 5, 42), 0);
	assert_int_equal(inject(HEADING, 5, 42), -EINVAL);

	struct handset_event event = rig_poll();

	assert_true(event.type == ACCELEROMETER && event.timestamp_ns == 5 &&
		    event.values[0] == 42);
}

/* As Android's own test does it: to every sensor that takes it, active or not, at any rate. */
static void each_injected_event_comes_back_once(void **state)
{
	const struct hal_sensor *list;
	int count = module->get_sensors_list(module, &list), injected = 0;

	module->set_operation_mode(1);

	int barrier = rig_start(ACCELEROMETER, 200 * MS, 0);

	for (const struct hal_sensor *sensor = list; sensor < list + count; sensor++) {
		for (int i = 0; i < 2 && sensor->flags & 0x10; i++) {
			struct handset_event sent = { 104, sensor->handle, sensor->type,
						      0,   ++injected,	   { { 1, 2, 3 } } };

			assert_int_equal(device->inject(device, &sent), 0);

			struct handset_event back = rig_poll();

			assert_true(back.sensor == sent.sensor && back.type == sent.type &&
				    back.timestamp_ns == injected && back.values[0] == 1);
		}
	}
	assert_true(injected > 20);
	assert_int_equal(device->flush(device, barrier), 0);
	assert_int_equal(rig_poll().type, HAL_TYPE_META);
}

static void a_full_queue_keeps_the_newest_change_and_every_wake_up_event(void **state)
{
	struct handset_event last = { 0 };

	module->set_operation_mode(1);
	rig_start(HANDSET_SENSOR_PROXIMITY, 0, 0);
	rig_start(LIGHT, 0, 0);

	int handle = rig_start(ACCELEROMETER, 0, 0);

	inject(HANDSET_SENSOR_PROXIMITY, 0, 0);
	inject(HANDSET_SENSOR_PROXIMITY, NS_PER_S, 5);
	inject(LIGHT, 0, 77);
	for (int64_t i = 0; i < 20000; i++)
		inject(ACCELEROMETER, i * 10 * MS, 0);

	assert_near(rig_poll().values[0], 0, 0);
	assert_near(rig_poll().values[0], 5, 0);
	assert_near(rig_poll().values[0], 77, 0);
	assert_in_range(rig_flush(handle, &last), 10000, 19999);
	assert_int_equal(last.timestamp_ns, 19999 * 10 * MS);
}

static bool was_written(const char *path)
{
	char text[128];

	assert_int_equal(file_read_text(AT_FDCWD, path, text, sizeof(text)), 0);
	assert_int_equal(truncate(path, 0), 0);
	return strstr(text, "sensors.handset");
}

static void only_a_wake_up_event_holds_the_lock_and_only_until_the_next_poll(void **state)
{
	if (!getenv("WAKE_LOCK_IS_A_FILE"))
		skip();
	was_written("/sys/power/wake_lock");
	was_written("/sys/power/wake_unlock");
	module->set_operation_mode(1);
	rig_start(HANDSET_SENSOR_PROXIMITY, 0, 0);
	rig_start(ACCELEROMETER, 0, 0);

	inject(ACCELEROMETER, 0, 0);
	assert_false(was_written("/sys/power/wake_lock"));
	inject(HANDSET_SENSOR_PROXIMITY, 0, 0);
	assert_true(was_written("/sys/power/wake_lock"));
	assert_int_equal(rig_poll().type, HANDSET_SENSOR_PROXIMITY);
	assert_false(was_written("/sys/power/wake_unlock"));
	assert_int_equal(rig_poll().type, ACCELEROMETER);
	assert_true(was_written("/sys/power/wake_unlock"));
}

static int report(int handle, int channel, int level)
{
	return device->configure_report(device, handle, channel, &(struct hal_report){ level });
}

static void a_direct_channel_is_zeroed_filled_and_stopped(void **state)
{
	int native[] = { 12, 1, 0, memfd_create("channel", 0) };
	struct hal_memory memory = { 2, 1, 4096 * 104, (struct hal_native_handle *)native };
	int handle = rig_sensor(ACCELEROMETER)->handle;

	assert_int_equal(ftruncate(native[3], memory.size), 0);

	struct handset_event *ring =
		mmap(NULL, memory.size, PROT_READ | PROT_WRITE, MAP_SHARED, native[3], 0);

	memset(ring, 0xFF, memory.size);
	assert_int_equal(device->register_channel(device, &memory, 0), -EINVAL);
	memory.type = 1;

	int channel = device->register_channel(device, &memory, 0);

	close(native[3]);
	assert_true(channel > 0 && !ring[0].size && !ring[4095].sequence);
	assert_int_equal(report(rig_sensor(LIGHT)->handle, channel, 1), -EINVAL);
	assert_int_equal(report(handle, channel + 1, 1), -EINVAL);
	assert_int_equal(report(-1, channel, 1), -EINVAL);
	assert_int_equal(rig_sensor(ACCELEROMETER)->flags & 0xF80, 0x400 | 2 << 7);

	int token = report(handle, channel, 2);

	while (!__atomic_load_n(&ring[20].sequence, __ATOMIC_ACQUIRE))
		usleep(1000);
	assert_int_equal(report(-1, channel, 0), 0);
	assert_true(token > 0 && ring[0].sensor == token && ring[0].size == 104 &&
		    ring[0].type == 1);
	assert_true(ring[0].sequence == 1 && ring[20].sequence == 21);
	assert_in_range(20 * NS_PER_S / (ring[20].timestamp_ns - ring[0].timestamp_ns), 111, 440);

	memset(ring, 0, memory.size);
	measure_rate(0, 10);
	for (size_t i = 0; i < 4096; i++)
		assert_int_equal(ring[i].sequence, 0);
	assert_int_equal(device->register_channel(device, NULL, channel), 0);
	assert_int_equal(report(handle, channel, 1), -EINVAL);
	munmap(ring, memory.size);
}

static struct hal_dynamic_meta await_dynamic(const char *command)
{
	struct hal_dynamic_meta meta;

	rig_control(command);
	memcpy(&meta, rig_poll_for(HAL_TYPE_DYNAMIC_META).values, sizeof(meta));
	return meta;
}

static void a_late_sensor_is_dynamic_and_its_handle_is_never_reused(void **state)
{
	struct hal_dynamic_meta first = await_dynamic("show pressure");

	assert_true(first.connected && first.sensor->type == HANDSET_SENSOR_PRESSURE &&
		    first.sensor->flags & 0x20);
	assert_int_equal(device->activate(device, first.handle, 1), 0);
	assert_int_equal(rig_poll_for(HANDSET_SENSOR_PRESSURE).sensor, first.handle);
	assert_false(await_dynamic("hide pressure").connected);
	assert_int_equal(device->activate(device, first.handle, 1), -EINVAL);

	struct hal_dynamic_meta second = await_dynamic("show pressure");

	assert_int_not_equal(second.handle, first.handle);
	assert_memory_equal(second.uuid, first.uuid, 16);
}

static atomic_int flushes_owed;
static atomic_bool stop_polling, poll_failed;

static void *poll_until_stopped(void *unused)
{
	struct handset_event events[16];

	while (!stop_polling) {
		int count = device->poll(device, events, ARRAY_SIZE(events));

		poll_failed = poll_failed || count <= 0;
		for (int i = 0; i < count; i++)
			flushes_owed -= events[i].type == HAL_TYPE_META;
	}
	return NULL;
}

static void *call_everything(void *sensor)
{
	int handle = ((const struct hal_sensor *)sensor)->handle;

	for (int i = 0; i < 60; i++) {
		device->batch(device, handle, 0, (1 + i % 20) * MS, i % 3 * 10 * MS);
		device->activate(device, handle, i % 4 != 3);
		flushes_owed += !device->flush(device, handle);
		usleep(1000);
	}
	return NULL;
}

static void any_thread_may_call_anything(void **state)
{
	const int32_t types[] = { ACCELEROMETER, ACCELEROMETER, LIGHT, HEADING };
	pthread_t poller, callers[ARRAY_SIZE(types)];

	pthread_create(&poller, NULL, poll_until_stopped, NULL);
	for (size_t i = 0; i < ARRAY_SIZE(types); i++)
		pthread_create(&callers[i], NULL, call_everything, (void *)rig_sensor(types[i]));
	for (size_t i = 0; i < ARRAY_SIZE(types); i++)
		pthread_join(callers[i], NULL);
	while (flushes_owed > 0)
		usleep(1000);

	stop_polling = true;
	rig_start(ACCELEROMETER, 0, 0);
	pthread_join(poller, NULL);
	assert_int_equal(flushes_owed, 0);
	assert_false(poll_failed);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RULE(the_module_and_its_list_are_well_formed),
		RULE(rates_follow_the_request_and_are_clamped_silently),
		RULE(activation_is_idempotent_and_discards_the_last_ones_events),
		RULE(batch_while_active_loses_nothing),
		RULE(each_flush_completes_once_behind_the_fifo),
		RULE(a_change_is_reported_on_activation_and_no_sooner_than_the_period),
		RULE(a_one_shot_sensor_disarms_itself),
		RULE(injected_events_come_back_in_injection_mode_only),
		RULE(each_injected_event_comes_back_once),
		RULE(a_full_queue_keeps_the_newest_change_and_every_wake_up_event),
		RULE(only_a_wake_up_event_holds_the_lock_and_only_until_the_next_poll),
		RULE(a_direct_channel_is_zeroed_filled_and_stopped),
		RULE(a_late_sensor_is_dynamic_and_its_handle_is_never_reused),
		RULE(any_thread_may_call_anything),
	};

	return cmocka_run_group_tests(tests, rig_open, rig_close);
}
