/* Strings, and numbers in them. */
#pragma once

#include "base/macro.h"

/* Both always terminate `out`, and return false if the text was cut to fit. */
bool text_copy(char *out, size_t size, const char *text);
bool text_format(char *out, size_t size, const char *format, ...) PRINTF(3, 4);

/* Cuts trailing white space in place and returns the first character that is none. */
char *text_trim(char *text);

/* What follows `prefix`, or NULL if the text does not begin with it. */
const char *text_after(const char *text, const char *prefix);

/*
 * The whole text, white space aside, must be one finite number within the limits: 0, -EINVAL or
 * -ERANGE. Integers are decimal or, after "0x", hexadecimal. A decimal comma counts as a point.
 */
int text_to_int(const char *text, int64_t min, int64_t max, int64_t *value);
int text_to_double(const char *text, double min, double max, double *value);

/* yes, true, on, 1 or their opposites, in any letter case. */
int text_to_bool(const char *text, bool *value);
