/* USSD strings as the network carries them (3GPP TS 23.038, sections 5 and 6.1.2.3). */
#pragma once

#include "modem/codec/alphabet.h"

#define USSD_OCTETS_MAX 160
#define USSD_SEPTETS_MAX 182
#define USSD_TEXT_SIZE ALPHABET_TEXT_SIZE(USSD_SEPTETS_MAX)

#define USSD_CODING_GSM7 0x0F
#define USSD_CODING_8BIT 0x44
#define USSD_CODING_UCS2 0x48

/* USSD reads its coding octet as cell broadcast does, not as SMS does. */
enum sms_encoding ussd_encoding(uint8_t coding);

/* Packed 7-bit text if it can be, else UCS-2. The length, -EILSEQ or -EMSGSIZE. */
ssize_t ussd_encode(const char *text, uint8_t *coding, uint8_t octets[static USSD_OCTETS_MAX]);

/* 7-bit text is packed; 8-bit data is read as Latin-1. The text's length, or -EMSGSIZE. */
ssize_t ussd_decode(uint8_t coding, const uint8_t *octets, size_t length,
		    char text[static USSD_TEXT_SIZE]);
