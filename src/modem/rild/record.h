/*
 * Flat C structures that travel field by field. A layout has a letter for each field, in order:
 * 'i' for an int, 'c' for a char that travels as an int, 's' for a pointer to a string.
 */
#pragma once

#include "base/bytes.h"

/* With the padding that the compiler would add. */
size_t record_size(const char *layout);

/* Strings go to `store`. A last string that an older client leaves out stays NULL. */
void record_read(struct reader *in, struct writer *store, const char *layout, void *record);

void record_write(struct writer *out, const char *layout, const void *record);
