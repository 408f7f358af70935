#include "tests/fuzz/fuzz.h"

#include <string.h>

#include "laf/codec/hdlc.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	uint8_t payload[HDLC_PACKET_MAX], packet[2 * HDLC_PACKET_MAX + 1];
	const char *cause;

	fuzz_check((hdlc_decode(data, size, payload, &cause) < 0) == (cause != NULL));
	if (!size || size > HDLC_PACKET_MAX - 2)
		return 0;

	ssize_t length = hdlc_encode(data, size, packet, sizeof(packet));

	fuzz_check(length > 0 && memchr(packet, HDLC_FLAG, (size_t)length) == packet + length - 1);
	fuzz_check(hdlc_decode(packet, (size_t)length, payload, &cause) == (ssize_t)size);
	fuzz_check(!memcmp(payload, data, size));
	return 0;
}
