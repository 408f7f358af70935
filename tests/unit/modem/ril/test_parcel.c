/* Payloads against bytes written out here. The layouts are checked on every architecture. */
#include <limits.h>
#include <stdalign.h>

#include "base/hex.h"
#include "modem/ril_abi/abi.h"
#include "modem/rild/messages.h"
#include "tests/rigs/unit.h"

#define NO_STRING "ffffffff "
#define STRING_A "01000000 41000000 "

static bool well_formed;

static struct rild_payload read_request(int request, const char *hex)
{
	static alignas(void *) uint8_t buffer[PAYLOAD_STORE_SIZE];
	struct writer store = writer_from(memset(buffer, 0xAA, sizeof(buffer)), sizeof(buffer));
	uint8_t bytes[256];
	struct reader in = reader_from(bytes, hex_decode_loose(hex, bytes, sizeof(bytes)));
	struct rild_payload payload = ril_request_find(request)->read(&in, &store);

	well_formed = reader_ok(&in);
	return payload;
}

/* NULL: the payload must be refused. */
static void check(payload_write_fn *write, struct rild_payload payload, const char *hex)
{
	uint8_t actual[256], expected[256];
	struct writer out = writer_from(actual, sizeof(actual));

	assert_int_equal(write(&out, &payload), hex != NULL);
	if (!hex)
		return;
	assert_int_equal(out.length, hex_decode_loose(hex, expected, sizeof(expected)));
	assert_memory_equal(actual, expected, out.length);
}

#define OF(value) ((struct rild_payload){ &(value), sizeof(value), 7 })

static void strings_become_utf16(void **state)
{
	const char *strings[] = { "", NULL, "\xC3\xA9z", "\xF0\x9F\x98\x80", "\xFF" };

	check(payload_write_strings, OF(strings),
	      "05000000 00000000 00000000 ffffffff 02000000 e9007a00 00000000"
	      "02000000 3dd800de 00000000 01000000 fdff0000");
}

static void strings_that_would_change_are_refused(void **state)
{
	static const char *const bad[] = {
		"02000000 31000000 00000000",
		"01000000 3dd80000",
		"01000000 00de0000",
		"02000000 3dd83100 00000000",
		"02000000 31003200",
		"01000000 31003200",
		"feffffff",
		"ffffff7f 31000000 00000000",
	};

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		read_request(RIL_SEND_USSD, bad[i]);
		assert_false(well_formed);
	}
	assert_string_equal(read_request(RIL_SEND_USSD, "02000000 3dd800de 00000000").data,
			    "\xF0\x9F\x98\x80");
	assert_true(well_formed);
}

static void short_lists_are_followed_by_zeros(void **state)
{
	struct rild_payload payload = read_request(RIL_SETUP_DATA_CALL, "01000000" STRING_A);
	const char *const *strings = payload.data;

	assert_int_equal(payload.length, sizeof(char *));
	assert_string_equal(strings[0], "A");
	assert_null(strings[6]);
}

static void dial_takes_every_clients_form(void **state)
{
	const struct ril_dial *dial = read_request(RIL_DIAL, STRING_A "02000000").data;

	assert_true(well_formed);
	assert_string_equal(dial->number, "A");
	assert_int_equal(dial->caller_id, 2);
	assert_null(dial->uus);

	dial = read_request(RIL_DIAL, STRING_A "00000000 00000000 00000000").data;
	assert_true(well_formed);
	assert_null(dial->uus);

	dial = read_request(RIL_DIAL, STRING_A "00000000 01000000 03000000 04000000 02000000 6869")
		       .data;
	assert_true(well_formed);
	assert_int_equal(dial->uus->coding, 4);
	assert_int_equal(dial->uus->length, 2);
	assert_memory_equal(dial->uus->data, "hi", 2);
}

static void structures_are_read_into_their_layout(void **state)
{
	struct rild_payload payload =
		read_request(RIL_SIM_IO, "b0000000 e22f0000" NO_STRING
					 "01000000 02000000 03000000" NO_STRING STRING_A);
	const struct ril_sim_io *io = payload.data;

	assert_true(well_formed);
	assert_int_equal(payload.length, sizeof(*io));
	assert_int_equal(io->file, 0x2FE2);
	assert_int_equal(io->p3, 3);
	assert_string_equal(io->pin2, "A");
	assert_null(io->aid);

	payload = read_request(RIL_SET_CALL_FORWARD,
			       "03000000 02000000 01000000 91000000" STRING_A "14000000");
	assert_int_equal(payload.length, sizeof(struct ril_forwarding));
	assert_int_equal(((const struct ril_forwarding *)payload.data)->seconds, 20);
}

static void card_status_carries_only_its_applications(void **state)
{
	struct ril_card_status card = { 1, 0, 0, -1, -1, 1, { { 2, 5, 2, "A", NULL, 0, 3, 1 } } };

	check(payload_write_card_status, OF(card),
	      "01000000 00000000 00000000 ffffffff ffffffff 01000000"
	      "02000000 05000000 02000000" STRING_A NO_STRING "00000000 03000000 01000000");
	card.application_count = 9;
	check(payload_write_card_status, OF(card), NULL);
}

static void calls_widen_their_chars(void **state)
{
	struct ril_uus uus = { 1, 2, 1, "x" };
	struct ril_call call = { 4, 1, 145, 0, 1, 0, 1, 0, "A", 0, NULL, 2, &uus };
	struct ril_call *calls[] = { &call };

	check(payload_write_calls, OF(calls),
	      "01000000 04000000 01000000 91000000 00000000 01000000 00000000 01000000 00000000" //
	      STRING_A "00000000" NO_STRING
	      "02000000 01000000 01000000 02000000 01000000 78000000");
	calls[0] = NULL;
	check(payload_write_calls, OF(calls), NULL);
}

static void signal_has_twelve_values_whatever_the_library(void **state)
{
	int old[] = { 1, 2, 3, 4, 5, 6, 7 }, tiny[] = { 1, 2 };
	int new[] = { 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14 };

	check(payload_write_signal, OF(old),
	      "01000000 02000000 03000000 04000000 05000000 06000000 07000000"
	      "63000000 ffffff7f ffffff7f ffffff7f ffffff7f");
	check(payload_write_signal, OF(new),
	      "01000000 02000000 03000000 04000000 05000000 06000000 07000000"
	      "08000000 09000000 0a000000 0b000000 0c000000 0e000000");
	check(payload_write_signal, OF(tiny), NULL);
}

static void data_calls_name_their_version(void **state)
{
	struct {
		struct ril_data_call call;
		const char *pcscf;
		int mtu;
	} newest = { { 0, -1, 1, 2, "A" }, NULL, 1500 };

	check(payload_write_data_calls, OF(newest.call),
	      "06000000 01000000 00000000 ffffffff 01000000 02000000" //
	      STRING_A NO_STRING NO_STRING NO_STRING NO_STRING);
	check(payload_write_data_calls, OF(newest),
	      "0b000000 01000000 00000000 ffffffff 01000000 02000000" //
	      STRING_A NO_STRING NO_STRING NO_STRING NO_STRING NO_STRING "dc050000");
	check(payload_write_data_calls, (struct rild_payload){ "", 0, 7 }, "06000000 00000000");
	check(payload_write_data_calls, (struct rild_payload){ "", 1, 7 }, NULL);
}

static void fail_cause_is_always_a_list(void **state)
{
	struct {
		int cause;
		const char *vendor;
	} newer = { 16, "A" };

	check(payload_write_fail_cause, OF(newer), "01000000 10000000");
}

static void small_structures(void **state)
{
	struct ril_sms_response sms = { 7, NULL, -1 };
	struct ril_sim_io_response file = { 0x90, 0, "A" };
	struct ril_service_notice notice = { 1, 2, 0, 129, "A" };

	check(payload_write_sms_response, OF(sms), "07000000 ffffffff ffffffff");
	check(payload_write_sim_io_response, OF(file), "90000000 00000000" STRING_A);
	check(payload_write_service_notice, OF(notice),
	      "01000000 02000000 00000000 81000000" STRING_A);
	check(payload_write_sms_response, OF(notice.code), NULL);
}

static void broadcast_ranges_both_ways(void **state)
{
	const char *hex = "01000000 00110000 07110000 00000000 ff000000 01000000";
	struct rild_payload payload = read_request(RIL_GSM_SET_BROADCAST_SMS_CONFIG, hex);

	assert_true(well_formed);
	assert_int_equal((*(const int *const *)payload.data)[1], 0x1107);
	check(payload_write_broadcast_ranges, payload, hex);
}

static void numbers_outside_the_tables(void **state)
{
	assert_null(ril_request_find(INT_MIN));
	assert_null(ril_request_find(0));
	assert_null(ril_event_find(INT_MIN));
	assert_null(ril_event_find(999));
	assert_string_equal(ril_event_find(1034)->name, "CONNECTED");
}

UNIT_MAIN(UNIT(strings_become_utf16), UNIT(strings_that_would_change_are_refused),
	  UNIT(short_lists_are_followed_by_zeros), UNIT(dial_takes_every_clients_form),
	  UNIT(structures_are_read_into_their_layout),
	  UNIT(card_status_carries_only_its_applications), UNIT(calls_widen_their_chars),
	  UNIT(signal_has_twelve_values_whatever_the_library), UNIT(data_calls_name_their_version),
	  UNIT(fail_cause_is_always_a_list), UNIT(small_structures),
	  UNIT(broadcast_ranges_both_ways), UNIT(numbers_outside_the_tables))
