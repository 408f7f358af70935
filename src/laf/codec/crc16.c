#include "laf/codec/crc16.h"

#define POLYNOMIAL 0x8408
#define SLICES 16

/* tables[n][byte] is what `byte` adds to the CRC when n more bytes follow it. */
static uint16_t tables[SLICES][256];

__attribute__((constructor)) static void fill_tables(void)
{
	for (unsigned int byte = 0; byte < 256; byte++) {
		unsigned int crc = byte;

		for (int slice = 0; slice < SLICES; slice++) {
			for (int bit = 0; bit < 8; bit++)
				crc = crc >> 1 ^ (crc & 1 ? POLYNOMIAL : 0);
			tables[slice][byte] = (uint16_t)crc;
		}
	}
}

uint16_t laf_crc16(uint16_t crc, const void *data, size_t length)
{
	const uint8_t *bytes = data;
	unsigned int state = crc ^ 0xFFFFu;

	/* Only two look-ups of a round wait for the round before, so the rest overlap. */
	for (; length >= SLICES; bytes += SLICES, length -= SLICES) {
		unsigned int rest = 0;

#pragma GCC unroll 16
		for (int i = 2; i < SLICES; i++)
			rest ^= tables[SLICES - 1 - i][bytes[i]];
		state = rest ^ tables[SLICES - 1][bytes[0] ^ (state & 0xFF)] ^
			tables[SLICES - 2][bytes[1] ^ state >> 8];
	}
	while (length--)
		state = state >> 8 ^ tables[0][(state ^ *bytes++) & 0xFF];
	return (uint16_t)(state ^ 0xFFFF);
}
