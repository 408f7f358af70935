#include "tests/rigs/unit.h"

#include <errno.h>
#include <string.h>

#include "sensors/drivers/common/mediatek/factory.h"
#include "sensors/drivers/mtk_hf/wire.h"
#include "sensors/drivers/mtk_sensors1/record.h"

/* The sensor's number, or 0 if the record gives no event. */
static int decode(struct mtk1_record record, const char *path, int32_t divisor,
		  struct handset_event *event)
{
	struct mtk_sample sample;

	if (!mtk1_record_to_sample(&record, path, &sample))
		return 0;

	struct mtk_part part = { mtk_kind_find(sample.number), .divisor = divisor, .unit = 1 };

	return mtk_sample_to_event(&sample, &part, event) ? sample.number : 0;
}

static void the_layout_is_the_kernels_and_every_row_has_a_kind(void **state)
{
	assert_int_equal(offsetof(struct mtk1_record, id), 8);
	assert_int_equal(offsetof(struct mtk1_record, action), 9);
	assert_int_equal(offsetof(struct mtk1_record, status), 10);
	assert_int_equal(offsetof(struct mtk1_record, words), 12);
	for (size_t i = 0; i < MTK1_SENSORS; i++)
		assert_non_null(mtk_kind_name(mtk_kind_find(mtk1_sensors[i].number)));
	for (size_t i = 0; i < MTK_KINDS; i++)
		assert_true(mtk_kinds[i].max_range > 0);
}

static void values_and_accuracy(void **state)
{
	struct mtk1_record record = { 5, .status = 99, .words = { 7505747, -7505747, 0, 1 } };
	struct handset_event event = { 0 };

	assert_int_equal(decode(record, "dev/m_gyro_misc", 7505747, &event), 4);
	assert_memory_equal(event.values, ((float[6]){ 1, -1 }), sizeof(float[6]));
	assert_int_equal(event.accuracy, HANDSET_ACCURACY_HIGH);

	record = (struct mtk1_record){ .id = 18, .words = { -1 } };
	assert_int_equal(decode(record, "dev/m_step_c_misc", 1, &event), 19);
	assert_true(event.count == UINT32_MAX);
	assert_int_equal(decode(record, "dev/m_als_misc", 1, &event), 0);

	/* The driver's "not known yet", plus one. */
	record.words[0] = 0;
	assert_int_equal(decode(record, "dev/m_ps_misc", 1, &event), 0);
}

static void ids_count_only_on_shared_nodes(void **state)
{
	struct handset_event event = { 0 };

	assert_int_equal(decode((struct mtk1_record){ 0 }, "dev/m_als_misc", 1, &event), 5);
	assert_int_equal(decode((struct mtk1_record){ .id = 69 }, "dev/m_als_misc", 1, &event), 70);
	assert_int_equal(decode((struct mtk1_record){ .id = 17 }, "dev/m_step_c_misc", 1, &event),
			 18);
	assert_int_equal(decode((struct mtk1_record){ 0 }, "dev/m_situ_misc", 1, &event), 0);
}

static void akms_overflow_bit_is_no_good_accuracy(void **state)
{
	struct mtk_part part = { mtk_kind_find(2), .divisor = 100, .unit = 0.15f,
				 .status_is_register = true };
	struct mtk_sample sample = { .status = 0x08, .words = { 19200 } };
	struct handset_event event = { 0 };

	assert_true(mtk_sample_to_event(&sample, &part, &event));
	assert_near(event.values[0], 28.8, 1e-4);
	assert_int_equal(event.accuracy, HANDSET_ACCURACY_UNRELIABLE);
}

static void commands_of_both_generations(void **state)
{
	struct hf_command enable = { 4, HF_ENABLE, { true, 0x0102, 3000 * NS_PER_S } };
	struct hf_command load = { 8, HF_LOAD_CALIBRATION, .words = (int32_t[]){ 7, 9 }, 2 };
	const int64_t latency_ns = 2000 * NS_PER_S;
	uint8_t bytes[HF_SIZE_MAX];

	hf_command_encode(&enable, bytes, 52);
	assert_memory_equal(bytes, ((uint8_t[]){ 4, 1, 16, 0, 2, 1, 0 }), 7);
	assert_memory_equal(bytes + 12, &latency_ns, 8);
	hf_command_encode(&enable, bytes, 66);
	assert_memory_equal(bytes, ((uint8_t[]){ 4, 1, 2, 1, 0 }), 5);
	assert_memory_equal(bytes + 10, &latency_ns, 8);

	hf_command_encode(&load, bytes, 52);
	assert_memory_equal(bytes, ((uint8_t[]){ 8, 4, 8, 0, 7, 0, 0, 0, 9 }), 9);
	hf_command_encode(&load, bytes, 66);
	assert_memory_equal(bytes, ((uint8_t[23]){ 8, 4, [18] = 7, [22] = 9 }), 23);
}

static void a_factory_file_holds_integers_and_nothing_else(void **state)
{
	static const char *const bad[] = {
		"{}",	 "{\"a\":[]}",	"{\"a\":[1,2,3]}",	"{\"a\":[1.5]}",
		"\"a\"", "{\"a\":[1,2", "{\"a\":[4294967296]}", "{\"b\":[1]}",
	};
	int32_t words[2];

	assert_int_equal(mtk_factory_parse("{\n\t\"a\" : [ -3,\r\n 40 ]\n}", "a", words, 2), 2);
	assert_true(words[0] == -3 && words[1] == 40);
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		assert_int_equal(mtk_factory_parse(bad[i], "a", words, 2), -EBADMSG);
}

UNIT_MAIN(UNIT(the_layout_is_the_kernels_and_every_row_has_a_kind), UNIT(values_and_accuracy),
	  UNIT(ids_count_only_on_shared_nodes), UNIT(akms_overflow_bit_is_no_good_accuracy),
	  UNIT(commands_of_both_generations), UNIT(a_factory_file_holds_integers_and_nothing_else))
