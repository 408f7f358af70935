#pragma once

#include "base/macro.h"

#define UTF8_MAX_BYTES 4
#define UNICODE_REPLACEMENT 0xFFFDu

/* Reads one character and advances. On a malformed sequence: skips a byte, returns -EILSEQ. */
int32_t utf8_next(const char **text);

/* Returns the bytes written. Surrogates and values past U+10FFFF become U+FFFD. */
size_t utf8_encode(uint32_t character, char out[static UTF8_MAX_BYTES]);

bool utf8_valid(const char *text);

/* Turns malformed bytes, and control characters not in `keep`, into '?' in place. */
void utf8_make_printable(char *text, const char *keep);

static inline bool utf16_is_high(uint32_t unit)
{
	return unit >= 0xD800 && unit < 0xDC00;
}

static inline bool utf16_is_low(uint32_t unit)
{
	return unit >= 0xDC00 && unit < 0xE000;
}

static inline uint32_t utf16_join(uint32_t high, uint32_t low)
{
	return 0x10000 + ((high & 0x3FF) << 10 | (low & 0x3FF));
}
