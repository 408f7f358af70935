#include "sensors/drivers/ssc/protocol.h"

#include <errno.h>

#include "base/hex.h"

#define TICKS_MASK ((UINT64_C(1) << 56) - 1)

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

/* A tick lasts 625/12 ns. */
int64_t ssc_ticks_to_ns(uint64_t ticks)
{
	ticks &= TICKS_MASK;
	return (int64_t)(ticks / 12 * 625 + ticks % 12 * 625 / 12);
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

/*
 * Nearly all traffic is short events with their fields in order. Reading those directly takes a
 * fraction of nanopb's instructions; anything else is left to it.
 */
static bool take_usual_event(struct ssc_bytes *events, struct ssc_event *event)
{
	const size_t head = 18;
	const uint8_t *at = events->data;

	if (events->length < head || at[0] != SSC_KEY(SSC_EVENTS_EVENT_TAG, PB_WT_STRING) ||
	    at[2] != SSC_KEY(SSC_EVENT_ID_TAG, PB_WT_32BIT) ||
	    at[7] != SSC_KEY(SSC_EVENT_TICKS_TAG, PB_WT_64BIT) ||
	    at[16] != SSC_KEY(SSC_EVENT_PAYLOAD_TAG, PB_WT_STRING))
		return false;

	size_t length = head + at[17];

	if (at[1] > SSC_SHORT_MAX || at[1] != length - 2 || length > events->length)
		return false;
	*event = (struct ssc_event){ get_le32(at + 3), get_le64(at + 8), { at + head, at[17] } };
	*events = (struct ssc_bytes){ at + length, events->length - length };
	return true;
}

int ssc_events_sender(struct ssc_bytes events, struct ssc_suid *sender)
{
	struct ssc_bytes suid = { 0 };
	struct ssc_field field;
	int result;

	while ((result = ssc_next_field(&events, &field)) > 0) {
		while (take_usual_event(&events, &(struct ssc_event){ 0 }))
			continue;
		if (field.tag <= SSC_EVENTS_EVENT_TAG && field.wire != PB_WT_STRING)
			return -EBADMSG;
		if (field.tag == SSC_EVENTS_SUID_TAG)
			suid = field.bytes;
	}
	return result ?: ssc_decode(suid, SSC_SUID_FIELDS, sender);
}

int ssc_next_event(struct ssc_bytes *events, struct ssc_event *event)
{
	if (take_usual_event(events, event))
		return 1;
	return ssc_next(events, SSC_EVENTS_EVENT_TAG, SSC_EVENT_FIELDS, event);
}
