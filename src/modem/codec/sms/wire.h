/* The numbers of 23.040 that the decoder and the encoder share. */
#pragma once

#include <stddef.h>

enum {
	FIRST_TYPE = 0x03,
	FIRST_NO_MORE_MESSAGES = 0x04,
	FIRST_VALIDITY = 0x18,
	FIRST_VALIDITY_RELATIVE = 0x10,
	FIRST_REPORT = 0x20,
	FIRST_HEADER = 0x40,
};

/* Which optional fields end a status report. */
enum {
	INDICATOR_PROTOCOL = 0x01,
	INDICATOR_CODING = 0x02,
	INDICATOR_DATA = 0x04,
	INDICATOR_EXTENDED = 0x80,
};

enum {
	ELEMENT_CONCAT = 0x00,
	ELEMENT_PORTS = 0x04,
	ELEMENT_PORTS_WIDE = 0x05,
	ELEMENT_CONCAT_WIDE = 0x08,
	ELEMENT_SINGLE_SHIFT = 0x24,
	ELEMENT_LOCKING_SHIFT = 0x25,
};

#define ZONE_NEGATIVE 0x08

/* Text starts on a septet boundary, after fill bits. */
static inline size_t header_septets(size_t octets)
{
	return (octets * 8 + 6) / 7;
}
