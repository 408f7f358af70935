#include "sensors/drivers/ssc/protocol.h"

#include <errno.h>

#include "base/hex.h"

const struct ssc_suid ssc_lookup_suid = { UINT64_C(0xABABABABABABABAB),
					  UINT64_C(0xABABABABABABABAB) };

const char *ssc_error_name(int64_t error)
{
	static const char *const names[] = {
		[SSC_ERROR_NONE] = "none",
		[SSC_ERROR_FAILED] = "failed",
		[SSC_ERROR_UNSUPPORTED] = "unsupported",
		[SSC_ERROR_BAD_TYPE] = "unknown request or sensor",
		[SSC_ERROR_BAD_STATE] = "the stream is dead",
		[SSC_ERROR_BAD_VALUE] = "bad value",
		[SSC_ERROR_NOT_AVAILABLE] = "not available now",
		[SSC_ERROR_POLICY] = "refused by policy",
	};

	return (uint64_t)error < ARRAY_SIZE(names) ? names[error] : "unknown error";
}

char *ssc_suid_text(const struct ssc_suid *suid, char out[static SSC_SUID_TEXT_SIZE])
{
	uint8_t bytes[16];

	put_le64(bytes, suid->low);
	put_le64(bytes + 8, suid->high);
	return hex_encode(bytes, sizeof(bytes), out, false);
}

ssize_t ssc_request_build(void *buffer, size_t size, uint16_t transaction,
			  const struct ssc_request *request)
{
	uint8_t encoded[SSC_REQUEST_MAX];
	struct writer protobuf = writer_from(encoded, sizeof(encoded)), *out;
	struct qmi_builder builder;

	ssc_encode(&protobuf, SSC_REQUEST_FIELDS, request);
	if (!writer_ok(&protobuf))
		return -EMSGSIZE;

	qmi_builder_start(&builder, buffer, size, QMI_REQUEST, transaction, SSC_QMI_REQUEST);
	out = qmi_builder_tlv(&builder, SSC_TLV_REQUEST);
	writer_le16(out, (uint16_t)protobuf.length);
	writer_bytes(out, encoded, protobuf.length);
	writer_u8(qmi_builder_tlv(&builder, SSC_TLV_USE_LARGE), 1);
	return qmi_builder_finish(&builder);
}

int ssc_unwrap(const struct qmi_message *message, struct ssc_bytes *protobuf)
{
	bool is_request = message->kind == QMI_REQUEST && message->id == SSC_QMI_REQUEST;
	bool is_events = message->kind == QMI_INDICATION && (message->id == SSC_QMI_SMALL_EVENTS ||
							     message->id == SSC_QMI_LARGE_EVENTS);

	if (!is_request && !is_events)
		return -ENOMSG;

	struct reader in = qmi_tlv(message, is_request ? SSC_TLV_REQUEST : SSC_TLV_EVENTS);

	protobuf->length = reader_le16(&in);
	protobuf->data = reader_bytes(&in, protobuf->length);
	return reader_ok(&in) && !reader_left(&in) ? 0 : -EBADMSG;
}

/* nanopb would spend more on these 18 bytes than the rest of a message takes. */
static int parse_suid(struct ssc_bytes in, struct ssc_suid *suid)
{
	if (in.length != SSC_SUID_SIZE || in.data[0] != SSC_KEY(SSC_SUID_LOW_TAG, PB_WT_64BIT) ||
	    in.data[9] != SSC_KEY(SSC_SUID_HIGH_TAG, PB_WT_64BIT))
		return ssc_decode(in, SSC_SUID_FIELDS, suid);
	*suid = (struct ssc_suid){ get_le64(in.data + 1), get_le64(in.data + 10) };
	return 0;
}

static struct ssc_bytes skip_short_events(struct ssc_bytes in)
{
	while (in.length >= 2 && in.data[0] == SSC_KEY(SSC_EVENTS_EVENT_TAG, PB_WT_STRING) &&
	       in.data[1] <= SSC_SHORT_MAX && in.data[1] <= in.length - 2)
		in = (struct ssc_bytes){ in.data + 2 + in.data[1], in.length - 2 - in.data[1] };
	return in;
}

int ssc_events_sender(struct ssc_bytes events, struct ssc_suid *sender)
{
	struct ssc_bytes suid = { 0 };
	struct ssc_field field;
	int result;

	while ((result = ssc_next_field(&events, &field)) > 0) {
		if (field.tag <= SSC_EVENTS_EVENT_TAG && field.wire != PB_WT_STRING)
			return -EBADMSG;
		if (field.tag == SSC_EVENTS_SUID_TAG)
			suid = field.bytes;
		events = skip_short_events(events);
	}
	return result ?: parse_suid(suid, sender);
}

int ssc_next_event(struct ssc_bytes *events, struct ssc_event *event)
{
	return ssc_next(events, SSC_EVENTS_EVENT_TAG, SSC_EVENT_FIELDS, event);
}
