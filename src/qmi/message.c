#include "qmi/message.h"

#include <errno.h>

static int refuse(const char **cause, const char *text)
{
	*cause = text;
	return -EBADMSG;
}

int qmi_message_parse(const void *bytes, size_t length, struct qmi_message *message,
		      const char **cause)
{
	struct reader in = reader_from(bytes, length), value;
	uint8_t kind = reader_u8(&in), type;

	message->transaction = reader_le16(&in);
	message->id = reader_le16(&in);

	size_t announced = reader_le16(&in);

	if (!reader_ok(&in))
		return refuse(cause, "it is shorter than a QMI header");
	if (kind != QMI_REQUEST && kind != QMI_RESPONSE && kind != QMI_INDICATION)
		return refuse(cause, "its first byte is no QMI request, response or indication");
	if (announced > reader_left(&in))
		return refuse(cause, "it is truncated: shorter than its QMI header says");
	if (announced < reader_left(&in))
		return refuse(cause, "it is longer than its QMI header says");

	message->kind = kind;
	message->tlvs = in;
	while (qmi_tlv_next(&in, &type, &value))
		continue;
	return reader_ok(&in) ? 0 : refuse(cause, "a TLV runs past the end of the message");
}

bool qmi_tlv_next(struct reader *tlvs, uint8_t *type, struct reader *value)
{
	if (!reader_left(tlvs))
		return false;
	*type = reader_u8(tlvs);
	*value = reader_slice(tlvs, reader_le16(tlvs));
	return reader_ok(tlvs);
}

struct reader qmi_tlv(const struct qmi_message *message, uint8_t type)
{
	struct reader tlvs = message->tlvs, value;
	uint8_t found;

	while (qmi_tlv_next(&tlvs, &found, &value))
		if (found == type)
			return value;
	return (struct reader){ .bad = true };
}

int qmi_result(const struct qmi_message *response)
{
	struct reader in = qmi_tlv(response, QMI_TLV_RESULT);
	uint16_t failed = reader_le16(&in);
	uint16_t error = reader_le16(&in);

	if (!reader_ok(&in))
		return -EBADMSG;
	if (!failed)
		return 0;
	return error ?: QMI_ERROR_INTERNAL;
}

const char *qmi_error_name(int error)
{
	switch (error) {
	case QMI_ERROR_NONE:
		return "none";
	case QMI_ERROR_MALFORMED:
		return "malformed";
	case QMI_ERROR_NO_MEMORY:
		return "no memory";
	case QMI_ERROR_INTERNAL:
		return "internal";
	case QMI_ERROR_UNSUPPORTED:
		return "unsupported";
	default:
		return NULL;
	}
}

void qmi_builder_start(struct qmi_builder *builder, void *buffer, size_t size, enum qmi_kind kind,
		       uint16_t transaction, uint16_t id)
{
	*builder = (struct qmi_builder){ writer_from(buffer, MIN(size, QMI_MESSAGE_MAX)) };
	writer_u8(&builder->out, (uint8_t)kind);
	writer_le16(&builder->out, transaction);
	writer_le16(&builder->out, id);
	writer_le16(&builder->out, 0);
}

/* Both the header and a TLV keep their length in the two bytes before what it counts. */
static void store_length(struct writer *out, size_t start)
{
	if (start && writer_ok(out))
		put_le16(out->data + start - 2, (uint16_t)(out->length - start));
}

struct writer *qmi_builder_tlv(struct qmi_builder *builder, uint8_t type)
{
	store_length(&builder->out, builder->value_start);
	writer_u8(&builder->out, type);
	writer_le16(&builder->out, 0);
	builder->value_start = builder->out.length;
	return &builder->out;
}

void qmi_builder_result(struct qmi_builder *builder, uint16_t error)
{
	struct writer *out = qmi_builder_tlv(builder, QMI_TLV_RESULT);

	writer_le16(out, error != QMI_ERROR_NONE);
	writer_le16(out, error);
}

ssize_t qmi_builder_finish(struct qmi_builder *builder)
{
	store_length(&builder->out, builder->value_start);
	store_length(&builder->out, QMI_HEADER_SIZE);
	return writer_ok(&builder->out) ? (ssize_t)builder->out.length : -EMSGSIZE;
}
