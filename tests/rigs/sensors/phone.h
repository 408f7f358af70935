/* A hub with the virtual sensors, three chips that a test moves about, and a client. */
#pragma once

#include "motion/quaternion.h"
#include "sensors/driver.h"
#include "sensors/frontend.h"
#include "sensors/virtual/merge.h"
#include "sensors/virtual/virtual.h"
#include "tests/rigs/scratch.h"

#define TYPE(name) HANDSET_SENSOR_##name

#define PHONE_PERIOD_NS (10 * NS_PER_MS)
#define PHONE_FIELD vec3(0, 22, -42)
#define PHONE_TYPES (HANDSET_SENSOR_HEADING + 1)
#define PHONE_UNIT(function) \
	cmocka_unit_test_setup_teardown(function, scratch_setup, phone_teardown)

struct chip {
	struct sensor *sensor;
	int32_t handle;
	struct sensor_setting setting;
	struct vec3 error;	   /* added to each reading */
	struct vec3 reported_bias; /* what the source says of that */
	const struct mat3 *mount;  /* from its axes to the phone's; NULL if they are the same */
	uint32_t flags;
	int8_t accuracy;
	bool silent;
	int flushes;
	size_t held;
	struct handset_event fifo[1024];
};

extern struct phone {
	struct loop *loop;
	struct config *config;
	struct hub *hub;
	struct virtual_sensors *virtual;
	struct client *client;
	struct chip chips[INPUT_KINDS], extra;

	int64_t now_ns;
	struct quat orientation;

	/* What the client got, by type. */
	struct handset_event last[PHONE_TYPES];
	int counts[PHONE_TYPES], flushed;
} phone;

/* The state directory is the scratch directory. */
void phone_start(const char *configuration);
void phone_stop(void);
int phone_teardown(void **state);

void phone_add_chip(struct chip *chip, int32_t type);
void phone_add_chips(void);
void phone_settle(void);

/* NULL if it is not offered. */
const struct handset_sensor *phone_virtual(int32_t type);
void phone_subscribe(int32_t type, int64_t period_ms, int64_t latency_ms);
void phone_unsubscribe(int32_t type);

/* One period passes. `rate` and `push` are in the phone's own axes. */
void phone_step(struct vec3 rate, struct vec3 push);
void phone_rest(float seconds);
void phone_tumble(float seconds);

/* Empties a chip's FIFO. */
void phone_release(struct chip *chip);

const char *phone_dump(void);
