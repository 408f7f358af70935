/* The AT driver against a scripted modem. The first dialogues are of Replicant's talk on modems. */
#include <string.h>

#include "modem/core/internal.h"
#include "tests/rigs/modem/scripted_modem.h"
#include "tests/rigs/unit.h"

static struct rig_request first, second;
static union modem_arguments *const in = &first.request.in;
static union modem_result *const out = &first.request.out;

#define START(...)                   \
	(memset(in, 0, sizeof(*in)), \
	 script_start((struct modem_config){ .protocol = "at", __VA_ARGS__ }))

static enum modem_error ask(enum modem_request_kind kind)
{
	rig_submit(&first, kind);
	assert_int_equal(first.completions, 1);
	memset(in, 0, sizeof(*in));
	return first.request.error;
}

static enum modem_error ask_raw(const char *command)
{
	in->raw.length = strlen(strcpy((char *)in->raw.bytes, command));
	return ask(MODEM_RAW);
}

static void the_talk_switches_on(void **state)
{
	START();
	assert_int_equal(ask_raw("AT+CMEE=2;+CREG=1"), MODEM_OK);
	assert_int_equal(ask_raw("AT"), MODEM_OK);
	assert_string_equal((char *)out->raw.bytes, "OK\n");
	in->on = true;
	assert_int_equal(ask(MODEM_SET_RADIO), MODEM_OK);
	assert_int_equal(script_count("AT+CFUN=1"), 1);
	assert_int_equal(ask_raw("AT%N0105"), MODEM_OK);
	assert_int_equal(script_count("AT%N0105"), 1);
	script_stop();
}

static void the_talk_unlocks_and_registers(void **state)
{
	script_answer("AT+CFUN?", "+CFUN: 4\nOK");
	script_answer("AT+CPIN?", "+CPIN: SIM PIN\nOK");
	script_answer("AT+CFUN=1", "+CME ERROR: SIM PIN required");
	script_answer("AT+CPIN=\"1234\"", "+CME ERROR: incorrect password");
	START();
	in->on = true;
	assert_int_equal(ask(MODEM_SET_RADIO), MODEM_ERROR_NEEDS_PIN);
	strcpy(in->pin.code, "1234");
	assert_int_equal(ask(MODEM_ENTER_PIN), MODEM_ERROR_WRONG_PASSWORD);
	assert_int_equal(script_count("AT+CPIN="), 1);
	strcpy(in->pin.code, "4321");
	assert_int_equal(ask(MODEM_ENTER_PIN), MODEM_OK);
	assert_int_equal(modem_radio(rig.modem), MODEM_RADIO_OFF);

	/* The radio, which the PIN held up, comes on by itself. */
	script_answer("AT+CPIN?", "+CPIN: READY\nOK");
	script_answer("AT+CFUN=1", "OK");
	script_say("+CPIN: READY");
	assert_int_equal(modem_radio(rig.modem), MODEM_RADIO_ON);

	unsigned int changes = rig.event_counts[MODEM_EVENT_REGISTRATION];

	script_answer("AT+COPS=0", "OK\n+CREG: 1");
	assert_int_equal(ask(MODEM_SELECT_AUTOMATIC), MODEM_OK);
	assert_int_equal(rig.event_counts[MODEM_EVENT_REGISTRATION], changes + 1);
	script_answer("AT+COPS=3,2;+COPS?", "+COPS: 0,2,\"20810\"\nOK");
	script_answer("AT+COPS=3,1;+COPS?", "ERROR");
	script_answer("AT+COPS=3,0;+COPS?", "+COPS: 0,0,\"SFR\"\nOK");
	assert_int_equal(ask(MODEM_GET_OPERATOR), MODEM_OK);
	assert_string_equal(out->network.long_name, "SFR");
	assert_string_equal(out->network.plmn, "20810");
	script_stop();
}

static void the_talk_meets_an_mdm6600(void **state)
{
	script_answer("AT+CSQ", "+CSQ: 31\nOK");
	script_answer("AT+CGMM", "MDM6600\nOK");
	START();
	assert_int_equal(ask(MODEM_GET_SIGNAL), MODEM_OK);
	assert_int_equal(out->signal.dbm, -75);
	script_answer("AT+CLCC", "+CLCC: 1,1,4,0,0\nOK");
	script_say("+CRING: VOICE/06050403002");
	assert_int_equal(rig.event_counts[MODEM_EVENT_RING], 1);
	assert_int_equal(ask(MODEM_GET_CALLS), MODEM_OK);
	assert_string_equal(out->calls.items[0].number, "06050403002");
	script_stop();

	script_answer("AT+CSQ", "+CSQ: 31,0\nOK");
	START();
	assert_int_equal(ask(MODEM_GET_SIGNAL), MODEM_OK);
	assert_int_equal(out->signal.dbm, -51);
	script_stop();
}

static void input_cannot_leave_its_command(void **state)
{
	static const char *const hostile[] = { "1234\"", "1234;+CFUN=0", "1234\rATH", "1234\x1A" };

	START();
	script_forget_commands();
	for (size_t i = 0; i < ARRAY_SIZE(hostile); i++) {
		strcpy(in->dial.number, hostile[i]);
		assert_int_equal(ask(MODEM_DIAL), MODEM_ERROR_INVALID);
		strcpy(in->pin.code, hostile[i]);
		assert_int_equal(ask(MODEM_ENTER_PIN), MODEM_ERROR_INVALID);
		strcpy(in->data.apn, hostile[i]);
		assert_int_equal(ask(MODEM_START_DATA), MODEM_ERROR_INVALID);
		strcpy(in->text, hostile[i]);
		assert_int_equal(ask(MODEM_SET_SMSC), MODEM_ERROR_INVALID);
		strcpy(in->text, hostile[i]);
		assert_int_equal(ask(MODEM_SELECT_NETWORK), MODEM_ERROR_INVALID);
		strcpy(in->forwarding.number, hostile[i]);
		assert_int_equal(ask(MODEM_SET_FORWARDING), MODEM_ERROR_INVALID);
	}
	strcpy(in->text, "1\rATH");
	assert_int_equal(ask(MODEM_SEND_USSD), MODEM_ERROR_INVALID);
	memset(in->dial.number, '1', sizeof(in->dial.number));
	assert_int_equal(ask(MODEM_DIAL), MODEM_ERROR_INVALID);
	assert_int_equal(ask_raw("AT\rATH"), MODEM_ERROR_INVALID);
	assert_int_equal(script_count(""), 0);

	strcpy(in->text, "1\";+CFUN=0\\");
	assert_int_equal(ask(MODEM_SEND_USSD), MODEM_OK);
	assert_int_equal(script_count("AT+CUSD=1,\"1\\22\\3B+CFUN=0\\5C\",15"), 1);
	strcpy(in->dial.number, "+1 (555) 555-0100");
	assert_int_equal(ask(MODEM_DIAL), MODEM_OK);
	assert_int_equal(script_count("ATD+15555550100;"), 1);
	script_stop();
}

/* Without its top bit, the second byte of each is a carriage return, a quote or a semicolon. */
static void a_modem_that_reads_seven_bits_sees_no_end_in_a_login(void **state)
{
	START();
	strcpy(in->data.user, "čATH");
	strcpy(in->data.password, "¢»é");
	assert_int_equal(ask(MODEM_START_DATA), MODEM_OK);
	assert_int_equal(script_count("AT+CGAUTH=1,2,\"\xC4\\8DATH\",\"\xC2\\A2\xC2\\BBé\""), 1);
	script_stop();
}

static enum modem_error send_message(void)
{
	in->sms.pdu = (struct modem_pdu){ .bytes = { 0, 1 }, .length = 8 };
	return ask(MODEM_SEND_SMS);
}

static void a_message_that_was_never_asked_for_is_not_sent(void **state)
{
	script_answer("AT+CMGS=7", "OK");
	START();
	assert_int_equal(send_message(), MODEM_ERROR_BAD_REPLY);
	script_stop();
}

static void a_message_that_may_have_left_is_not_to_be_repeated(void **state)
{
	script_answer("AT+CMGS=7", "> ");
	START();
	script_answer("0001000000000000", "+CMS ERROR: 332");
	assert_int_equal(send_message(), MODEM_ERROR_FAILED);
	script_answer("0001000000000000", "+CME ERROR: 31");
	assert_int_equal(send_message(), MODEM_ERROR_FAILED);
	script_answer("0001000000000000", "+CMS ERROR: 42");
	assert_int_equal(send_message(), MODEM_ERROR_TRY_AGAIN);
	script_stop();
}

static void a_waiting_hang_up_goes_before_a_message_is_begun(void **state)
{
	static struct rig_request third;

	START();
	script_answer("AT+CMGF=0", NULL);
	script_answer("AT+CMGS=7", NULL);
	in->sms.pdu = (struct modem_pdu){ .bytes = { 0, 1 }, .length = 8 };
	rig_submit(&first, MODEM_SEND_SMS);
	rig_submit(&second, MODEM_GET_SIGNAL);
	rig_submit(&third, MODEM_HANG_UP_ALL);
	script_say("OK");
	assert_int_equal(third.completions, 1);
	assert_int_equal(script_count("AT+CMGS=7"), 1);
	script_stop();
}

static void a_pin_is_spent_once_and_only_on_the_pin(void **state)
{
	script_answer("AT+CPIN?", "+CPIN: SIM PUK\nOK");
	START();
	strcpy(in->pin.code, "1234");
	assert_int_equal(ask(MODEM_ENTER_PIN), MODEM_ERROR_NEEDS_PUK);
	assert_int_equal(script_count("AT+CPIN="), 0);

	script_answer("AT+CPIN?", "+CPIN: SIM PIN\nOK");
	script_answer("AT+CPIN=\"1234\"", NULL);
	strcpy(in->pin.code, "1234");
	rig_submit(&first, MODEM_ENTER_PIN);
	script_say("RDY");
	RIG_WAIT(rig.opens == 2 && modem_radio(rig.modem) == MODEM_RADIO_ON);
	assert_int_equal(first.completions, 1);
	assert_int_equal(first.request.error, MODEM_ERROR_UNAVAILABLE);
	assert_int_equal(script_count("AT+CPIN="), 1);
	script_stop();
}

static void a_restarted_modem_returns_as_it_was_left(void **state)
{
	START();
	assert_int_equal(ask(MODEM_SET_RADIO), MODEM_OK);
	assert_int_equal(ask(MODEM_SET_SCREEN), MODEM_OK);
	script_forget_commands();

	unsigned int changes = rig.event_counts[MODEM_EVENT_RADIO];

	/* Its echo is the only sign. */
	script_answer("AT+CSQ", "AT+CSQ\n+CSQ: 9,99\nOK");
	assert_int_equal(ask(MODEM_GET_SIGNAL), MODEM_OK);
	RIG_WAIT(rig.opens == 2 && modem_radio(rig.modem) != MODEM_RADIO_UNAVAILABLE);
	assert_int_equal(rig.event_counts[MODEM_EVENT_RADIO], changes + 2);
	assert_int_equal(rig.last_events[MODEM_EVENT_RADIO].radio, MODEM_RADIO_OFF);
	assert_int_equal(script_count("AT+CFUN=4"), 1);
	assert_int_equal(script_count("AT+CGREG=1"), 1);
	script_stop();
}

static void a_scan_gives_way_to_a_dial(void **state)
{
	script_answer("AT+COPS=?", NULL);
	START();
	rig_submit(&second, MODEM_SCAN);
	assert_int_equal(second.completions, 0);
	strcpy(in->dial.number, "5550100");
	assert_int_equal(ask(MODEM_DIAL), MODEM_OK);
	assert_int_equal(second.completions, 1);
	assert_int_equal(second.request.error, MODEM_ERROR_CANCELLED);
	script_stop();
}

static void an_emergency_call_turns_the_radio_on_and_insists(void **state)
{
	script_answer("AT+CFUN?", "+CFUN: 4\nOK");
	script_answer("ATD112;", "+CME ERROR: 30");
	START();
	in->number = MODEM_CALLER_ID_HIDE;
	assert_int_equal(ask(MODEM_SET_CALLER_ID), MODEM_OK);
	strcpy(in->dial.number, "112");
	rig_hurry(true);
	rig_submit(&first, MODEM_DIAL);
	RIG_WAIT(script_count("ATD112;") >= 2);
	script_answer("ATD112;", "OK");
	RIG_WAIT(first.completions);
	assert_int_equal(first.request.error, MODEM_OK);
	assert_int_equal(modem_radio(rig.modem), MODEM_RADIO_ON);
	script_stop();
}

static void vendors_get_their_own_call_commands(void **state)
{
	script_answer("AT+CGMI", "+CGMI: Option N.V.\nOK");
	START();
	strcpy(in->dial.number, "5550100");
	script_answer("AT+CLCC", "+CLCC: 1,0,2,0,0,\"5550100\",129\nOK");
	assert_int_equal(ask(MODEM_DIAL), MODEM_OK);
	in->number = 1;
	assert_int_equal(ask(MODEM_HANG_UP), MODEM_OK);
	assert_int_equal(script_count("AT+CHUP"), 1);

	/* During a call, enabling the audio would mute it. */
	script_answer("AT+CLCC", "+CLCC: 1,0,0,0,0\n+CLCC: 2,1,0,1,0,\"\",128\nOK");
	assert_int_equal(ask(MODEM_GET_CALLS), MODEM_OK);
	assert_int_equal(out->calls.count, 1);
	strcpy(in->dial.number, "5550101");
	assert_int_equal(ask(MODEM_DIAL), MODEM_OK);
	assert_int_equal(script_count("AT_OPCMENABLE=1"), 1);
	script_stop();

	START(.settings = { { "profile", "calypso" } });
	in->number = 2;
	assert_int_equal(ask(MODEM_HANG_UP), MODEM_OK);
	assert_int_equal(script_count("AT%CHLD=72"), 1);
	script_stop();
}

static void polling_ends_with_the_last_call(void **state)
{
	script_answer("AT+CLCC", "+CLCC: 1,0,0,0,0\nOK");
	START();
	assert_true(loop_timer_active(&rig.modem->watches[MODEM_TOPIC_CALLS].timer));
	script_answer("AT+CLCC", "OK");
	script_say("NO CARRIER");
	assert_false(loop_timer_active(&rig.modem->watches[MODEM_TOPIC_CALLS].timer));
	script_stop();
}

static void a_ussd_answer_never_overtakes_the_completion(void **state)
{
	script_answer("AT+CUSD=1,\"*100#\",15", "+CUSD: 0,\"12.34\",15");
	START();
	strcpy(in->text, "*100#");
	rig_submit(&first, MODEM_SEND_USSD);
	assert_int_equal(rig.event_counts[MODEM_EVENT_USSD], 0);
	script_say("OK");
	assert_int_equal(first.completions, 1);
	assert_string_equal(rig.last_events[MODEM_EVENT_USSD].ussd.text, "12.34");
	script_stop();
}

static void locks_are_set_and_read_by_class(void **state)
{
	script_answer("AT+CLCK=\"OI\",2", "+CLCK: 1,1\n+CLCK: 0,2\n+CLCK: 1,4\nOK");
	script_answer("AT+CLCK=\"FD\",1,\"5678\"", "+CME ERROR: 16");
	script_answer("AT+CPINR", "+CPINR: SIM PIN,3,3\n+CPINR: \"SIM PIN2\",1,3\nOK");
	START();
	strcpy(in->lock.facility, "OI");
	assert_int_equal(ask(MODEM_GET_LOCK), MODEM_OK);
	assert_int_equal(out->number, 5);
	strcpy(in->lock.facility, "FD");
	strcpy(in->lock.password, "5678");
	in->lock.on = true;
	assert_int_equal(ask(MODEM_SET_LOCK), MODEM_ERROR_WRONG_PASSWORD);
	assert_int_equal(out->tries, 1);
	script_stop();
}

static void local_time_becomes_utc(void **state)
{
	script_answer("AT+CCLK?", "+CCLK: \"28/03/01,00:30:00+04\"\nOK");
	START();
	assert_int_equal(ask(MODEM_GET_TIME), MODEM_OK);
	assert_memory_equal(&out->time, (&(struct modem_time){ 2028, 2, 29, 23, 30, 0, 4 }),
			    sizeof(out->time));
	script_say("+CTZE: \"-20\",0,\"2039/12/31,22:00:00\"");
	assert_memory_equal(&rig.last_events[MODEM_EVENT_TIME].time,
			    (&(struct modem_time){ 2040, 1, 1, 3, 0, 0, -20 }), sizeof(out->time));
	script_stop();
}

static void the_context_of_the_attach_is_used_again(void **state)
{
	script_answer("AT+CGACT?", "+CGACT: 1,1\n+CGACT: 2,0\nOK");
	script_answer("AT+CGDCONT?", "+CGDCONT: 1,\"IP\",\"Web\"\n+CGDCONT: 2,\"IP\",\"ims\"\nOK");
	script_answer("AT+CGCONTRDP=1",
		      "+CGCONTRDP: 1,5,web,192.0.2.9.255.255.255.252,,192.0.2.53\nOK");
	START();
	strcpy(in->data.apn, "web");
	assert_int_equal(ask(MODEM_START_DATA), MODEM_OK);
	assert_string_equal(out->data_call.addresses, "192.0.2.9/30");
	assert_string_equal(out->data_call.dns, "192.0.2.53");
	assert_int_equal(script_count("AT+CGACT="), 0);

	script_answer("AT+CGACT=1,3", "+CME ERROR: 133");
	strcpy(in->data.apn, "mms");
	assert_int_equal(ask(MODEM_START_DATA), MODEM_OK);
	assert_int_equal(out->data_call.cause, 33);
	script_stop();
}

static void closing_completes_what_is_outstanding(void **state)
{
	script_answer("AT+CIMI", NULL);
	START();
	rig_submit(&first, MODEM_GET_IMSI);
	rig_submit(&second, MODEM_GET_IMEI);
	script_stop();
	assert_int_equal(first.completions, 1);
	assert_int_equal(second.completions, 1);
	assert_int_equal(second.request.error, MODEM_ERROR_UNAVAILABLE);
}

UNIT_MAIN(UNIT(the_talk_switches_on), UNIT(the_talk_unlocks_and_registers),
	  UNIT(the_talk_meets_an_mdm6600), UNIT(input_cannot_leave_its_command),
	  UNIT(a_modem_that_reads_seven_bits_sees_no_end_in_a_login),
	  UNIT(a_message_that_was_never_asked_for_is_not_sent),
	  UNIT(a_message_that_may_have_left_is_not_to_be_repeated),
	  UNIT(a_waiting_hang_up_goes_before_a_message_is_begun),
	  UNIT(a_pin_is_spent_once_and_only_on_the_pin),
	  UNIT(a_restarted_modem_returns_as_it_was_left), UNIT(a_scan_gives_way_to_a_dial),
	  UNIT(an_emergency_call_turns_the_radio_on_and_insists),
	  UNIT(vendors_get_their_own_call_commands), UNIT(polling_ends_with_the_last_call),
	  UNIT(a_ussd_answer_never_overtakes_the_completion), UNIT(locks_are_set_and_read_by_class),
	  UNIT(local_time_becomes_utc), UNIT(the_context_of_the_attach_is_used_again),
	  UNIT(closing_completes_what_is_outstanding))
