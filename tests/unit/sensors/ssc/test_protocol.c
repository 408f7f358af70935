#include "tests/rigs/unit.h"

#include <errno.h>

#include "base/hex.h"
#include "sensors/drivers/ssc/attributes.h"
#include "sensors/drivers/ssc/data_types.h"

#define SUID "0a12 09 0100000000000000 11 0200000000000000"

static struct ssc_bytes load(const char *hex)
{
	static uint8_t bytes[256];
	ssize_t length = hex_decode_loose(hex, bytes, sizeof(bytes));

	assert_true(length >= 0);
	return (struct ssc_bytes){ bytes, length };
}

static void a_request_has_every_required_field(void **state)
{
	struct ssc_request request = { { 1, 2 }, SSC_DISABLE, { SSC_PROCESSOR_APPLICATION } };
	struct ssc_bytes expected = load("00 0500 2000 2a00  01 2300 2100" SUID
					 "15 0a000000  1a04 0801 1000  2200  10 0100 01");
	uint8_t built[64];

	assert_int_equal(ssc_request_build(built, sizeof(built), 5, &request), expected.length);
	assert_memory_equal(built, expected.data, expected.length);
	assert_int_equal(ssc_request_build(built, 40, 5, &request), -EMSGSIZE);
}

static void fields_come_in_any_order_among_unknown_ones(void **state)
{
	struct ssc_bytes events =
		load("1214 1a02 0807 3801 11 0c00000000000000 0d 08030000  4801" SUID);
	struct ssc_event event;
	struct ssc_suid sender;

	assert_int_equal(ssc_events_sender(events, &sender), 0);
	assert_true(sender.low == 1 && sender.high == 2);
	assert_int_equal(ssc_next_event(&events, &event), 1);
	assert_true(event.id == 776 && event.ticks == 12 && event.payload.length == 2);
	assert_int_equal(ssc_next_event(&events, &event), 0);
}

static void broken_framing_is_refused(void **state)
{
	static const char *const cases[] = {
		"",	   "1200",    SUID "1205 00", SUID "1001", SUID "12 ffffffffff01",
		SUID "1b", SUID "00",
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		assert_int_equal(ssc_events_sender(load(cases[i]), &(struct ssc_suid){ 0 }),
				 -EBADMSG);
}

static void a_number_is_not_taken_for_bytes(void **state)
{
	struct ssc_bytes events = load("1210 0d 01040000 11 0000000000000000 1801");

	assert_int_equal(ssc_next_event(&events, &(struct ssc_event){ 0 }), -EBADMSG);
}

static void floats_may_be_tagged_packed_or_both(void **state)
{
	static const char *const cases[] = {
		"0d0000803f 0d00000040 0d00004040 1002",
		"0a0c 0000803f 00000040 00004040 1002",
		"1002 0d0000803f 0a08 00000040 00004040",
	};
	struct ssc_reading reading;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct ssc_event event = { SSC_EVENT_SAMPLE, 0, load(cases[i]) };

		assert_int_equal(ssc_reading_parse(ssc_data_type_for("accel"), &event, &reading),
				 1);
		assert_true(reading.count == 3 && reading.accuracy == 2);
		assert_memory_equal(reading.values, ((float[]){ 1, 2, 3 }), 3 * sizeof(float));
	}
}

static void attributes_fall_back_on_their_lists(void **state)
{
	/* Rates 0, NaN and 2; the range (-3, 2), and none that is in use; a name with an escape. */
	struct ssc_bytes attributes =
		load("0a19 0806 1215 0a05 1d00000000 0a05 1d0000c07f 0a05 1d00000040"
		     "0a16 080b 1212 0a10 0a0e 0a05 1d000040c0 0a05 1d00000040"
		     "0a0c 0800 1208 0a06 1204 611b6200");
	struct ssc_summary summary;

	assert_int_equal(ssc_summarize(attributes, &summary), 0);
	assert_true(summary.min_rate_hz == 2 && summary.max_rate_hz == 2 && summary.max_range == 3);
	assert_string_equal(summary.name, "a?b");
	attributes.length--;
	assert_int_equal(ssc_summarize(attributes, &summary), -EBADMSG);
}

static void every_row_is_whole(void **state)
{
	for (size_t i = 0; i < SSC_DATA_TYPE_COUNT; i++) {
		const struct ssc_data_type *type = &ssc_data_types[i];

		assert_ptr_equal(ssc_data_type_for(type->name), type);
		assert_true(!type->calibration || ssc_data_type_find(type->calibration));
	}
}

UNIT_MAIN(UNIT(a_request_has_every_required_field),
	  UNIT(fields_come_in_any_order_among_unknown_ones), UNIT(broken_framing_is_refused),
	  UNIT(a_number_is_not_taken_for_bytes), UNIT(floats_may_be_tagged_packed_or_both),
	  UNIT(attributes_fall_back_on_their_lists), UNIT(every_row_is_whole))
