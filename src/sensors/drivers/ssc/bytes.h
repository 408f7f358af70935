/* The type of `bytes` fields in the generated messages. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Points into the buffer that was decoded. `data` is NULL for a field that is absent. */
struct ssc_bytes {
	const uint8_t *data;
	size_t length;
};
