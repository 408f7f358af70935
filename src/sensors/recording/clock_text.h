/* Times as a clock or a calendar shows them. */
#pragma once

#include "base/macro.h"

/*
 * "2024-05-06T07:08:09.123+02:00", "06/05/2024 07:08:09", "07:08:09:123" or "08:09.1", in seconds.
 * Only a date that begins with the year is read, since the others are ambiguous. `wraps_s` gets the
 * span after which such a text repeats, or 0. Returns 0 or -EINVAL.
 */
int clock_text_parse(const char *text, double *seconds, double *wraps_s);
