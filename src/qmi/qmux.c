#include "qmi/qmux.h"

#include <errno.h>

#define FROM_MODEM 0x80

/* The control service's header is a byte shorter, and numbers its kinds 0, 1 and 2. */
#define CONTROL_HEADER_SIZE 6

ssize_t qmux_frame_size(const uint8_t *bytes, size_t length)
{
	if ((length >= 1 && bytes[0] != QMUX_MARKER) || (length >= 4 && bytes[3] & ~FROM_MODEM))
		return -EBADMSG;
	if (length < QMUX_HEADER_SIZE)
		return 0;

	size_t header = QMUX_HEADER_SIZE + (bytes[4] ? QMI_HEADER_SIZE : CONTROL_HEADER_SIZE);
	size_t size = 1u + get_le16(bytes + 1);

	if (size < header)
		return -EBADMSG;
	if (length < header)
		return 0;
	/* There is no checksum, but noise seldom has two lengths that agree. */
	return size == header + get_le16(bytes + header - 2) ? (ssize_t)size : -EBADMSG;
}

static int parse_control(struct reader in, struct qmi_message *message, const char **cause)
{
	uint8_t kind = reader_u8(&in), type;
	struct reader value;

	message->kind = (enum qmi_kind)(2 * kind);
	message->transaction = reader_u8(&in);
	message->id = reader_le16(&in);
	reader_le16(&in);
	message->tlvs = in;
	while (qmi_tlv_next(&in, &type, &value))
		continue;
	if (kind <= 2 && reader_ok(&in))
		return 0;
	*cause = kind > 2 ? "unknown kind of control message" : "a TLV runs past the end";
	return -EBADMSG;
}

int qmux_parse(const uint8_t *bytes, size_t length, struct qmux_frame *frame, const char **cause)
{
	if (!length || qmux_frame_size(bytes, length) != (ssize_t)length) {
		*cause = "the QMUX header is cut short, or its lengths do not match the frame";
		return -EBADMSG;
	}
	frame->from_modem = bytes[3];
	frame->service = bytes[4];
	frame->client = bytes[5];
	bytes += QMUX_HEADER_SIZE;
	length -= QMUX_HEADER_SIZE;
	if (frame->service == QMUX_CONTROL)
		return parse_control(reader_from(bytes, length), &frame->message, cause);
	return qmi_message_parse(bytes, length, &frame->message, cause);
}

void qmux_write_request(struct writer *out, uint8_t service, uint8_t client, const uint8_t *request,
			size_t length)
{
	size_t skipped = service == QMUX_CONTROL;

	writer_u8(out, QMUX_MARKER);
	writer_le16(out, (uint16_t)(QMUX_HEADER_SIZE - 1 + length - skipped));
	writer_bytes(out, (const uint8_t[]){ 0, service, client }, 3);
	writer_bytes(out, request, 2);
	writer_bytes(out, request + 2 + skipped, length - 2 - skipped);
}
