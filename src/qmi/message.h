/* QMI service messages: a 7-byte header, then type-length-value items (TLVs) in any order. */
#pragma once

#include <sys/types.h>

#include "base/bytes.h"

#define QMI_HEADER_SIZE 7
#define QMI_MESSAGE_MAX 65535 /* with the header: what one datagram holds */
#define QMI_TLV_RESULT 0x02   /* in every response */

enum qmi_kind {
	QMI_REQUEST = 0,
	QMI_RESPONSE = 2,
	QMI_INDICATION = 4,
};

/* The errors that all services share. */
enum qmi_error {
	QMI_ERROR_NONE = 0,
	QMI_ERROR_MALFORMED = 1,
	QMI_ERROR_NO_MEMORY = 2,
	QMI_ERROR_INTERNAL = 3,
	QMI_ERROR_UNSUPPORTED = 94,
};

/* It points into the bytes that it was parsed from. */
struct qmi_message {
	enum qmi_kind kind;
	uint16_t transaction; /* a response repeats its request's; meaningless in an indication */
	uint16_t id;
	struct reader tlvs;
};

/* Checks the header and the length of every TLV. On -EBADMSG, `cause` says what is wrong. */
int qmi_message_parse(const void *bytes, size_t length, struct qmi_message *message,
		      const char **cause);

/* Takes the next TLV. False at the end, and on an overrun, which leaves `tlvs` bad. */
bool qmi_tlv_next(struct reader *tlvs, uint8_t *type, struct reader *value);

/* The value of the first TLV of this type. If there is none, the reader is bad from the start. */
struct reader qmi_tlv(const struct qmi_message *message, uint8_t type);

/* Of a response: 0 for success, the QMI error number, or -EBADMSG if it has no result. */
int qmi_result(const struct qmi_message *response);

/* The name of one of enum qmi_error, else NULL. */
const char *qmi_error_name(int error);

/* Counts from 1 and skips 0, which no request may carry. */
static inline uint16_t qmi_next_transaction(uint16_t *last)
{
	*last = *last == UINT16_MAX ? 1 : (uint16_t)(*last + 1);
	return *last;
}

/*
 * Builds a message in the caller's buffer, and fills in the lengths:
 *
 *	qmi_builder_start(&builder, buffer, sizeof(buffer), QMI_REQUEST, transaction, id);
 *	writer_u8(qmi_builder_tlv(&builder, 0x10), 1);
 *	length = qmi_builder_finish(&builder);
 */
struct qmi_builder {
	struct writer out;
	size_t value_start; /* of the TLV being written, or 0 */
};

void qmi_builder_start(struct qmi_builder *builder, void *buffer, size_t size, enum qmi_kind kind,
		       uint16_t transaction, uint16_t id);

/* Ends the previous TLV and begins another. Its value is whatever goes to the writer. */
struct writer *qmi_builder_tlv(struct qmi_builder *builder, uint8_t type);

/* Adds a response's result: success for QMI_ERROR_NONE, else failure with that error. */
void qmi_builder_result(struct qmi_builder *builder, uint16_t error);

/* The length of the message, or -EMSGSIZE. */
ssize_t qmi_builder_finish(struct qmi_builder *builder);
