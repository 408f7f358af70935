/* The input of `handset decode`: messages as hex, as "\x.." strings, or inside an strace log. */
#pragma once

#include <json-c/json.h>

#include "base/macro.h"

/* A 1 MiB message at four characters a byte, and room for the call around it. */
#define CAPTURE_LINE_MAX (5 << 20)

#define CAPTURE_OPERAND "HEX|FILE|-"

/*
 * Fills the object `out` with one message's fields. On malformed bytes it returns a negative errno
 * and points `cause` at a few words that say what is wrong.
 */
typedef int (*capture_decode_fn)(const uint8_t *bytes, size_t length, struct json_object *out,
				 const char **cause);

/*
 * Decodes and prints every message in the operands, and returns the exit status. They are one
 * message in hex, or files with a message on each line. A line may hold labels before its bytes;
 * of an strace line, each quoted string is tried and what does not decode is passed over.
 */
int capture_decode(int count, char **operands, capture_decode_fn decode);
