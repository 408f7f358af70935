#include <errno.h>

#include "tests/rigs/modem/scripted_qmux.h"
#include "tests/rigs/unit.h"

/* An empty first slot; in the second an ISIM, and a USIM with the id A0 01 that wants its PIN. */
#define CARDS(primary)                                                              \
	SUCCESS "10 3300" primary "ffff ffff ffff 02  0200000003 00  0100000000 02" \
		"05 01 00000000 00 00 000000 000000  02 02 00000000 02a001 00 01020a 01030a"

static struct rig_request first, second;
static union modem_arguments *const in = &first.request.in;
static union modem_result *const out = &first.request.out;

#define START(...)                   \
	(memset(in, 0, sizeof(*in)), \
	 script_start((struct modem_config){ .interface = "wwan1", __VA_ARGS__ }))

static enum modem_error ask(enum modem_request_kind kind)
{
	rig_submit(&first, kind);
	assert_int_equal(first.completions, 1);
	memset(in, 0, sizeof(*in));
	return first.request.error;
}

static void frames_are_those_of_qmicli(void **state)
{
	static const uint8_t allocate[] = { 1, 15, 0, 0, 0, 0, 0, 1, 0x22, 0, 4, 0, 1, 1, 0, 2 };
	static const uint8_t request[] = { 0, 1, 0, 0x22, 0, 4, 0, 1, 1, 0, 2 };
	uint8_t bytes[32];
	struct writer frame = writer_from(bytes, sizeof(bytes));

	qmux_write_request(&frame, QMUX_CONTROL, 0, request, sizeof(request));
	assert_int_equal(frame.length, sizeof(allocate));
	assert_memory_equal(bytes, allocate, sizeof(allocate));
	assert_int_equal(qmux_frame_size(bytes, 11), 0);
	assert_int_equal(qmux_frame_size(bytes, 12), sizeof(allocate));
	bytes[1]++;
	assert_int_equal(qmux_frame_size(bytes, 12), -EBADMSG);
}

static void responses_are_matched_by_number_in_any_order(void **state)
{
	script_answer(QMI_DMS, DMS_GET_MODEL, NULL);
	START();
	rig_submit(&first, MODEM_GET_MODEL);

	struct heard earlier = *script_last(QMI_DMS, DMS_GET_MODEL), stranger = earlier;

	rig_submit(&second, MODEM_GET_MODEL);
	stranger.client++;
	script_respond(&stranger, SUCCESS "01 0100 58");
	rig_feed("\x01\xFF\x01\x80noise", 9);
	script_respond(script_last(QMI_DMS, DMS_GET_MODEL), "7e 0200 ffff  01 0100 42" SUCCESS);
	assert_int_equal(first.completions, 0);
	script_respond(&earlier, SUCCESS "01 0100 41");
	script_respond(&earlier, SUCCESS "01 0100 43");
	assert_int_equal(first.completions, 1);
	assert_string_equal(out->text, "A");
	assert_string_equal(second.request.out.text, "B");
	script_stop();
}

static void a_response_after_the_timeout_is_dropped(void **state)
{
	script_answer(QMI_DMS, DMS_GET_MODEL, NULL);
	START();
	rig_hurry(true);
	rig_submit(&first, MODEM_GET_MODEL);
	rig_hurry(false);
	RIG_WAIT(first.completions);
	assert_int_equal(first.request.error, MODEM_ERROR_TIMEOUT);

	struct heard late = *script_last(QMI_DMS, DMS_GET_MODEL);

	rig_submit(&second, MODEM_GET_MODEL);
	script_respond(&late, SUCCESS "01 0100 41");
	assert_int_equal(second.completions, 0);
	script_stop();
	assert_int_equal(second.completions, 1);
}

static void the_usim_is_provisioned_once(void **state)
{
	script_answer(QMI_UIM, UIM_GET_CARDS, CARDS("ffff"));
	START();
	assert_string_equal(script_last(QMI_UIM, UIM_PROVISION)->tlvs, "01020000011004000202a001");

	unsigned int count = script_count(QMI_UIM, UIM_PROVISION);

	script_answer(QMI_UIM, UIM_GET_CARDS, CARDS("0101"));
	assert_int_equal(ask(MODEM_GET_SIM), MODEM_OK);
	assert_int_equal(script_count(QMI_UIM, UIM_PROVISION), count);
	assert_int_equal(out->sim.state, MODEM_SIM_NEEDS_PIN);
	assert_int_equal(out->sim.pin_tries, 2);
	assert_true(out->sim.usim);

	script_answer(QMI_UIM, UIM_VERIFY_PIN, "02 0400 0100 0c00  10 0200 01 0a");
	strcpy(in->pin.code, "1234");
	assert_int_equal(ask(MODEM_ENTER_PIN), MODEM_ERROR_WRONG_PASSWORD);
	assert_int_equal(out->tries, 1);
	assert_int_equal(script_count(QMI_UIM, UIM_VERIFY_PIN), 1);
	script_stop();
}

static void a_restart_brings_new_clients_and_the_old_settings(void **state)
{
	START(.receive_sms = true);
	in->on = true;
	assert_int_equal(ask(MODEM_SET_RADIO), MODEM_OK);
	script_indicate(QMUX_CONTROL, QMUX_SYNC, "");
	RIG_WAIT(rig.opens == 2 && modem_radio(rig.modem) == MODEM_RADIO_ON);
	assert_int_equal(script_count(QMUX_CONTROL, QMUX_RELEASE), 0);
	assert_int_equal(script_count(QMI_DMS, DMS_SET_MODE), 2);
	assert_int_equal(script_count(QMI_WMS, WMS_SET_ROUTES), 2);
	script_stop();
	assert_int_equal(script_count(QMUX_CONTROL, QMUX_ALLOCATE), 18);
	assert_int_equal(script_count(QMUX_CONTROL, QMUX_RELEASE), 9);
}

static void a_modem_without_voice_still_comes_up(void **state)
{
	START();
	script_lack(QMI_VOICE);
	rig_hurry(true);
	script_indicate(QMUX_CONTROL, QMUX_SYNC, "");
	RIG_WAIT(rig.opens >= 2 && modem_radio(rig.modem) != MODEM_RADIO_UNAVAILABLE);
	assert_int_equal(ask(MODEM_GET_CALLS), MODEM_ERROR_UNSUPPORTED);
	assert_int_equal(script_count(QMUX_CONTROL, QMUX_SYNC), 1);
	script_stop();
}

static void a_dial_aborts_the_scan(void **state)
{
	script_answer(QMI_NAS, NAS_SCAN, NULL);
	START();
	rig_submit(&second, MODEM_SCAN);
	strcpy(in->dial.number, "12");
	in->dial.caller_id = MODEM_CALLER_ID_HIDE;
	assert_int_equal(ask(MODEM_DIAL), MODEM_OK);
	assert_int_equal(second.request.error, MODEM_ERROR_CANCELLED);
	assert_int_equal(script_count(QMI_NAS, NAS_ABORT), 1);
	assert_string_equal(script_last(QMI_VOICE, VOICE_DIAL)->tlvs, "010200313211010002");
	script_stop();
}

static void barrings_go_to_the_voice_service(void **state)
{
	script_answer(QMI_VOICE, VOICE_GET_BARRING, SUCCESS "10 0100 05");
	START();
	strcpy(in->lock.facility, "OI");
	assert_int_equal(ask(MODEM_GET_LOCK), MODEM_OK);
	assert_int_equal(out->number, 5);
	strcpy(in->lock.facility, "AI");
	strcpy(in->lock.password, "0000");
	assert_int_equal(ask(MODEM_SET_LOCK), MODEM_OK);
	assert_string_equal(script_last(QMI_VOICE, VOICE_SET_SERVICE)->tlvs,
			    "010200020a11040030303030");
	strcpy(in->lock.facility, "PS");
	assert_int_equal(ask(MODEM_GET_LOCK), MODEM_ERROR_UNSUPPORTED);
	script_stop();
}

static void a_header_is_made_from_bare_attributes(void **state)
{
	/* File 6F40 has two records of 28 bytes; the card's own description is left out. */
	script_answer(QMI_UIM, UIM_GET_ATTRIBUTES,
		      SUCCESS "10 0200 9000  11 1a00 3800 406f 02 1c00 0200"
			      "000000 000000 000000 000000 000000  0000");
	START();
	in->sim_io.command = 192;
	in->sim_io.file = 0x6F40;
	assert_int_equal(ask(MODEM_SIM_IO), MODEM_OK);
	assert_int_equal(out->sim_io.length, 15);
	assert_memory_equal(out->sim_io.data, "\0\0\0\x38\x6F\x40\4\0\0\0\0\1\2\1\x1C", 15);
	script_stop();
}

static void the_length_of_an_mnc_is_kept(void **state)
{
	script_answer(QMI_NAS, NAS_SCAN,
		      SUCCESS "10 0f00 0200 3601 0a00 01 01 41  3601 0a00 12 00"
			      "12 0c00 0200 3601 0a00 01  3601 0a00 00");
	START();
	assert_int_equal(ask(MODEM_SCAN), MODEM_OK);
	assert_string_equal(out->networks.items[0].plmn, "310010");
	assert_string_equal(out->networks.items[1].plmn, "31010");
	assert_int_equal(out->networks.items[1].state, MODEM_NETWORK_FORBIDDEN);
	script_stop();
}

static void a_direct_message_is_acknowledged_by_its_transaction(void **state)
{
	START(.receive_sms = true);
	script_indicate(QMI_WMS, WMS_EVENTS, "11 0a00 00 78563412 06 0200 0607");
	assert_memory_equal(rig.last_events[MODEM_EVENT_SMS].sms.pdu.bytes, "\0\6\7", 3);
	assert_true(rig.last_events[MODEM_EVENT_SMS].sms.status_report);
	assert_int_equal(script_count(QMI_WMS, WMS_ACKNOWLEDGE), 0);
	in->acknowledge.memory_full = true;
	assert_int_equal(ask(MODEM_ACKNOWLEDGE_SMS), MODEM_OK);
	assert_string_equal(script_last(QMI_WMS, WMS_ACKNOWLEDGE)->tlvs,
			    "01060078563412010011020016d3");
	script_stop();

	/* Whoever does not take messages leaves the verdict to the program that does. */
	START();
	script_indicate(QMI_WMS, WMS_EVENTS, "11 0a00 00 78563412 06 0200 0607");
	assert_int_equal(script_count(QMI_WMS, WMS_ACKNOWLEDGE), 0);
	script_stop();
}

static void a_data_call_gives_its_clients_back(void **state)
{
	script_answer(QMI_WDS, WDS_START, SUCCESS "01 0400 01000000");
	script_answer(QMI_WDS, WDS_GET_SETTINGS, SUCCESS "1e 0400 090200c0  21 0400 f8ffffff");
	START();
	assert_int_equal(ask(MODEM_START_DATA), MODEM_OK);
	assert_string_equal(out->data_call.addresses, "192.0.2.9/29");
	assert_string_equal(out->data_call.interface, "wwan1");
	script_indicate(QMI_WDS, WDS_STATUS, "01 0200 01 00");
	assert_int_equal(rig.event_counts[MODEM_EVENT_DATA_CALLS], 1);
	assert_int_equal(script_count(QMUX_CONTROL, QMUX_RELEASE), 1);

	script_answer(QMI_WDS, WDS_START, "02 0400 0100 0e00  11 0400 0600 1b00");
	in->data.ip = MODEM_IP_V4V6;
	assert_int_equal(ask(MODEM_START_DATA), MODEM_OK);
	assert_int_equal(out->data_call.cause, 27);
	assert_int_equal(script_count(QMUX_CONTROL, QMUX_RELEASE), 3);
	script_stop();
}

UNIT_MAIN(UNIT(frames_are_those_of_qmicli), UNIT(responses_are_matched_by_number_in_any_order),
	  UNIT(a_response_after_the_timeout_is_dropped), UNIT(the_usim_is_provisioned_once),
	  UNIT(a_restart_brings_new_clients_and_the_old_settings),
	  UNIT(a_modem_without_voice_still_comes_up), UNIT(a_dial_aborts_the_scan),
	  UNIT(barrings_go_to_the_voice_service), UNIT(the_length_of_an_mnc_is_kept),
	  UNIT(a_header_is_made_from_bare_attributes),
	  UNIT(a_direct_message_is_acknowledged_by_its_transaction),
	  UNIT(a_data_call_gives_its_clients_back))
