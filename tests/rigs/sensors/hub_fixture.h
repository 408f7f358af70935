/* A hub with a sensor of each reporting mode and two clients, made anew for each test. */
#pragma once

#include "tests/rigs/sensors/fake.h"
#include "tests/rigs/unit.h"

#define MS NS_PER_MS
#define HUB_TEST(function) cmocka_unit_test_setup_teardown(function, set_up, tear_down)

static struct loop *loop;
static struct hub *hub;
static struct fake_sensor accelerometer, light, trigger;
static struct inbox first, second;

static int set_up(void **state)
{
	loop = loop_new();
	hub = hub_new(loop, NULL, NULL);
	fake_add(&accelerometer, hub, HANDSET_SENSOR_ACCELEROMETER, true);
	fake_add(&light, hub, HANDSET_SENSOR_LIGHT, false);
	fake_add(&trigger, hub, HANDSET_SENSOR_SIGNIFICANT_MOTION, false);
	loop_dispatch(loop, 0);
	inbox_open(&first, hub);
	inbox_open(&second, hub);
	return 0;
}

static int tear_down(void **state)
{
	client_free(first.client);
	client_free(second.client);
	assert_false(accelerometer.setting.enabled || light.setting.enabled ||
		     trigger.setting.enabled);
	hub_free(hub);
	loop_free(loop);
	return 0;
}
