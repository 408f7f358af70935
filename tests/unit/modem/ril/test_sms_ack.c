/* No answer of a client may ever count for a message that it was not meant for. */
#include "modem/frontends/ril/sms_ack.h"
#include "tests/rigs/unit.h"

static struct sms_ack acks;
static bool wanted;
static char shown[16];
static size_t shown_count;

static void wants_to_show(struct sms_ack *unused)
{
	wanted = true;
}

static void show(struct sms_ack *unused, const struct sms_ack_message *message)
{
	shown[shown_count++] = (char)message->pdu.bytes[0];
	shown[shown_count] = '\0';
}

/* Everything that the client has been shown by now. */
static const char *seen(void)
{
	if (wanted)
		sms_ack_show(&acks);
	wanted = false;
	return shown;
}

static void offer(char name)
{
	sms_ack_offer(&acks, &(struct sms_ack_message){ .pdu = { { name }, 1 } });
}

static void let_time_pass(void)
{
	assert_true(loop_timer_active(&acks.timer));
	loop_timer_stop(&acks.timer);
	acks.timer.expired(&acks.timer);
}

/* Each test begins with message "a" shown. */
static int set_up(void **state)
{
	acks = (struct sms_ack){ loop_new(), wants_to_show, show, 100 };
	shown_count = 0;
	offer('a');
	assert_string_equal(seen(), "a");
	return 0;
}

static int tear_down(void **state)
{
	loop_timer_stop(&acks.timer);
	loop_free(acks.loop);
	return 0;
}

static void an_answer_counts_once(void **state)
{
	assert_int_equal(sms_ack_answer(&acks), SMS_ACK_CURRENT);
	offer('b');
	assert_int_equal(sms_ack_answer(&acks), SMS_ACK_UNASKED);
	assert_string_equal(seen(), "ab");
	assert_int_equal(sms_ack_answer(&acks), SMS_ACK_CURRENT);
}

static void equal_messages_are_both_shown(void **state)
{
	assert_int_equal(sms_ack_answer(&acks), SMS_ACK_CURRENT);
	offer('a');
	assert_string_equal(seen(), "aa");
}

static void a_late_answer_does_not_count_for_the_next_offer(void **state)
{
	offer('b');
	assert_string_equal(seen(), "a");
	assert_int_equal(sms_ack_answer(&acks), SMS_ACK_STALE);
	assert_string_equal(seen(), "ab");
}

static void a_repeated_offer_shows_no_copy(void **state)
{
	offer('a');
	assert_string_equal(seen(), "a");
	assert_int_equal(sms_ack_answer(&acks), SMS_ACK_CURRENT);
}

static void a_new_client_cannot_answer_for_the_old_one(void **state)
{
	sms_ack_forget_client(&acks);
	offer('a');
	assert_int_equal(sms_ack_answer(&acks), SMS_ACK_UNASKED);
	assert_string_equal(seen(), "aa");
}

static void show_a_copy_and_offer_the_next(void)
{
	assert_false(loop_timer_active(&acks.timer));
	sms_ack_client_is_alive(&acks);
	let_time_pass();
	assert_string_equal(seen(), "aa");
	assert_false(loop_timer_active(&acks.timer));
	assert_int_equal(sms_ack_answer(&acks), SMS_ACK_CURRENT);
	offer('b');
	assert_string_equal(seen(), "aa");
}

static void a_slow_client_answers_both_copies(void **state)
{
	show_a_copy_and_offer_the_next();
	sms_ack_client_is_alive(&acks);
	assert_int_equal(sms_ack_answer(&acks), SMS_ACK_STALE);
	assert_string_equal(seen(), "aab");
}

static void a_client_that_missed_one_gets_the_next_later(void **state)
{
	show_a_copy_and_offer_the_next();
	let_time_pass();
	assert_string_equal(seen(), "aab");
	assert_int_equal(sms_ack_answer(&acks), SMS_ACK_CURRENT);
}

#define CASE(function) cmocka_unit_test_setup_teardown(function, set_up, tear_down)

UNIT_MAIN(CASE(an_answer_counts_once), CASE(equal_messages_are_both_shown),
	  CASE(a_late_answer_does_not_count_for_the_next_offer),
	  CASE(a_repeated_offer_shows_no_copy), CASE(a_new_client_cannot_answer_for_the_old_one),
	  CASE(a_slow_client_answers_both_copies),
	  CASE(a_client_that_missed_one_gets_the_next_later))
