#include <errno.h>

#include "base/cleanup.h"
#include "base/text.h"
#include "modem/codec/sms/concat.h"
#include "sim/random.h"
#include "tests/rigs/unit.h"

static const struct sms model = { .address = { SMS_ADDRESS_UNKNOWN, "5550100" } };

static struct {
	int count;
	unsigned int missing;
	char text[8192];
} joined;

static void keep(const struct sms_joined *message, void *context)
{
	joined.count++;
	joined.missing = message->missing;
	assert_true(text_copy(joined.text, sizeof(joined.text), message->text));
}

static struct sms_joiner *new_joiner(void)
{
	joined.count = 0;
	return sms_joiner_new(keep, NULL);
}

static int count_parts(const char *letter, size_t repeats)
{
	autofree char *text = calloc(repeats + 1, strlen(letter));
	autofree struct sms *parts = NULL;

	for (char *end = text; repeats--;)
		end = stpcpy(end, letter);
	return sms_split_text(&model, text, &parts);
}

static void parts_break_at_the_known_lengths(void **state)
{
	static const struct {
		const char *letter;
		int repeats, parts;
	} rows[] = {
		{ "a", 0, 1 },
		{ "a", 160, 1 },
		{ "a", 161, 2 },
		{ "a", 306, 2 },
		{ "a", 307, 3 },
		{ "€", 80, 1 },
		{ "€", 152, 2 },
		{ "€", 153, 3 },
		{ "я", 70, 1 },
		{ "я", 134, 2 },
		{ "я", 135, 3 },
		{ "😀", 35, 1 },
		{ "😀", 66, 2 },
		{ "😀", 67, 3 },
		{ "a", 39015, 255 },
		{ "\xFF", 1, -EILSEQ },
		{ "a", 39016, -EMSGSIZE },
		{ "я", 99999, -EMSGSIZE },
	};

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++)
		assert_int_equal(count_parts(rows[i].letter, rows[i].repeats), rows[i].parts);
}

static void add_over_the_air(struct sms_joiner *joiner, const struct sms *part)
{
	uint8_t pdu[SMS_PDU_MAX];
	struct sms got;

	assert_int_equal(sms_decode(pdu, sms_encode(part, pdu), &got, NULL), 0);
	assert_int_equal(sms_joiner_add(joiner, &got), 0);
}

static void seeded_texts_survive_any_order(void **state)
{
	static const char *const letters[] = { "a", "@", "\r", "€", "{", "ü", "я", "中", "😀" };
	struct sms_joiner *joiner = new_joiner();
	struct random random = { 2 };

	for (int round = 1; round <= 1000; round++) {
		uint32_t choice = 1 + random_below(&random, ARRAY_SIZE(letters));
		autofree struct sms *parts = NULL;
		char text[4096] = "", *end = text;

		for (uint32_t i = random_below(&random, 700); i; i--)
			end = stpcpy(end, letters[random_below(&random, choice)]);
		for (int left = sms_split_text(&model, text, &parts); left > 0; left--) {
			struct sms *part = &parts[random_below(&random, left)];

			assert_int_equal(joined.count, round - 1);
			add_over_the_air(joiner, part);
			if (left > 1 && !random_below(&random, 4))
				add_over_the_air(joiner, part);
			*part = parts[left - 1];
		}
		assert_int_equal(joined.count, round);
		assert_string_equal(joined.text, text);
	}
	sms_joiner_free(joiner);
}

static void add(struct sms_joiner *joiner, struct sms_concat concat, int coding, const char *data)
{
	struct sms part = model;

	part.concat = concat;
	part.coding = coding;
	part.length = strlen(data);
	memcpy(part.data, data, part.length);
	add_over_the_air(joiner, &part);
}

static void character_cut_by_the_sender_is_mended(void **state)
{
	struct sms_joiner *joiner = new_joiner();

	add(joiner, (struct sms_concat){ 1, 1, 3 }, SMS_CODING_UCS2, "\xD8\x3D");
	add(joiner, (struct sms_concat){ 1, 2, 3 }, SMS_CODING_UCS2, "\xDE\x01");
	add(joiner, (struct sms_concat){ 1, 3, 3 }, SMS_CODING_GSM7, "ok");
	assert_string_equal(joined.text, "😁ok");
	sms_joiner_free(joiner);
}

static void unfinished_messages_are_not_lost(void **state)
{
	struct sms_joiner *joiner = new_joiner();

	add(joiner, (struct sms_concat){ 1, 3, 4 }, SMS_CODING_GSM7, "old");
	add(joiner, (struct sms_concat){ 1, 3, 4 }, SMS_CODING_GSM7, "new");
	assert_string_equal(joined.text, "[...]old[...]");
	assert_int_equal(joined.missing, 3);
	for (int i = 0; i < SMS_JOINER_MESSAGES_MAX; i++)
		add(joiner, (struct sms_concat){ 2 + i, 1, 2 }, SMS_CODING_GSM7, "more");
	assert_int_equal(joined.count, 2);
	assert_string_equal(joined.text, "[...]new[...]");
	assert_int_equal(sms_joiner_flush(joiner), 0);
	assert_int_equal(joined.count, 2 + SMS_JOINER_MESSAGES_MAX);
	sms_joiner_free(joiner);
}

static void data_splits_beside_its_ports(void **state)
{
	struct sms with_ports = { .has_ports = true, .destination_port = 2948 };
	autofree struct sms *parts = NULL;

	assert_int_equal(sms_split_data(&with_ports, (uint8_t[200]){ 0 }, 200, &parts), 2);
	assert_int_equal(parts[0].length, 128);
	assert_int_equal(parts[1].length, 72);
	assert_int_equal(sms_encoding(&parts[1]), SMS_8BIT);
}

UNIT_MAIN(UNIT(parts_break_at_the_known_lengths), UNIT(seeded_texts_survive_any_order),
	  UNIT(character_cut_by_the_sender_is_mended), UNIT(unfinished_messages_are_not_lost),
	  UNIT(data_splits_beside_its_ports))
