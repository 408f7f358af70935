#include "sensors/drivers/mtk_sensors1/record.h"
#include "tests/rigs/unit.h"

static const struct mediatek_sensor *sensor_of(int32_t type)
{
	for (size_t i = 0; i < MEDIATEK_SENSORS; i++)
		if (mediatek_sensors[i].type == type)
			return &mediatek_sensors[i];
	fail_msg("no sensor of type %d", type);
	return NULL;
}

static void the_layout_and_ids_are_the_kernels(void **state)
{
	assert_int_equal(offsetof(struct mediatek_record, id), 8);
	assert_int_equal(offsetof(struct mediatek_record, action), 9);
	assert_int_equal(offsetof(struct mediatek_record, status), 10);
	assert_int_equal(offsetof(struct mediatek_record, words), 12);
	assert_int_equal(sensor_of(HANDSET_SENSOR_GYROSCOPE_UNCALIBRATED)->id, 3);
	assert_int_equal(sensor_of(HANDSET_SENSOR_STEP_COUNTER)->id, 18);
}

static void values_and_accuracy(void **state)
{
	struct mediatek_record record = { 5, .status = 99, .words = { 7505747, -7505747, 0, 1 } };
	struct handset_event event;

	assert_true(mediatek_record_to_event(
		&record, sensor_of(HANDSET_SENSOR_GYROSCOPE_UNCALIBRATED), 7505747, &event));
	assert_memory_equal(event.values, ((float[6]){ 1, -1 }), sizeof(float[6]));
	assert_int_equal(event.accuracy, HANDSET_ACCURACY_HIGH);

	record.words[0] = -1;
	assert_true(mediatek_record_to_event(&record, sensor_of(HANDSET_SENSOR_STEP_COUNTER), 1,
					     &event));
	assert_true(event.count == UINT32_MAX);
	assert_false(mediatek_record_to_event(&record, sensor_of(HANDSET_SENSOR_LIGHT), 1, &event));

	/* The driver's "not known yet", plus one. */
	record.words[0] = 0;
	assert_false(
		mediatek_record_to_event(&record, sensor_of(HANDSET_SENSOR_PROXIMITY), 1, &event));
}

static void ids_count_only_on_shared_nodes(void **state)
{
	struct mediatek_record unmarked = { 0 }, colour = { .id = 69 }, step = { .id = 17 };

	assert_true(mediatek_record_is_for(&unmarked, sensor_of(HANDSET_SENSOR_LIGHT)));
	assert_false(mediatek_record_is_for(&colour, sensor_of(HANDSET_SENSOR_LIGHT)));
	assert_true(mediatek_record_is_for(&step, sensor_of(HANDSET_SENSOR_STEP_DETECTOR)));
	assert_false(mediatek_record_is_for(&step, sensor_of(HANDSET_SENSOR_STEP_COUNTER)));
}

UNIT_MAIN(UNIT(the_layout_and_ids_are_the_kernels), UNIT(values_and_accuracy),
	  UNIT(ids_count_only_on_shared_nodes))
