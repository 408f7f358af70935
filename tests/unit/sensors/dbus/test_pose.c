#include "sensors/driver.h"
#include "sensors/frontends/dbus/pose.h"
#include "tests/rigs/unit.h"

#define G STANDARD_GRAVITY

struct rig {
	struct loop *loop;
	struct desktop_pose pose;
	struct sensor *accelerometer, *detector;
	struct sensor_setting setting, detector_setting;
	int64_t time_ns;
};

static int configure(void *kept, const struct sensor_setting *setting)
{
	*(struct sensor_setting *)kept = *setting;
	return 0;
}

static void deliver(void *pose, const struct handset_event *events, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (events[i].type > 0)
			pose_take(pose, &events[i]);
}

static void changed(struct desktop_pose *pose)
{
}

static void push(struct rig *rig, struct sensor *sensor, float x, float y)
{
	struct handset_event event = { .timestamp_ns = rig->time_ns += rig->setting.period_ns,
				       .values = { x, y } };

	sensor_push(sensor, &event, 1);
}

/* Leaves the phone upright and at rest. */
static void start(struct rig *rig, bool with_detector)
{
	static const struct sensor_ops ops = { configure };
	struct handset_sensor accelerometer = sensor_describe(HANDSET_SENSOR_ACCELEROMETER);
	struct handset_sensor detector = { .type = HANDSET_SENSOR_PRIVATE,
					   .reporting = HANDSET_REPORTING_ON_CHANGE,
					   .type_name = "amd",
					   .id = "amd" };

	*rig = (struct rig){ loop_new() };

	struct hub *hub = hub_new(rig->loop, NULL, NULL);

	accelerometer.fifo_max_events = 100;
	rig->accelerometer = sensor_add(hub, &accelerometer, &ops, &rig->setting);
	if (with_detector)
		rig->detector = sensor_add(hub, &detector, &ops, &rig->detector_setting);
	rig->pose = (struct desktop_pose){ hub, client_new(hub, "test", 0, deliver, &rig->pose),
					   changed };
	loop_dispatch(rig->loop, 0);
	pose_start(&rig->pose, hub_find_default(hub, HANDSET_SENSOR_ACCELEROMETER));
	for (int i = 0; i < 30; i++)
		push(rig, rig->accelerometer, 0, G);
	assert_int_equal(rig->pose.screen.pose.edge, SCREEN_TOP_UP);
}

static void finish(struct rig *rig)
{
	pose_stop(&rig->pose);
	assert_false(rig->setting.enabled || rig->detector_setting.enabled);
	client_free(rig->pose.client);
	sensor_remove(rig->accelerometer);
	sensor_remove(rig->detector);
	hub_free(rig->pose.hub);
	loop_free(rig->loop);
}

static void assert_setting(const struct rig *rig, int period_ms, int latency_ms)
{
	assert_int_equal(rig->setting.period_ns / NS_PER_MS, period_ms);
	assert_int_equal(rig->setting.latency_ns / NS_PER_MS, latency_ms);
}

static void a_turn_shows_at_once_and_a_jolt_does_not(void **state)
{
	struct rig rig;

	start(&rig, false);
	assert_setting(&rig, 200, 450);
	push(&rig, rig.accelerometer, 2 * G, G);
	assert_setting(&rig, 40, 0);
	assert_int_equal(rig.pose.screen.pose.edge, SCREEN_TOP_UP);
	for (int i = 0; i < 30; i++)
		push(&rig, rig.accelerometer, 0, G);
	assert_setting(&rig, 200, 450);
	push(&rig, rig.accelerometer, G, 0);
	assert_int_equal(rig.pose.screen.pose.edge, SCREEN_RIGHT_UP);
	finish(&rig);
}

static void hold(struct rig *rig, float x, float y)
{
	for (int i = 0; i < 30; i++)
		push(rig, rig->accelerometer, x, y);
}

static void the_accelerometer_is_off_while_the_detector_watches(void **state)
{
	struct rig rig;

	start(&rig, true);
	push(&rig, rig.detector, 1, 0);
	hold(&rig, 0, G);
	assert_false(rig.setting.enabled);
	push(&rig, rig.detector, 2, 0);
	assert_setting(&rig, 40, 0);

	/* In a car it goes on saying "moving", though the phone keeps its pose. */
	hold(&rig, 0, G);
	assert_setting(&rig, 200, 450);
	finish(&rig);
}

static void a_turn_that_the_detector_slept_through_is_found(void **state)
{
	struct rig rig;

	start(&rig, true);
	push(&rig, rig.detector, 1, 0);
	hold(&rig, 0, G);
	push(&rig, rig.detector, 1, 0);
	hold(&rig, G, 0);
	assert_int_equal(rig.pose.screen.pose.edge, SCREEN_RIGHT_UP);
	assert_false(rig.setting.enabled);

	sensor_remove(rig.detector);
	pose_reconsider(&rig.pose);
	assert_setting(&rig, 200, 450);
	rig.detector_setting.enabled = false;
	finish(&rig);
}

static void a_sensor_that_falls_silent_after_a_turn(void **state)
{
	struct rig rig;

	start(&rig, false);
	push(&rig, rig.accelerometer, G, G);
	push(&rig, rig.accelerometer, -G, 0);
	assert_int_equal(rig.pose.screen.pose.edge, SCREEN_TOP_UP);
	for (int i = 0; i < 20 && rig.pose.screen.pose.edge == SCREEN_TOP_UP; i++)
		loop_dispatch(rig.loop, 1000);
	assert_int_equal(rig.pose.screen.pose.edge, SCREEN_LEFT_UP);
	finish(&rig);
}

static void zeros_and_nonsense_change_nothing(void **state)
{
	static const float bad[] = { 0, NAN, INFINITY, 1e30f };
	struct rig rig;

	start(&rig, false);
	for (int i = 0; i < 100; i++)
		push(&rig, rig.accelerometer, bad[i % 4], 0);
	assert_setting(&rig, 200, 450);
	assert_int_equal(rig.pose.screen.pose.edge, SCREEN_TOP_UP);
	finish(&rig);
}

UNIT_MAIN(UNIT(a_turn_shows_at_once_and_a_jolt_does_not),
	  UNIT(the_accelerometer_is_off_while_the_detector_watches),
	  UNIT(a_turn_that_the_detector_slept_through_is_found),
	  UNIT(a_sensor_that_falls_silent_after_a_turn), UNIT(zeros_and_nonsense_change_nothing))
