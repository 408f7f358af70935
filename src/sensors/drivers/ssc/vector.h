/*
 * Nearly all traffic is samples of three floats, which firmware always lays out the same way.
 * Matching that layout takes a hundredth of nanopb's instructions. Anything else is left to nanopb.
 */
#pragma once

#include <math.h>

#include "sensors/drivers/ssc/protocol.h"

struct ssc_vector {
	uint64_t ticks;
	float x, y, z;
	int8_t accuracy;
};

/* Takes the next event off an Events message if it is such a sample, and all of it is valid. */
static inline bool ssc_take_vector(struct ssc_bytes *events, struct ssc_vector *vector)
{
	enum {
		TICKS = 8,
		PAYLOAD = 16,
		X = 19,
		Y = 24,
		Z = 29,
		ACCURACY = 34,
		VECTOR_EVENT_SIZE
	};
	enum {
		VALUE_KEY = SSC_KEY(SSC_SAMPLE_VALUE_TAG, PB_WT_32BIT)
	};
	static const uint8_t head[TICKS] = {
		SSC_KEY(SSC_EVENTS_EVENT_TAG, PB_WT_STRING),
		VECTOR_EVENT_SIZE - 2,
		SSC_KEY(SSC_EVENT_ID_TAG, PB_WT_32BIT),
		SSC_EVENT_SAMPLE & 0xFF,
		SSC_EVENT_SAMPLE >> 8,
		[TICKS - 1] = SSC_KEY(SSC_EVENT_TICKS_TAG, PB_WT_64BIT),
	};
	const uint8_t *at = events->data;

	if (events->length < VECTOR_EVENT_SIZE || memcmp(at, head, sizeof(head)) != 0 ||
	    at[PAYLOAD] != SSC_KEY(SSC_EVENT_PAYLOAD_TAG, PB_WT_STRING) ||
	    at[PAYLOAD + 1] != VECTOR_EVENT_SIZE - PAYLOAD - 2 || at[X - 1] != VALUE_KEY ||
	    at[Y - 1] != VALUE_KEY || at[Z - 1] != VALUE_KEY ||
	    at[ACCURACY - 1] != SSC_KEY(SSC_SAMPLE_ACCURACY_TAG, PB_WT_VARINT) || at[ACCURACY] > 3)
		return false;

	*vector =
		(struct ssc_vector){ get_le64(at + TICKS), ssc_float_from_bits(get_le32(at + X)),
				     ssc_float_from_bits(get_le32(at + Y)),
				     ssc_float_from_bits(get_le32(at + Z)), (int8_t)at[ACCURACY] };
	if (!isfinite(vector->x + vector->y + vector->z))
		return false;
	*events = (struct ssc_bytes){ at + VECTOR_EVENT_SIZE, events->length - VECTOR_EVENT_SIZE };
	return true;
}
