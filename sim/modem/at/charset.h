/* Strings in the character set that +CSCS selects. */
#pragma once

#include "sim/modem/at/at.h"

enum at_charset {
	CHARSET_IRA,
	CHARSET_GSM,
	CHARSET_HEX,
	CHARSET_UCS2,
	CHARSET_UTF8,
	CHARSETS
};

extern const char *const at_charset_names[CHARSETS];

/* From UTF-8 to what stands between quotes; what the set lacks becomes '?'. Returns `out`. */
char *at_charset_encode(enum at_charset charset, const char *text, char out[static AT_STRING_SIZE]);

/* False if the string is not of that set. */
bool at_charset_decode(enum at_charset charset, const char *string,
		       char out[static AT_STRING_SIZE]);
