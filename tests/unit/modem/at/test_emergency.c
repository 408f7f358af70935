/* On a single channel, nothing that was asked for earlier holds up an emergency call or ends it. */
#include <string.h>

#include "tests/rigs/modem/scripted_modem.h"
#include "tests/rigs/unit.h"

static struct rig_request call, earlier, busy;

static void start(void)
{
	memset(&earlier, 0, sizeof(earlier));
	script_start((struct modem_config){ .protocol = "at" });
	script_forget_commands();
}

static void dial(const char *number)
{
	memset(&call, 0, sizeof(call));
	strcpy(call.request.in.dial.number, number);
	rig_submit(&call, MODEM_DIAL);
}

/* Until the test says OK, commands queue up. */
static void occupy_channel(void)
{
	script_answer("AT+CIMI", NULL);
	rig_submit(&busy, MODEM_GET_IMSI);
}

static void assert_dialled(void)
{
	assert_int_equal(call.completions, 1);
	assert_int_equal(call.request.error, MODEM_OK);
}

static void assert_gives_way(enum modem_request_kind kind, const char *command)
{
	rig_submit(&earlier, kind);
	assert_int_equal(script_count(command), 1);
	assert_int_equal(earlier.completions, 0);
	dial("112");
	assert_dialled();
	assert_int_equal(earlier.completions, 1);
	assert_int_equal(earlier.request.error, MODEM_ERROR_CANCELLED);
	assert_int_equal(script_count(command), 1);
	script_stop();
}

static void prepare_message(void)
{
	earlier.request.in.sms.pdu = (struct modem_pdu){ .bytes = { 0, 1 }, .length = 8 };
	script_answer("AT+CMGS=7", "> ");
	script_answer("0001000000000000", NULL);
}

static void a_message_gives_way(void **state)
{
	start();
	prepare_message();
	assert_gives_way(MODEM_SEND_SMS, "0001000000000000");
}

static void a_data_call_gives_way(void **state)
{
	start();
	script_answer("AT+CGACT=1,1", NULL);
	assert_gives_way(MODEM_START_DATA, "AT+CGACT=1,1");
}

static void a_ussd_gives_way(void **state)
{
	start();
	script_answer("AT+CUSD=1,\"*100#\",15", NULL);
	strcpy(earlier.request.in.text, "*100#");
	assert_gives_way(MODEM_SEND_USSD, "AT+CUSD=1");
}

static void an_ordinary_call_lets_a_message_finish(void **state)
{
	start();
	prepare_message();
	rig_submit(&earlier, MODEM_SEND_SMS);
	dial("5550100");
	assert_int_equal(script_count("ATD"), 0);
	script_say("+CMGS: 9\nOK");
	assert_int_equal(earlier.request.out.number, 9);
	assert_dialled();
	script_stop();
}

static void an_earlier_hang_up_does_not_end_it(void **state)
{
	start();
	script_answer("AT+CHUP", NULL);
	occupy_channel();
	rig_submit(&earlier, MODEM_HANG_UP_ALL);
	dial("112");
	script_say("OK");
	assert_int_equal(script_count("AT+CHUP"), 1);
	assert_int_equal(script_count("ATD"), 0);
	script_say("OK");
	assert_dialled();
	script_stop();
}

static void it_overtakes_other_questions(void **state)
{
	start();
	script_answer("AT+CSQ", NULL);
	occupy_channel();
	rig_submit(&earlier, MODEM_GET_SIGNAL);
	dial("112");
	script_say("OK");
	assert_dialled();
	script_stop();
}

static void an_earlier_switching_off_does_not_end_it(void **state)
{
	start();
	script_answer("AT+CFUN=1", NULL);
	occupy_channel();
	rig_submit(&earlier, MODEM_SET_RADIO);
	dial("112");
	script_say("OK");
	assert_int_equal(script_count("AT+CFUN=4"), 1);
	assert_int_equal(script_count("ATD"), 0);
	script_say("OK");
	RIG_WAIT(call.completions);
	assert_dialled();
	assert_int_equal(modem_radio(rig.modem), MODEM_RADIO_ON);
	script_stop();
}

UNIT_MAIN(UNIT(a_message_gives_way), UNIT(a_data_call_gives_way), UNIT(a_ussd_gives_way),
	  UNIT(an_ordinary_call_lets_a_message_finish), UNIT(an_earlier_hang_up_does_not_end_it),
	  UNIT(it_overtakes_other_questions), UNIT(an_earlier_switching_off_does_not_end_it))
