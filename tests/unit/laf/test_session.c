/* Replies that the simulator never gives. */
#include "tests/rigs/unit.h"

#include "laf/phone/file.h"
#include "tests/rigs/laf/script_link.h"

static uint8_t bytes[4096];
static struct writer replies;
static struct script_link script;
static struct remote file;

static void reply(const char *tag, uint32_t first, uint32_t second, const void *body, size_t length)
{
	struct laf_frame frame = { LAF_TAG(tag), { first, second }, length, body };

	laf_header_pack(&frame, writer_reserve(&replies, LAF_HEADER_SIZE));
	writer_bytes(&replies, body, length);
}

static void begin(void)
{
	replies = writer_from(bytes, sizeof(bytes));
	reply("HELO", LAF_VERSION(1), 0x00800000, NULL, 0);
	reply("HELO", LAF_VERSION(1), 0x00800000, NULL, 0);
}

static void connect_script(void)
{
	file = (struct remote){ script_open(&script, bytes, replies.length), 26, 512,
				UINT64_C(1) << 33 };
	assert_non_null(file.session);
}

static void finish(const char *expected)
{
	assert_int_equal(script.count, 2 + strlen(expected) / 4);
	for (size_t i = 2; i < script.count; i++)
		assert_int_equal(script.commands[i], LAF_TAG(expected + 4 * (i - 2)));
	laf_session_close(file.session);
}

static void replies_to_other_requests_are_passed_over(void **state)
{
	uint8_t other[LAF_HEADER_SIZE];
	const uint8_t *data;

	laf_header_pack(&(struct laf_frame){ LAF_TAG("OPEN") }, other);
	begin();
	reply("HELO", LAF_VERSION(1), 0, NULL, 0);
	reply("FAIL", LAF_FAIL_INVALID_PARAMETER, 0, other, sizeof(other));
	reply("READ", 26, 6, "old!", 4);
	reply("READ", 26, 7, "new!", 4);
	connect_script();
	assert_int_equal(laf_session_version(file.session), LAF_VERSION(1));
	assert_int_equal(remote_read(&file, 7 * 512, 4, &data), 0);
	assert_memory_equal(data, "new!", 4);
	finish("READ");
}

static void requests_that_would_hang_are_not_sent(void **state)
{
	const uint8_t *data;

	begin();
	connect_script();
	assert_int_equal(remote_read(&file, file.size - 512, 513, &data), -ERANGE);
	assert_int_equal(remote_read(&file, UINT64_MAX - 511, 1024, &data), -ERANGE);
	assert_int_equal(remote_read(&file, 0, REMOTE_CHUNK_MAX + 1, &data), -ERANGE);
	assert_int_equal(remote_write(&file, file.size, "x", 1), -ERANGE);
	assert_int_equal(remote_write(&file, 1, "x", 1), -ERANGE);
	assert_int_equal(remote_erase(&file, 512, file.size), -ERANGE);
	finish("");
}

static void a_write_must_land_where_it_was_aimed(void **state)
{
	begin();
	reply("WRTE", 26, 1024, NULL, 0);
	reply("WRTE", 26, 8 * 1024, NULL, 0);
	connect_script();
	assert_int_equal(remote_write(&file, (UINT64_C(1) << 32) + 1024, "x", 1), 0);
	assert_int_equal(remote_write(&file, 1024, "x", 1), -EPROTO);
	finish("WRTEWRTE");
}

static void a_refusal_is_tried_once_more_after_kilo(void **state)
{
	struct laf_frame request = { LAF_TAG("EXEC"), .length = 3, .body = "id" }, answer;

	begin();
	reply("EXEC", 0, 0, LAF_REFUSAL, sizeof(LAF_REFUSAL));
	reply("KILO", LAF_TAG("CENT"), 1, NULL, 0);
	reply("KILO", LAF_TAG("METR"), 0, NULL, 0);
	reply("EXEC", 0, 0, "root", 4);
	connect_script();
	assert_int_equal(laf_request(file.session, &request, &answer), 0);
	assert_memory_equal(answer.body, "root", 4);
	finish("EXECKILOKILOEXEC");
}

static void a_denial_survives_a_rejected_proof(void **state)
{
	struct laf_frame request = { LAF_TAG("UNLK") }, answer;

	begin();
	reply("FAIL", LAF_FAIL_ACCESS_DENIED, 0, "first", 5);
	reply("KILO", LAF_TAG("CENT"), 1, NULL, 0);
	reply("FAIL", LAF_FAIL_INVALID_PARAMETER, 0, NULL, 0);
	reply("FAIL", LAF_FAIL_ACCESS_DENIED, 0, "again", 5);
	connect_script();
	assert_int_equal(laf_request(file.session, &request, &answer), -EREMOTEIO);
	assert_int_equal(laf_session_failure(file.session), LAF_FAIL_ACCESS_DENIED);
	assert_memory_equal(answer.body, "again", 5);
	finish("UNLKKILOKILOUNLK");
}

static void a_phone_that_is_stuck_in_a_reply_is_drained(void **state)
{
	const uint8_t *data;

	begin();
	reply("HELO", LAF_VERSION(1), 0, NULL, 0);
	reply("READ", 26, 0, "data", 4);
	connect_script();
	script.backlog = 100;
	assert_int_equal(remote_read(&file, 0, 4, &data), 0);
	finish("HELOREAD");
}

static void a_huge_length_is_refused_before_any_allocation(void **state)
{
	struct laf_frame request = { LAF_TAG("INFO") }, answer;

	begin();
	reply("INFO", 0, 0, NULL, 0);
	put_le32(bytes + replies.length - 12, LAF_BODY_MAX + 1);
	connect_script();
	assert_int_equal(laf_request(file.session, &request, &answer), -EMSGSIZE);
	finish("INFO");
}

UNIT_MAIN(UNIT(replies_to_other_requests_are_passed_over),
	  UNIT(requests_that_would_hang_are_not_sent), UNIT(a_write_must_land_where_it_was_aimed),
	  UNIT(a_refusal_is_tried_once_more_after_kilo), UNIT(a_denial_survives_a_rejected_proof),
	  UNIT(a_phone_that_is_stuck_in_a_reply_is_drained),
	  UNIT(a_huge_length_is_refused_before_any_allocation))
