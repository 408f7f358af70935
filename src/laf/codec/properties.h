/* The block that INFO GPRO returns. */
#pragma once

#include "base/macro.h"

#define LAF_PROPERTIES_SIZE 0xB08
#define LAF_PROPERTY_TEXT_MAX 264

struct laf_property {
	const char *name;
	uint16_t offset;
	uint16_t width; /* of a text; 0 for a 32-bit number */
};

extern const struct laf_property laf_properties[];
extern const size_t laf_property_count;

/* The name must be one of the table. */
const struct laf_property *laf_property_find(const char *name);

/* Blocks have LAF_PROPERTIES_SIZE bytes. Text is cut to `size` and made printable. */
char *laf_property_text(const uint8_t *block, const char *name, char *out, size_t size);
uint32_t laf_property_number(const uint8_t *block, const char *name);
