#include "laf/codec/hdlc.h"

#include <errno.h>

#include "base/bytes.h"
#include "laf/codec/crc16.h"

#define ESCAPE 0x7D
#define ESCAPE_MASK 0x20

const struct hdlc_query hdlc_queries[] = {
	{ "webdload-00", { HDLC_WEBDLOAD, 0x00 } },
	{ "webdload-info", { HDLC_WEBDLOAD, 0xA0 } },
	{ "webdload-a1", { HDLC_WEBDLOAD, 0xA1 } },
	{ "webdload-a2", { HDLC_WEBDLOAD, 0xA2 } },
	{ "webdload-b0", { HDLC_WEBDLOAD, 0xB0 } },
	{ "webdload-b1", { HDLC_WEBDLOAD, 0xB1 } },
	{ "webdload-b2", { HDLC_WEBDLOAD, 0xB2 } },
	{ "webdload-b5", { HDLC_WEBDLOAD, 0xB5 } },
	{ "testmode-unlock", { HDLC_TESTMODE, 0x94, 0x00, 0x00 } },
	{ "testmode-01", { HDLC_TESTMODE, 0x94, 0x00, 0x01 } },
	{ "testmode-unlock-extra", { HDLC_TESTMODE, 0x94, 0x00, 0x02 } },
	{ "testmode-rct", { HDLC_TESTMODE, 0x94, 0x00, 0x03 } },
	{ "testmode-04", { HDLC_TESTMODE, 0x94, 0x00, 0x04 } },
};
const size_t hdlc_query_count = ARRAY_SIZE(hdlc_queries);

const struct hdlc_query *hdlc_query_find(const uint8_t *payload, size_t length)
{
	for (size_t i = 0; i < hdlc_query_count; i++)
		if (length == sizeof(hdlc_queries[i].payload) &&
		    !memcmp(payload, hdlc_queries[i].payload, length))
			return &hdlc_queries[i];
	return NULL;
}

static void write_escaped(struct writer *out, const uint8_t *bytes, size_t length)
{
	for (size_t i = 0; i < length; i++) {
		bool special = bytes[i] == HDLC_FLAG || bytes[i] == ESCAPE;

		if (special)
			writer_u8(out, ESCAPE);
		writer_u8(out, special ? bytes[i] ^ ESCAPE_MASK : bytes[i]);
	}
}

ssize_t hdlc_encode(const uint8_t *payload, size_t length, uint8_t *out, size_t capacity)
{
	struct writer packet = writer_from(out, capacity);
	uint8_t crc[2];

	put_le16(crc, laf_crc16(0, payload, length));
	write_escaped(&packet, payload, length);
	write_escaped(&packet, crc, sizeof(crc));
	writer_u8(&packet, HDLC_FLAG);
	return writer_ok(&packet) ? (ssize_t)packet.length : -EMSGSIZE;
}

static const char *unescape(const uint8_t *packet, size_t length, struct writer *out)
{
	if (!length || packet[length - 1] != HDLC_FLAG)
		return "it does not end with the flag 7e";
	for (size_t i = 0; i < length; i++) {
		if (packet[i] == HDLC_FLAG) {
			if (out->length && i < length - 1)
				return "it has the flag 7e in its middle";
		} else if (packet[i] != ESCAPE) {
			writer_u8(out, packet[i]);
		} else if (packet[++i] != HDLC_FLAG) {
			writer_u8(out, packet[i] ^ ESCAPE_MASK);
		} else {
			return "it ends in the middle of an escape";
		}
	}
	if (!writer_ok(out))
		return "it is longer than 4096 bytes";
	if (out->length < 3)
		return "it is too short for a command and a CRC";
	out->length -= 2;
	if (get_le16(out->data + out->length) != laf_crc16(0, out->data, out->length))
		return "the CRC is wrong";
	return NULL;
}

ssize_t hdlc_decode(const uint8_t *packet, size_t length, uint8_t out[static HDLC_PACKET_MAX],
		    const char **cause)
{
	struct writer payload = writer_from(out, HDLC_PACKET_MAX);

	*cause = unescape(packet, length, &payload);
	return *cause ? -EBADMSG : (ssize_t)payload.length;
}
