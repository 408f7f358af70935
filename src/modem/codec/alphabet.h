/* The alphabets of 3GPP TS 23.038, to and from UTF-8. */
#pragma once

#include <sys/types.h>

#include "base/macro.h"

#define GSM7_ESCAPE 0x1B

/* Bytes that always hold the text of `count` septets or octets, with its NUL. */
#define ALPHABET_TEXT_SIZE(count) (3 * (count) + 1)

enum sms_encoding {
	SMS_GSM7,
	SMS_8BIT,
	SMS_UCS2,
};

/* The national tables that a message's header selects. 0, and any unknown one, is the default. */
struct gsm7_language {
	uint8_t locking, single;
};

/*
 * One septet to a byte, or UTF-16 big-endian. Both return the bytes written, -EMSGSIZE, or -EILSEQ
 * for malformed UTF-8 or a character that the alphabet lacks.
 */
ssize_t gsm7_from_text(const char *text, uint8_t *septets, size_t capacity);
ssize_t ucs2_from_text(const char *text, uint8_t *octets, size_t capacity);

/*
 * These write as many whole characters as fit, then a NUL, and return the text's length. A lone
 * surrogate becomes U+FFFD, and U+0000 is left out.
 */
size_t gsm7_to_text(const uint8_t *septets, size_t count, char *out, size_t size);
size_t gsm7_national_to_text(struct gsm7_language language, const uint8_t *septets, size_t count,
			     char *out, size_t size);
size_t ucs2_to_text(const uint8_t *octets, size_t length, char *out, size_t size);

static inline size_t gsm7_packed_length(size_t count)
{
	return (count * 7 + 7) / 8;
}

/* `first` is the place, in septets, of the first one in `packed`, which starts zeroed. */
void gsm7_pack(const uint8_t *septets, size_t count, uint8_t *packed, size_t first);
void gsm7_unpack(const uint8_t *packed, size_t first, size_t count, uint8_t *septets);
