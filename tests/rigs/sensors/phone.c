#include "tests/rigs/sensors/phone.h"

#include "base/text.h"
#include "sensors/config/config.h"
#include "tests/rigs/motion/body.h"

struct phone phone;

static void receive(void *data, const struct handset_event *events, size_t count)
{
	for (const struct handset_event *event = events; event < events + count; event++) {
		phone.flushed += event->type == HANDSET_NOTICE_FLUSHED;
		if (event->type > 0) {
			phone.last[event->type] = *event;
			phone.counts[event->type]++;
		}
	}
}

void phone_start(const char *configuration)
{
	/* Ahead of the clock, as the hub keeps samples from before a subscription from its client.
	 */
	phone = (struct phone){
		.loop = loop_new(),
		.now_ns = INT64_MAX / 8,
		.orientation = QUAT_IDENTITY,
	};
	assert_int_equal(config_load(scratch_write("conf", configuration, strlen(configuration)),
				     &phone.config),
			 0);
	phone.hub = hub_new(phone.loop, phone.config, scratch_directory());
	phone.virtual = virtual_sensors_new(phone.hub);
	phone.client = client_new(phone.hub, "test", 0, receive, NULL);
}

void phone_stop(void)
{
	if (!phone.loop)
		return;
	client_free(phone.client);
	virtual_sensors_free(phone.virtual);
	hub_free(phone.hub);
	config_free(phone.config);
	loop_free(phone.loop);
	phone.loop = NULL;
}

int phone_teardown(void **state)
{
	phone_stop();
	return scratch_teardown(state);
}

void phone_settle(void)
{
	for (int round = 0; round < 3; round++)
		loop_dispatch(phone.loop, 0);
}

static int configure(void *data, const struct sensor_setting *setting)
{
	((struct chip *)data)->setting = *setting;
	return 0;
}

static int flush(void *data)
{
	((struct chip *)data)->flushes++;
	return 0;
}

void phone_add_chip(struct chip *chip, int32_t type)
{
	static const struct sensor_ops operations = { configure, flush };
	const struct handset_sensor *sensors[HUB_MAX_SENSORS];
	struct handset_sensor description = sensor_describe(type);

	text_format(description.id, sizeof(description.id), "test:../%s", description.type_name);
	description.flags |= chip->flags;
	description.min_period_ns = PHONE_PERIOD_NS;
	description.fifo_max_events = ARRAY_SIZE(chip->fifo);
	chip->setting = (struct sensor_setting){ 0 };
	chip->sensor = sensor_add(phone.hub, &description, &operations, chip);
	for (size_t i = hub_list(phone.hub, sensors); i--;)
		if (!strcmp(sensors[i]->id, description.id))
			chip->handle = sensors[i]->handle;
	phone_settle();
}

void phone_add_chips(void)
{
	phone_add_chip(&phone.chips[INPUT_ACCELEROMETER], HANDSET_SENSOR_ACCELEROMETER);
	phone_add_chip(&phone.chips[INPUT_GYROSCOPE], HANDSET_SENSOR_GYROSCOPE_UNCALIBRATED);
	phone_add_chip(&phone.chips[INPUT_MAGNETOMETER],
		       HANDSET_SENSOR_MAGNETIC_FIELD_UNCALIBRATED);
}

const struct handset_sensor *phone_virtual(int32_t type)
{
	const struct handset_sensor *sensors[HUB_MAX_SENSORS];

	for (size_t i = hub_list(phone.hub, sensors); i--;)
		if (sensors[i]->type == type && sensors[i]->flags & HANDSET_FLAG_VIRTUAL)
			return sensors[i];
	return NULL;
}

void phone_subscribe(int32_t type, int64_t period_ms, int64_t latency_ms)
{
	assert_non_null(phone_virtual(type));
	assert_int_equal(client_subscribe(phone.client, phone_virtual(type)->handle,
					  period_ms * NS_PER_MS, latency_ms * NS_PER_MS),
			 0);
	phone_settle();
}

void phone_unsubscribe(int32_t type)
{
	client_unsubscribe(phone.client, phone_virtual(type)->handle);
	phone_settle();
}

void phone_release(struct chip *chip)
{
	sensor_push(chip->sensor, chip->fifo, chip->held);
	chip->held = 0;
}

static void sample(struct chip *chip, struct vec3 value)
{
	struct handset_event event = { .sensor = chip->handle,
				       .timestamp_ns = phone.now_ns,
				       .accuracy = chip->accuracy,
				       .value_count = 6 };

	if (chip->mount)
		value = mat3_apply_transposed(chip->mount, value);
	vec3_store(vec3_add(value, chip->error), event.values);
	vec3_store(chip->reported_bias, event.values + 3);
	if (hub_injecting(phone.hub))
		hub_inject(phone.hub, &event);
	if (!chip->setting.enabled || chip->silent)
		return;
	chip->fifo[chip->held++] = event;
	if ((int64_t)chip->held * PHONE_PERIOD_NS >= chip->setting.latency_ns)
		phone_release(chip);
}

void phone_step(struct vec3 rate, struct vec3 push)
{
	struct quat turn = quat_from_rotation(vec3_scale(rate, PHONE_PERIOD_NS * 1e-9f));

	phone.now_ns += PHONE_PERIOD_NS;
	phone.orientation = quat_normalize(quat_multiply(phone.orientation, turn));

	struct quat to_phone = quat_inverse(phone.orientation);
	struct vec3 noise = noisy(vec3(0, 0, 0), phone.now_ns);
	struct vec3 gravity = quat_rotate(to_phone, vec3(0, 0, STANDARD_GRAVITY));

	sample(&phone.chips[INPUT_MAGNETOMETER],
	       vec3_add_scaled(quat_rotate(to_phone, PHONE_FIELD), noise, 8));
	sample(&phone.chips[INPUT_ACCELEROMETER], vec3_add(vec3_add(gravity, push), noise));
	sample(&phone.chips[INPUT_GYROSCOPE], vec3_add_scaled(rate, noise, 0.05f));
}

void phone_rest(float seconds)
{
	for (long step = lroundf(seconds * 100); step > 0; step--)
		phone_step(vec3(0, 0, 0), vec3(0, 0, 0));
}

void phone_tumble(float seconds)
{
	for (long step = 0; step < lroundf(seconds * 100); step++) {
		float t = step / 100.f;

		phone_step(vec3(2 * wave(0.13f, t), 2 * wave(0.21f, t), 1.5f * wave(0.08f, t)),
			   vec3(0, 0, 0));
	}
}

const char *phone_dump(void)
{
	static char text[1 << 16];
	FILE *out = fmemopen(text, sizeof(text), "w");

	hub_dump(phone.hub, true, out);
	fclose(out);
	return text;
}
