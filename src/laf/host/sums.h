/* The sums that a file is said to have, from whatever says so. */
#pragma once

#include <limits.h>
#include <nettle/md5.h>
#include <nettle/nettle-meta.h>
#include <nettle/sha1.h>
#include <nettle/sha2.h>

#include "base/text_file.h"

#define SUMS_MAX 8
#define SUM_TEXT_MAX (2 * SHA512_DIGEST_SIZE + 1)

struct sum {
	const struct sum_method *method;
	char text[SUM_TEXT_MAX];
	char origin[NAME_MAX + 1]; /* the file that lists it, or empty */
	union {
		uint32_t crc;
		struct md5_ctx md5;
		struct sha1_ctx sha1;
		struct sha256_ctx sha256;
		struct sha512_ctx sha512;
	} state;
};

/* Starts zeroed. */
struct sums {
	struct sum items[SUMS_MAX];
	size_t count;
	char fault[NAME_MAX + 64];
};

/* The number of hex digits tells the method: CRC-32, MD5, SHA-1 or SHA-2. Logs a failure. */
int sums_add(struct sums *sums, const char *text, const char *origin);

/* Adds what the lists in its directory say of a file: FILE.md5, SHA256SUMS and so on. Logs. */
int sums_add_beside(struct sums *sums, const char *path);

/* The same for one list, which is called `origin`. */
int sums_add_list(struct sums *sums, struct text_file *list, const char *origin, const char *path);

void sums_update(struct sums *sums, const uint8_t *data, size_t length);

/* NULL if the bytes had every sum; else a few words that say which they lack. */
const char *sums_finish(struct sums *sums);
