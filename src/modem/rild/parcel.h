/* The items of an Android parcel: integers in host order, UTF-16 strings and byte arrays. */
#pragma once

#include "base/bytes.h"

int32_t parcel_read_int(struct reader *in);

/*
 * Converts a string to UTF-8 at the end of `store`. NULL is a valid string. One that has no
 * terminator, a zero inside or half a surrogate pair makes the reader go bad: a library would act
 * on something other than what was sent.
 */
char *parcel_read_string(struct reader *in, struct writer *store);

/* Copies a byte array to the end of `store`. NULL is a valid array. */
void *parcel_read_bytes(struct reader *in, struct writer *store, size_t *length);

void parcel_write_int(struct writer *out, int32_t value);

/* Takes NULL. Malformed UTF-8 becomes U+FFFD. */
void parcel_write_string(struct writer *out, const char *text);

void parcel_write_bytes(struct writer *out, const void *bytes, size_t length);
