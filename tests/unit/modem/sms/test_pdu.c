#include <errno.h>
#include <stdio.h>

#include "base/hex.h"
#include "modem/codec/sms/sms.h"
#include "sim/random.h"
#include "tests/rigs/unit.h"

#define CENTRE "07915155550500F0"
#define PARTY "0B915155550501F0"
#define TIME "6210510103540A"
#define DELIVERY(first, coding) CENTRE first PARTY "00" coding TIME

static int decode_hex(const char *hex, struct sms *sms, const char **cause)
{
	uint8_t pdu[256];
	ssize_t length = hex_decode(hex, strlen(hex), pdu, sizeof(pdu));

	assert_true(length >= 0);
	return sms_decode(pdu, length, sms, cause);
}

static struct sms expect_text(const char *hex, const char *expected)
{
	char text[SMS_TEXT_SIZE];
	struct sms sms;

	assert_int_equal(decode_hex(hex, &sms, NULL), 0);
	sms_text(&sms, text);
	assert_string_equal(text, expected);
	return sms;
}

static void delivery_has_its_fields(void **state)
{
	struct sms sms = expect_text(DELIVERY("04", "00") "05E8329BFD06", "hello");
	char time[SMS_TIME_SIZE];

	assert_string_equal(sms.centre.text, "+15555550000");
	assert_string_equal(sms.address.text, "+15555550100");
	assert_string_equal(sms_time_format(&sms.time, time), "2026-01-15T10:30:45-05:00");
	assert_int_equal(sms_class(&sms), -1);
}

static void submission_has_known_bytes(void **state)
{
	struct sms sms = { .type = SMS_SUBMIT, .wants_report = true };
	uint8_t pdu[SMS_PDU_MAX];
	char hex[2 * SMS_PDU_MAX + 1];

	assert_int_equal(sms_address_set_number(&sms.address, "+1 (555) 555-0100"), 0);
	sms.length = gsm7_from_text("hello", sms.data, sizeof(sms.data));
	assert_string_equal(hex_encode(pdu, sms_encode(&sms, pdu), hex, true),
			    "002100" PARTY "000005E8329BFD06");
}

static void every_form_of_validity_is_passed_over(void **state)
{
	assert_int_equal(expect_text("001100" PARTY "0000A70141", "A").validity, 0xA7);
	expect_text("001900" PARTY "0000" TIME "0141", "A");
	expect_text("000900" PARTY "0000010A00000000000141", "A");
}

static void coding_groups_choose_the_alphabet(void **state)
{
	static const int rows[][3] = {
		{ 0x00, SMS_GSM7, -1 }, { 0x0C, SMS_GSM7, -1 }, { 0x10, SMS_GSM7, 0 },
		{ 0x15, SMS_8BIT, 1 },	{ 0x1A, SMS_UCS2, 2 },	{ 0x20, SMS_8BIT, -1 },
		{ 0x48, SMS_UCS2, -1 }, { 0x98, SMS_GSM7, -1 }, { 0xC8, SMS_GSM7, -1 },
		{ 0xD4, SMS_GSM7, -1 }, { 0xE0, SMS_UCS2, -1 }, { 0xF6, SMS_8BIT, 2 },
		{ 0xFB, SMS_GSM7, 3 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		struct sms sms = { .coding = rows[i][0] };

		assert_int_equal(sms_encoding(&sms), rows[i][1]);
		assert_int_equal(sms_class(&sms), rows[i][2]);
	}
}

static void length_tells_what_the_reserved_bit_means(void **state)
{
	expect_text(DELIVERY("04", "F9") "080442043504410442", "тест");
	expect_text(DELIVERY("04", "F9") "0831D98C56B3DD70", "12345678");
}

static void escapes_and_national_tables(void **state)
{
	char text[32];

	gsm7_to_text((const uint8_t *)"\x1b\x65\x1b\x41\x1b\x1b\x00\x1b", 8, text, sizeof(text));
	assert_string_equal(text, "€A @ ");
	gsm7_national_to_text((struct gsm7_language){ 1, 1 }, (const uint8_t *)"\x07\x1b\x53\x1b(",
			      5, text, sizeof(text));
	assert_string_equal(text, "ıŞ{");
	gsm7_national_to_text((struct gsm7_language){ 200, 200 }, (const uint8_t *)"\x07", 1, text,
			      sizeof(text));
	assert_string_equal(text, "ì");
}

static void surrogates_join_and_strays_are_replaced(void **state)
{
	expect_text(DELIVERY("04", "08") "04D83DDE00", "😀");
	expect_text(DELIVERY("04", "08") "09D83D0041DE00000000", "\uFFFDA\uFFFD");
}

static void short_room_keeps_whole_characters(void **state)
{
	char text[6];

	assert_int_equal(ucs2_to_text((const uint8_t *)"\x20\xAC\x20\xAC\0A", 6, text, 6), 3);
	assert_string_equal(text, "€");
}

static void bad_headers_leave_the_text(void **state)
{
	/* An element that overruns the header, part 0, and a part past the total. */
	assert_int_equal(expect_text(DELIVERY("44", "08") "080500090102010041", "A").concat.total,
			 0);
	assert_int_equal(expect_text(DELIVERY("44", "08") "080500030102000041", "A").concat.total,
			 0);
	assert_int_equal(expect_text(DELIVERY("44", "08") "080500030102030041", "A").concat.total,
			 0);
	expect_text(DELIVERY("44", "04") "02FF41", "FF41");
}

static void seven_letter_sender_gains_no_eighth(void **state)
{
	struct sms sms = expect_text("00040ED0C8B09B3C2FD3010000" TIME "00", "");

	assert_string_equal(sms.address.text, "Handset");
}

static void report_stands_without_its_tail(void **state)
{
	static const char *const tails[] = { "", "FFFFFF", "00", "07", "0700000A41" };

	for (size_t i = 0; i < ARRAY_SIZE(tails); i++) {
		char hex[128];

		snprintf(hex, sizeof(hex), "00062A" PARTY TIME TIME "46%s", tails[i]);

		struct sms sms = expect_text(hex, "");

		assert_int_equal(sms.reference, 42);
		assert_int_equal(sms.status, 0x46);
	}
}

static void every_cut_is_refused_with_a_cause(void **state)
{
	char hex[] = DELIVERY("04", "00") "05E8329BFD06";
	struct sms sms;

	for (size_t length = strlen(hex); length;) {
		const char *cause = NULL;

		hex[length -= 2] = '\0';
		assert_int_equal(decode_hex(hex, &sms, &cause), -EBADMSG);
		assert_non_null(cause);
	}
}

static void numbers_are_checked(void **state)
{
	static const char *const bad[] = { "", "+", "12\r", "1\"2", "1+2", "12;", "１" };
	struct sms_address address;

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		assert_int_equal(sms_address_set_number(&address, bad[i]), -EINVAL);
	assert_int_equal(sms_address_set_number(&address, "123456789012345678901"), -EMSGSIZE);
	assert_int_equal(sms_address_set_name(&address, "Twelve chars"), -EMSGSIZE);
}

static struct sms_time random_time(struct random *random)
{
	return (struct sms_time){ 1990 + random_below(random, 100), 1 + random_below(random, 12),
				  1 + random_below(random, 31),	    random_below(random, 24),
				  random_below(random, 60),	    random_below(random, 60),
				  random_below(random, 105) - 48 };
}

static void set_random_number(struct random *random, struct sms_address *address)
{
	char number[22] = "+";

	for (uint32_t i = random_below(random, 20) + 1; i; i--)
		number[i] = "0123456789*#"[random_below(random, 12)];
	assert_int_equal(sms_address_set_number(address, number + random_below(random, 2)), 0);
}

static void make_random_message(struct random *random, struct sms *sms)
{
	memset(sms, 0, sizeof(*sms));
	sms->type = random_below(random, 2) ? SMS_DELIVER : SMS_SUBMIT;
	sms->protocol = random_below(random, 256);
	sms->coding = random_below(random, 256);
	sms->wants_report = random_below(random, 2);
	set_random_number(random, &sms->centre);
	if (random_below(random, 4))
		set_random_number(random, &sms->address);
	else
		sms_address_set_name(&sms->address, &"Handset_Sim"[random_below(random, 11)]);
	if (sms->type == SMS_DELIVER)
		sms->time = random_time(random);
	else if ((sms->has_validity = random_below(random, 2)))
		sms->validity = random_below(random, 256);
	if (random_below(random, 2)) {
		sms->concat.wide = random_below(random, 2);
		sms->concat.reference = random_below(random, sms->concat.wide ? 65536 : 256);
		sms->concat.total = 1 + random_below(random, 255);
		sms->concat.part = 1 + random_below(random, sms->concat.total);
	}
	if ((sms->has_ports = random_below(random, 2))) {
		sms->source_port = random_below(random, 65536);
		sms->destination_port = random_below(random, 65536);
	}
	sms->language.single = random_below(random, 2);
	sms->language.locking = random_below(random, 2);
	sms->length = random_below(random, sms_capacity(sms) + 1);
	for (size_t i = 0; i < sms->length; i++)
		sms->data[i] = random_below(random, sms_encoding(sms) == SMS_GSM7 ? 128 : 256);
}

static void seeded_messages_come_back_the_same(void **state)
{
	struct random random = { 1 };

	for (int i = 0; i < 20000; i++) {
		struct sms sent, got;
		uint8_t pdu[SMS_PDU_MAX];

		make_random_message(&random, &sent);

		ssize_t length = sms_encode(&sent, pdu);

		assert_true(length > 0);
		assert_int_equal(sms_decode(pdu, length, &got, NULL), 0);
		assert_memory_equal(&sent, &got, sizeof(sent));
		sent.length = sms_capacity(&sent) + 1;
		assert_int_equal(sms_encode(&sent, pdu), -EMSGSIZE);
	}
}

UNIT_MAIN(UNIT(delivery_has_its_fields), UNIT(submission_has_known_bytes),
	  UNIT(every_form_of_validity_is_passed_over), UNIT(coding_groups_choose_the_alphabet),
	  UNIT(length_tells_what_the_reserved_bit_means), UNIT(escapes_and_national_tables),
	  UNIT(surrogates_join_and_strays_are_replaced), UNIT(short_room_keeps_whole_characters),
	  UNIT(bad_headers_leave_the_text), UNIT(seven_letter_sender_gains_no_eighth),
	  UNIT(report_stands_without_its_tail), UNIT(every_cut_is_refused_with_a_cause),
	  UNIT(numbers_are_checked), UNIT(seeded_messages_come_back_the_same))
