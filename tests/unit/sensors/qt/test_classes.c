/* Events into Qt's readings, where the simulated phone does not go. */
#include "motion/quaternion.h"
#include "sensors/model/desktop.h"
#include "sensors/qt/classes.h"
#include "tests/rigs/unit.h"

static double values[4];

static bool convert(const char *name, struct qt_memory *memory, struct handset_event event)
{
	for (size_t i = 0; i < ARRAY_SIZE(values); i++)
		values[i] = 0;
	event.type = event.type ?: memory->sensor.type;
	return qt_class_find(name, QT_PLAIN)->convert(memory, &event, values);
}

static void rotate(float z, float x, float y)
{
	struct qt_memory memory = { .sensor.type = HANDSET_SENSOR_ROTATION_VECTOR };
	struct quat q = quat_multiply(quat_multiply(quat_from_rotation(vec3(0, 0, RADIANS(z))),
						    quat_from_rotation(vec3(RADIANS(x), 0, 0))),
				      quat_from_rotation(vec3(0, RADIANS(y), 0)));

	assert_true(convert("QRotationSensor", &memory,
			    (struct handset_event){ .values = { q.x, q.y, q.z, q.w } }));
}

static void every_rotation_comes_back_as_its_angles(void **state)
{
	for (int z = -170; z < 180; z += 34) {
		for (int x = -85; x < 90; x += 17) {
			for (int y = -170; y < 180; y += 34) {
				rotate((float)z, (float)x, (float)y);
				assert_near(values[0], x, 0.05);
				assert_near(values[1], y, 0.05);
				assert_near(values[2], z, 0.05);
			}
		}
	}
}

static void an_upright_phone_has_all_its_turn_in_z(void **state)
{
	for (int sign = -1; sign <= 1; sign += 2) {
		rotate(30, 90.f * (float)sign, 20);
		assert_near(values[0], 90 * sign, 0.05);
		assert_near(values[1], 0, 0);
		assert_near(values[2], 30 + 20 * sign, 0.05);
	}
}

static void a_light_level_does_not_flicker_at_a_border(void **state)
{
	static const float steps[][2] = { { 0, 1 },    { 9, 1 },    { 10, 2 },	{ 6, 2 },
					  { 5000, 5 }, { 2001, 5 }, { 201, 4 }, { 200, 3 },
					  { 499, 3 },  { 5, 1 } };
	struct qt_memory memory = { 0 };

	for (size_t i = 0; i < ARRAY_SIZE(steps); i++) {
		convert("QAmbientLightSensor", &memory,
			(struct handset_event){ .values = { steps[i][0] } });
		assert_near(values[0], steps[i][1], 0);
	}
}

static void reflectance_is_a_share_of_the_range(void **state)
{
	struct qt_memory memory = { .sensor = { .type = SENSOR_PROXIMITY_RAW, .max_range = 4000 } };

	assert_true(qt_can_serve("QIRProximitySensor", &memory.sensor, 1));
	assert_false(qt_can_serve("QProximitySensor", &memory.sensor, 1));
	convert("QIRProximitySensor", &memory, (struct handset_event){ .values = { 1000 } });
	assert_near(values[0], 0.25, 1e-9);
	convert("QIRProximitySensor", &memory, (struct handset_event){ .values = { 5000 } });
	assert_near(values[0], 1, 0);
}

static void a_heading_without_north_is_uncalibrated(void **state)
{
	struct qt_memory memory = { 0 };

	convert("QCompass", &memory,
		(struct handset_event){ .values = { -10, 20 }, .accuracy = 2 });
	assert_near(values[0], 350, 1e-6);
	assert_near(values[1], 2 / 3., 1e-9);
	convert("QCompass", &memory, (struct handset_event){ .values = { 5, 180 }, .accuracy = 2 });
	assert_near(values[1], 0, 0);
}

static void what_is_no_number_gives_no_reading(void **state)
{
	static const char *const names[] = { "QTiltSensor", "QOrientationSensor", "QAltimeter",
					     "QAmbientLightSensor", "QProximitySensor" };

	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		assert_false(convert(names[i], &(struct qt_memory){ 0 },
				     (struct handset_event){ .values = { NAN } }));
}

UNIT_MAIN(UNIT(every_rotation_comes_back_as_its_angles),
	  UNIT(an_upright_phone_has_all_its_turn_in_z),
	  UNIT(a_light_level_does_not_flicker_at_a_border),
	  UNIT(reflectance_is_a_share_of_the_range), UNIT(a_heading_without_north_is_uncalibrated),
	  UNIT(what_is_no_number_gives_no_reading))
