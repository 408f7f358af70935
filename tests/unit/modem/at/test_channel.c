/* The loop never runs here: a test fires the channel's timers itself. */
#include <string.h>

#include "base/text.h"
#include "modem/drivers/at/channel.h"
#include "modem/drivers/at/fields.h"
#include "tests/rigs/unit.h"

static struct at_channel channel;
static char sent[1024], events[1024], replies[1024];
static unsigned int disturbances, failures;
static struct at_command commands[3];

#define APPEND(text, ...) \
	text_format((text) + strlen(text), sizeof(text) - strlen(text), __VA_ARGS__)
#define assert_taken(text, expected) (assert_string_equal(text, expected), (text)[0] = '\0')

static void note_write(struct at_channel *from, const void *bytes, size_t length)
{
	APPEND(sent, "%.*s", (int)length, (const char *)bytes);
}

static bool note_event(struct at_channel *from, const char *line, const char *pdu)
{
	if (!at_name_length(line) && strcmp(line, "RING") != 0 && strcmp(line, "NO CARRIER") != 0)
		return false;
	APPEND(events, "%s%s%s|", line, pdu ? "/" : "", pdu ? pdu : "");
	return true;
}

static void note_disturbance(struct at_channel *from)
{
	disturbances++;
}

static void note_failure(struct at_channel *from, const char *cause)
{
	failures++;
}

static void note_reply(struct at_command *command, const struct at_reply *reply)
{
	APPEND(replies, "%s:", command->text);
	for (const char *line = reply->lines; *line; line = at_next_line(line))
		APPEND(replies, "[%s]", line);
	APPEND(replies, "%s|",
	       reply->final				    ? reply->final
	       : reply->result.error == MODEM_ERROR_TIMEOUT ? "timeout"
							    : "dropped");
}

static void hear(const char *text)
{
	for (; *text; text++)
		at_channel_receive(&channel, (const uint8_t *)text, 1);
}

static void submit(size_t index, const char *text, unsigned int flags, const char *payload)
{
	commands[index] = (struct at_command){ .flags = flags, .done = note_reply };
	strcpy(commands[index].text, text);
	strcpy(commands[index].payload, payload);
	at_channel_submit(&channel, &commands[index]);
}

static void fire(struct loop_timer *timer)
{
	assert_true(loop_timer_active(timer));
	loop_timer_stop(timer);
	timer->expired(timer);
}

static int open_channel(void **state)
{
	static const struct at_channel_hooks hooks = { note_write, note_event, note_disturbance,
						       note_failure };

	channel = (struct at_channel){ loop_new(), &hooks, "test", .probe_ns = 1 };
	at_channel_open(&channel);
	hear("\r\n+CMEE: 1\r\n\r\nOK\r\n");
	sent[0] = events[0] = replies[0] = '\0';
	disturbances = failures = 0;
	return 0;
}

static int close_channel(void **state)
{
	at_channel_close(&channel);
	loop_free(channel.loop);
	return 0;
}

static void events_are_taken_out_of_a_reply(void **state)
{
	submit(0, "AT+CREG?", 0, "");
	hear("AT+CREG?\r\r\n+CREG: 5,\"1A\",\"2B\"\r\nRING\r\n+CREG: 2,1\r\n+CMT: ,1\r\n0001\r\n"
	     "NO CARRIER\r\nOK\r\n");
	assert_taken(replies, "AT+CREG?:[+CREG: 2,1]OK|");
	assert_taken(events, "+CREG: 5,\"1A\",\"2B\"|RING|+CMT: ,1/0001|NO CARRIER|");

	submit(0, "AT+CIMI", AT_BARE, "");
	hear("\r\n^BOOT:1,0\r\n+CDS: 1\r\n001122\r\n001010000000001\r\nOK\r\n");
	assert_taken(replies, "AT+CIMI:[001010000000001]OK|");
	assert_int_equal(disturbances, 0);
}

static void noise_is_skipped(void **state)
{
	submit(0, "AT+CSQ", 0, "");
	hear("\"x\xFE\x01+CSQ: 9,99\r\n~~}\r\n\xF9OK\r\n");
	assert_taken(replies, "AT+CSQ:[+CSQ: 9,99]OK|");
	assert_true(disturbances > 0);

	submit(0, "AT+CSQ", 0, "");
	for (int i = 0; i < 3 * AT_LINE_MAX; i++)
		hear("+");
	hear("\r\n+CSQ: 8,99\r\nOK\r\n");
	assert_taken(replies, "AT+CSQ:[+CSQ: 8,99]OK|");
}

static void a_late_reply_reaches_no_other_command(void **state)
{
	submit(0, "AT+CRSM=176,1", 0, "");
	submit(1, "AT+CRSM=176,2", 0, "");
	fire(&channel.timer);
	hear("\r\n+CRSM: 1\r\n\r\nOK\r\n");
	assert_taken(sent, "AT+CRSM=176,1\rAT+CSCS?\r");
	hear("\r\n+CSCS: \"IRA\"\r\n\r\nOK\r\n\r\n+CRSM: 2\r\n\r\nOK\r\n");
	assert_taken(replies, "AT+CRSM=176,1:timeout|AT+CRSM=176,2:[+CRSM: 2]OK|");
}

static void the_answer_to_a_repeated_probe_reaches_no_command(void **state)
{
	submit(0, "AT+A", 0, "");
	submit(1, "AT+B", 0, "");
	submit(2, "AT+C", 0, "");
	fire(&channel.timer);
	fire(&channel.timer);
	fire(&channel.timer);
	hear("\r\n+CSCS: \"IRA\"\r\nOK\r\n+CSCS: \"IRA\"\r\nOK\r\n");
	assert_taken(replies, "AT+A:timeout|");

	/* The third answer comes after the next timeout, and must not end that search either. */
	fire(&channel.timer);
	hear("\r\n+CSCS: \"IRA\"\r\nOK\r\nERROR\r\n+CRC: 1\r\nOK\r\n+C: 3\r\nOK\r\n");
	assert_taken(replies, "AT+B:timeout|AT+C:[+C: 3]OK|");
}

static void silence_is_reported(void **state)
{
	submit(0, "AT", 0, "");
	channel.probe_ns = 0;
	for (int i = 0; i < 4; i++)
		fire(&channel.timer);
	assert_int_equal(failures, 0);
	fire(&channel.timer);
	assert_int_equal(failures, 1);
}

static void the_payload_waits_for_the_prompt(void **state)
{
	submit(0, "AT+CMGS=1", 0, "0001");
	hear("\r\nRING\r\n");
	assert_taken(sent, "AT+CMGS=1\r");
	hear("\r\n> ");
	assert_taken(sent, "0001\x1A");
	hear("\r\n+CMGS: 7\r\n\r\nOK\r\n");
	assert_taken(replies, "AT+CMGS=1:[+CMGS: 7]OK|");

	/* A prompt that comes too late is left, and gets no message. */
	submit(0, "AT+CMGS=1", 0, "0001");
	fire(&channel.timer);
	hear("\r\n> ");
	assert_taken(sent, "AT+CMGS=1\r\x1B\rAT+CSCS?\r");
}

static void the_network_cannot_end_a_command_from_inside_a_string(void **state)
{
	submit(0, "AT+CSQ", 0, "");
	hear("\r\n+CUSD: 1,\"5\" screen\r\nOK\r\n+CMTI: 1\",15\r\n");
	assert_taken(replies, "");
	assert_taken(events, "+CUSD: 1,\"5\" screen\r\nOK\r\n+CMTI: 1\",15|");

	hear("\r\n+CUSD: 0,\"never closed\r\n");
	fire(&channel.string_timer);
	hear("\r\nOK\r\n");
	assert_taken(replies, "AT+CSQ:OK|");
}

static void no_carrier_ends_a_dial_and_what_follows_is_dropped(void **state)
{
	submit(0, "ATD1;", 0, "");
	submit(1, "AT+B", 0, "");
	hear("\r\nNO CARRIER\r\n\r\nOK\r\n\r\n+CSCS: \"IRA\"\r\nOK\r\nERROR\r\n");
	assert_taken(replies, "ATD1;:NO CARRIER|AT+B:ERROR|");
}

static void urgent_commands_overtake_only_slow_ones(void **state)
{
	submit(0, "AT+A", 0, "");
	submit(1, "AT+CMGS", AT_SLOW, "");
	submit(2, "AT+CHUP", AT_URGENT, "");
	hear("OK\rOK\rOK\r");
	assert_taken(sent, "AT+A\rAT+CHUP\rAT+CMGS\r");

	submit(0, "AT+A", 0, "");
	submit(1, "AT+CLIR=1", 0, "");
	submit(2, "ATD1;", AT_URGENT, "");
	hear("OK\rOK\rOK\r");
	assert_taken(sent, "AT+A\rAT+CLIR=1\rATD1;\r");
}

static void a_sleeping_modem_is_woken_first(void **state)
{
	channel.sleeps_after_ns = 100 * NS_PER_S;
	channel.last_heard_ns -= 101 * NS_PER_S;
	submit(0, "ATA", 0, "");
	assert_taken(sent, "AT+CSCS?\r");
	hear("\r\n+CSCS: \"IRA\"\r\nOK\r\n");
	assert_taken(sent, "ATA\r");
}

#define TEST(function) cmocka_unit_test_setup_teardown(function, open_channel, close_channel)

UNIT_MAIN(TEST(events_are_taken_out_of_a_reply), TEST(noise_is_skipped),
	  TEST(a_late_reply_reaches_no_other_command),
	  TEST(the_answer_to_a_repeated_probe_reaches_no_command), TEST(silence_is_reported),
	  TEST(the_payload_waits_for_the_prompt),
	  TEST(the_network_cannot_end_a_command_from_inside_a_string),
	  TEST(no_carrier_ends_a_dial_and_what_follows_is_dropped),
	  TEST(urgent_commands_overtake_only_slow_ones), TEST(a_sleeping_modem_is_woken_first))
