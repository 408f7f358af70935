/* No SMS is deleted or acknowledged before the client has taken that very message. */
#include <string.h>

#include "tests/rigs/modem/scripted_modem.h"
#include "tests/rigs/unit.h"

/* From 1234, with the texts "A" and "B"; and a status report. */
#define PDU_A "0004048121430000621051010000000141"
#define PDU_B "0004048121430000621051010000000142"
#define REPORT "00060704812143621051010000006210510100000000"

#define LIST "AT+CPMS=\"SM\";+CMGL=4"
#define READ "AT+CPMS=\"SM\";+CMGR=3"
#define DELETE "AT+CPMS=\"SM\";+CMGD=3"

static struct rig_request answer;

static void start(void)
{
	script_start((struct modem_config){ .protocol = "at", .receive_sms = true });
}

static unsigned int offers(void)
{
	return rig.event_counts[MODEM_EVENT_SMS];
}

static int offered_text(void)
{
	const struct modem_pdu *pdu = &rig.last_events[MODEM_EVENT_SMS].sms.pdu;

	return pdu->bytes[pdu->length - 1];
}

static enum modem_error acknowledge(bool taken)
{
	answer.request.in.acknowledge.taken = taken;
	rig_submit(&answer, MODEM_ACKNOWLEDGE_SMS);
	assert_int_equal(answer.completions, 1);
	return answer.request.error;
}

static void start_with_a_message(void)
{
	script_answer(READ, "+CMGR: 0,,16\n" PDU_A "\nOK");
	start();
	script_say("+CMTI: \"SM\",3");
	assert_int_equal(offers(), 1);
	assert_int_equal(offered_text(), 'A');
}

static void deletion_waits_for_the_client(void **state)
{
	start_with_a_message();
	assert_int_equal(script_count(DELETE), 0);
	assert_int_equal(acknowledge(true), MODEM_OK);
	assert_int_equal(script_count(DELETE), 1);
	assert_int_equal(acknowledge(true), MODEM_ERROR_NOT_FOUND);
	script_stop();
}

static void storage_is_drained_at_start_but_for_drafts(void **state)
{
	script_answer(LIST, "+CMGL: 2,2,,16\n" PDU_B "\n+CMGL: 3,1,,16\n" PDU_A "\nOK");
	script_answer(READ, "+CMGR: 1,,16\n" PDU_A "\nOK");
	start();
	script_answer(LIST, "OK");
	assert_int_equal(acknowledge(true), MODEM_OK);
	assert_int_equal(offers(), 1);
	assert_int_equal(script_count("AT+CPMS=\"SM\";+CMGD"), 1);
	assert_int_equal(script_count("AT+CPMS=\"SM\";+CMGR=2"), 0);
	script_stop();
}

static void a_slot_that_changed_is_offered_and_not_deleted(void **state)
{
	start_with_a_message();
	script_answer(READ, "+CMGR: 0,,16\n" PDU_B "\nOK");
	acknowledge(true);
	assert_int_equal(script_count(DELETE), 0);
	assert_int_equal(offered_text(), 'B');
	script_stop();
}

static void a_failed_deletion_does_not_show_the_message_twice(void **state)
{
	start_with_a_message();
	script_answer(DELETE, "+CMS ERROR: 314");
	acknowledge(true);
	script_say("+CMTI: \"SM\",3");
	assert_int_equal(script_count(DELETE), 2);
	assert_int_equal(offers(), 1);
	script_stop();
}

static void a_refused_message_comes_again(void **state)
{
	start_with_a_message();
	script_answer(LIST, "+CMGL: 3,1,,16\n" PDU_A "\nOK");
	rig_hurry(true);
	acknowledge(false);
	rig_hurry(false);
	RIG_WAIT(offers() >= 2);
	assert_int_equal(script_count(DELETE), 0);
	script_stop();
}

static void an_unanswered_message_comes_again_for_a_new_client(void **state)
{
	start_with_a_message();
	modem_offer_sms_again(rig.modem);
	RIG_WAIT(offers() == 2);
	assert_int_equal(acknowledge(true), MODEM_OK);
	assert_int_equal(acknowledge(true), MODEM_ERROR_NOT_FOUND);
	assert_int_equal(script_count(DELETE), 1);
	script_stop();
}

static void a_pdu_that_lost_bytes_is_not_offered(void **state)
{
	script_answer(READ, "+CMGR: 0,,20\n" PDU_A "\nOK");
	start();
	script_say("+CMTI: \"SM\",3");
	assert_int_equal(script_count(READ), 1);
	assert_int_equal(offers(), 0);
	script_stop();
}

static void the_wrong_storage_leads_to_a_listing(void **state)
{
	start();
	script_answer("AT+CPMS=\"SR\";+CMGR=0", "+CMS ERROR: 321");
	script_answer(LIST, "+CMGL: 3,0,,21\n" REPORT "\nOK");
	script_answer(READ, "+CMGR: 0,,21\n" REPORT "\nOK");
	script_say("+CDSI: \"SR\",0");
	assert_int_equal(offers(), 1);
	assert_true(rig.last_events[MODEM_EVENT_SMS].sms.status_report);
	script_stop();
}

static void the_network_hears_the_verdict_of_the_client(void **state)
{
	start();
	assert_int_equal(script_count("AT+CNMI=2,1,0,1,0"), 1);
	script_say("+CDS: 21\n" REPORT);
	assert_int_equal(script_count("AT+CNMA"), 0);
	acknowledge(true);
	assert_int_equal(script_count("AT+CNMA=1"), 1);
	script_say("+CMT: ,16\n" PDU_A);
	acknowledge(false);
	assert_int_equal(script_count("AT+CNMA=2"), 1);
	script_stop();
}

static void a_refusal_that_the_modem_rejects_keeps_the_message(void **state)
{
	script_answer("AT+CNMA=2", "+CMS ERROR: 340");
	start();
	script_say("+CMT: ,16\n" PDU_A);
	acknowledge(false);
	modem_offer_sms_again(rig.modem);
	rig_settle();
	assert_int_equal(offers(), 2);
	script_stop();
}

static void a_late_verdict_does_not_vouch_for_the_next_message(void **state)
{
	start();
	script_say("+CMT: ,16\n" PDU_A "\n+CMT: ,16\n" PDU_B);
	acknowledge(true);
	assert_int_equal(script_count("AT+CNMA"), 0);
	assert_int_equal(offered_text(), 'B');
	acknowledge(true);
	assert_int_equal(script_count("AT+CNMA"), 1);
	script_stop();
}

static void a_missed_verdict_has_the_routes_set_again(void **state)
{
	start();
	rig_hurry(true);
	script_say("+CDS: 21\n" REPORT);
	rig_hurry(false);
	script_answer("AT+CNMA=1", "+CMS ERROR: 340");
	script_answer("AT+CNMA", "+CMS ERROR: 340");
	acknowledge(true);
	RIG_WAIT(script_count("AT+CNMI") == 2);
	script_stop();
}

static void without_verdicts_reports_are_stored_and_refusals_kept(void **state)
{
	script_answer("AT+CSMS=1", "ERROR");
	start();
	assert_int_equal(script_count("AT+CNMI=2,1,0,2,0"), 1);
	script_say("+CMT: ,16\n" PDU_A);
	acknowledge(false);
	modem_offer_sms_again(rig.modem);
	rig_settle();
	assert_int_equal(offers(), 2);
	assert_int_equal(script_count("AT+CNMA"), 0);
	script_stop();
}

static void noise_has_storage_looked_at(void **state)
{
	start();
	script_forget_commands();
	rig_hurry(true);
	script_say("+CM\xFFI: \"SM\",3");
	rig_hurry(false);
	RIG_WAIT(script_count(LIST));
	script_stop();
}

UNIT_MAIN(UNIT(deletion_waits_for_the_client), UNIT(storage_is_drained_at_start_but_for_drafts),
	  UNIT(a_slot_that_changed_is_offered_and_not_deleted),
	  UNIT(a_failed_deletion_does_not_show_the_message_twice),
	  UNIT(a_refused_message_comes_again),
	  UNIT(an_unanswered_message_comes_again_for_a_new_client),
	  UNIT(a_pdu_that_lost_bytes_is_not_offered), UNIT(the_wrong_storage_leads_to_a_listing),
	  UNIT(the_network_hears_the_verdict_of_the_client),
	  UNIT(a_refusal_that_the_modem_rejects_keeps_the_message),
	  UNIT(a_late_verdict_does_not_vouch_for_the_next_message),
	  UNIT(a_missed_verdict_has_the_routes_set_again),
	  UNIT(without_verdicts_reports_are_stored_and_refusals_kept),
	  UNIT(noise_has_storage_looked_at))
