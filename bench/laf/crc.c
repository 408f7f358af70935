/* Prints the bytes per second of CPU time for our CRC, then for one that takes a byte at a time. */
#include <stdio.h>

#include "base/clock.h"
#include "laf/codec/crc16.h"
#include "laf/phone/file.h"
#include "sim/random.h"

static uint16_t table[256];

static uint16_t crc_bytewise(uint16_t crc, const void *data, size_t length)
{
	const uint8_t *bytes = data;

	for (crc ^= 0xFFFF; length--;)
		crc = crc >> 8 ^ table[(crc ^ *bytes++) & 0xFF];
	return crc ^ 0xFFFF;
}

static uint16_t measure(uint16_t (*function)(uint16_t, const void *, size_t), const uint8_t *chunk)
{
	const int rounds = 30000;
	int64_t start_ns = clock_read_ns(CLOCK_PROCESS_CPUTIME_ID);
	uint16_t crc = 0;

	for (int i = 0; i < rounds; i++)
		crc = function(crc, chunk, REMOTE_CHUNK_MAX);
	printf("%.0f\n", 1e9 * rounds * REMOTE_CHUNK_MAX /
				 (double)(clock_read_ns(CLOCK_PROCESS_CPUTIME_ID) - start_ns));
	return crc;
}

int main(void)
{
	static uint8_t chunk[REMOTE_CHUNK_MAX];
	struct random random = { 1 };

	for (size_t i = 0; i < sizeof(chunk); i++)
		chunk[i] = (uint8_t)random_u64(&random);
	for (uint16_t byte = 0; byte < 256; byte++) {
		table[byte] = byte;
		for (int bit = 0; bit < 8; bit++)
			table[byte] = table[byte] >> 1 ^ (table[byte] & 1 ? 0x8408 : 0);
	}

	uint16_t ours = measure(laf_crc16, chunk);

	return ours != measure(crc_bytewise, chunk);
}
