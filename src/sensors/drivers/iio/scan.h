/* The records of an IIO buffer. A scan holds one sample of each enabled channel. */
#pragma once

#include "base/macro.h"

#define SCAN_MAX_ELEMENTS 32
#define SCAN_MAX_REPEAT 16
#define SCAN_MAX_BYTES 1024

struct scan_type {
	bool big_endian;
	char format; /* 's', 'u' or 'f' */
	unsigned int bits, storage_bits, repeat, shift;
};

struct scan_element {
	char channel[64]; /* "accel_x" */
	int64_t index;
	struct scan_type type;
	size_t offset;
};

struct scan_layout {
	struct scan_element elements[SCAN_MAX_ELEMENTS];
	size_t count;
	size_t bytes;
};

/* The text of a channel's _type file, such as "le:s12/16>>4". 0 or -EINVAL. */
int scan_type_parse(const char *text, struct scan_type *type);

/* Sorts the elements and sets their offsets. -EINVAL: none, or an index twice; -EMSGSIZE. */
int scan_layout_arrange(struct scan_layout *layout);

/* NULL if the channel is not in the scan. */
const struct scan_element *scan_layout_find(const struct scan_layout *layout, const char *channel);

/* `position` is below the type's repeat count. */
int64_t scan_integer(const struct scan_element *element, const uint8_t *scan, size_t position);
double scan_value(const struct scan_element *element, const uint8_t *scan, size_t position);
