#pragma once

#include <sys/types.h>

#include "base/macro.h"

/* 0 to 15, or -1. */
int hex_digit(char character);

/* Pairs of digits and nothing else. Returns the byte count, -EINVAL or -EMSGSIZE. */
ssize_t hex_decode(const char *text, size_t length, uint8_t *out, size_t capacity);

/* The same as people paste it: also with spaces, colons, commas, dashes, "0x" and "\x". */
ssize_t hex_decode_loose(const char *text, uint8_t *out, size_t capacity);

/* Writes 2 * length digits and a NUL, and returns `out`. */
char *hex_encode(const void *bytes, size_t length, char *out, bool upper_case);
