#include "tests/rigs/unit.h"

#include <errno.h>

#include "base/hex.h"
#include "qmi/message.h"
#include "qmi/qrtr.h"

static uint8_t bytes[2 * QMI_MESSAGE_MAX];
static const char *cause;

static size_t load(const char *hex)
{
	ssize_t length = hex_decode_loose(hex, bytes, sizeof(bytes));

	assert_true(length >= 0);
	return length;
}

static void finds_tlvs_in_any_order(void **state)
{
	size_t length = load("02 3412 2000 0e00  10 0100 07  11 0000  02 0400 0100 5e00");
	struct qmi_message message;

	assert_int_equal(qmi_message_parse(bytes, length, &message, &cause), 0);
	assert_int_equal(message.kind, QMI_RESPONSE);
	assert_int_equal(message.transaction, 0x1234);
	assert_int_equal(message.id, 0x20);
	assert_int_equal(qmi_result(&message), QMI_ERROR_UNSUPPORTED);

	struct reader number = qmi_tlv(&message, 0x10), empty = qmi_tlv(&message, 0x11);
	struct reader absent = qmi_tlv(&message, 0x12);

	assert_int_equal(reader_u8(&number), 7);
	assert_true(reader_ok(&empty) && !reader_left(&empty));
	assert_false(reader_ok(&absent));
}

static void names_what_is_malformed(void **state)
{
	static const char *const cases[][2] = {
		{ "02 0100 2000 00", "shorter than a QMI header" },
		{ "03 0100 2000 0000", "first byte" },
		{ "02 0100 2000 0500 10 0100", "truncated" },
		{ "02 0100 2000 0000 00", "longer" },
		{ "02 0100 2000 0400 10 0200 07", "TLV runs past" },
		{ "02 0100 2000 0200 10 00", "TLV runs past" },
	};
	struct qmi_message message;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_equal(qmi_message_parse(bytes, load(cases[i][0]), &message, &cause),
				 -EBADMSG);
		assert_non_null(strstr(cause, cases[i][1]));
	}
}

static void a_failure_is_never_success(void **state)
{
	struct qmi_message message;

	qmi_message_parse(bytes, load("02 0100 2000 0700 02 0400 0100 0000"), &message, &cause);
	assert_int_equal(qmi_result(&message), QMI_ERROR_INTERNAL);
	qmi_message_parse(bytes, load("02 0100 2000 0500 02 0200 0000"), &message, &cause);
	assert_int_equal(qmi_result(&message), -EBADMSG);
}

static void builds_lengths(void **state)
{
	struct qmi_builder builder;
	uint8_t built[32];

	qmi_builder_start(&builder, built, sizeof(built), QMI_RESPONSE, 0x0102, 0x0304);
	qmi_builder_result(&builder, QMI_ERROR_NONE);
	qmi_builder_tlv(&builder, 0x11);
	writer_le16(qmi_builder_tlv(&builder, 0x10), 0xBEEF);

	size_t length = load("02 0201 0403 0f00  02 0400 00000000  11 0000  10 0200 efbe");

	assert_int_equal(qmi_builder_finish(&builder), length);
	assert_memory_equal(built, bytes, length);
}

static void refuses_to_outgrow_a_datagram(void **state)
{
	struct qmi_builder builder;

	qmi_builder_start(&builder, bytes, sizeof(bytes), QMI_INDICATION, 0, 1);
	writer_zeros(qmi_builder_tlv(&builder, 1), QMI_MESSAGE_MAX - QMI_HEADER_SIZE - 3);
	assert_int_equal(qmi_builder_finish(&builder), QMI_MESSAGE_MAX);
	writer_u8(&builder.out, 0);
	assert_int_equal(qmi_builder_finish(&builder), -EMSGSIZE);
}

static void transactions_skip_zero(void **state)
{
	uint16_t last = UINT16_MAX - 1;

	assert_int_equal(qmi_next_transaction(&last), UINT16_MAX);
	assert_int_equal(qmi_next_transaction(&last), 1);
}

static void reads_control_packets(void **state)
{
	struct qrtr_control packet;
	size_t length = load("04000000 90010000 01020000 09000000 11000000");

	assert_int_equal(qrtr_control_parse(bytes, length, &packet), 0);
	assert_memory_equal(&packet, (&(struct qrtr_control){ QRTR_NEW_SERVER, 400, 2, 1, 9, 17 }),
			    sizeof(packet));
	assert_int_equal(qrtr_control_parse(bytes, length - 1, &packet), -EBADMSG);

	length = load("06000000 01000000 05400000 00000000 00000000");
	assert_int_equal(qrtr_control_parse(bytes, length, &packet), 0);
	assert_int_equal(packet.node, 1);
	assert_int_equal(packet.port, 0x4005);
}

UNIT_MAIN(UNIT(finds_tlvs_in_any_order), UNIT(names_what_is_malformed),
	  UNIT(a_failure_is_never_success), UNIT(builds_lengths),
	  UNIT(refuses_to_outgrow_a_datagram), UNIT(transactions_skip_zero),
	  UNIT(reads_control_packets))
