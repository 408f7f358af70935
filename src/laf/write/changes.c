#include "laf/write/changes.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "laf/host/interrupt.h"

/* In chunks. The first round is short, so that a phone that drops writes is found out early. */
#define FIRST_ROUND 64
#define ROUND 2048

enum verdict {
	STORED,
	DROPPED, /* the phone holds what it held before */
	GARBLED,
};

struct store {
	struct laf_changes *changes;
	const struct extent *extent;
	uint64_t chunk_size;
	struct image_reader writing, checking; /* two, so that neither has to go back in a KDZ */
	struct laf_progress *progress;
};

static int compare_chunks(struct laf_changes *changes, const struct extent *extent,
			  struct image_reader *reader, bool first_only,
			  struct laf_progress *progress)
{
	size_t chunk_size = remote_chunk_size(&extent->disk->file);
	uint8_t wanted[REMOTE_CHUNK_MAX];
	struct sha256_ctx before;

	sha256_init(&before);
	for (uint64_t i = 0, found = 0; i * chunk_size < extent->size && !(found && first_only);
	     i++) {
		const uint8_t *held;
		ssize_t length = extent_read(extent, i * chunk_size, &held);

		if (length < 0 ||
		    image_reader_read(reader, i * chunk_size, wanted, (size_t)length) < 0)
			return -EIO;
		progress_add(progress, (size_t)length);
		if (!memcmp(held, wanted, (size_t)length))
			continue;
		changes->chunks[i / 8] |= (uint8_t)(1 << i % 8);
		changes->bytes += (size_t)length;
		if (found++ < FIRST_ROUND)
			sha256_update(&before, (size_t)length, held);
	}
	digest_text(&before, changes->before);
	return 0;
}

int changes_find(struct laf_changes *changes, const struct extent *extent,
		 const struct laf_source *source, const struct source_image *image, bool first_only,
		 struct laf_progress *progress)
{
	struct image_reader reader;

	changes->chunks =
		calloc((size_t)(extent->size / remote_chunk_size(&extent->disk->file) / 8 + 1), 1);
	if (!changes->chunks)
		return log_fail(-ENOMEM, "out of memory");

	int error = image_reader_open(&reader, source, image);

	if (!error)
		error = compare_chunks(changes, extent, &reader, first_only, progress);
	image_reader_close(&reader);
	return error;
}

void changes_release(struct laf_changes *changes)
{
	free(take_pointer(changes->chunks));
}

static int complain(const struct extent *extent, const char *verb, uint64_t at, int error)
{
	struct laf_session *session = extent->disk->session;

	if (error == -EREMOTEIO && laf_session_failure(session) == LAF_FAIL_WRITE_PROTECTED)
		return log_fail(-EROFS, "%s is write-protected by the phone (%#x)", extent->label,
				LAF_FAIL_WRITE_PROTECTED);
	return log_fail(error, "cannot %s %s at byte %" PRIu64 ": %s", verb, extent->label, at,
			laf_explain(session, error));
}

static int write_chunk(struct laf_changes *changes, const struct extent *extent, uint64_t at,
		       const uint8_t *data, size_t length)
{
	int error = remote_write(&extent->disk->file, extent->offset + at, data, length);

	/* A write that got no reply may have been stored; one that was refused was not. */
	changes->touched |= error != -EREMOTEIO;
	return error ? complain(extent, "write", at, error) : 0;
}

/* The start of the first chunk from `at` on that differs, or else the end. */
static uint64_t next_change(const struct store *store, uint64_t at)
{
	for (uint64_t i = at / store->chunk_size; at < store->extent->size;
	     i++, at += store->chunk_size)
		if (store->changes->chunks[i / 8] & 1 << i % 8)
			return at;
	return store->extent->size;
}

static int write_round(struct store *store, uint64_t *at, unsigned int chunks)
{
	uint8_t chunk[REMOTE_CHUNK_MAX];

	for (; chunks && *at < store->extent->size; chunks--) {
		size_t length = (size_t)MIN(store->extent->size - *at, store->chunk_size);
		int error = image_reader_read(&store->writing, *at, chunk, length);

		if (!error)
			error = write_chunk(store->changes, store->extent, *at, chunk, length);
		if (error)
			return error;
		progress_add(store->progress, length);
		*at = next_change(store, *at + store->chunk_size);
	}
	return 0;
}

/* A verdict, or an error. */
static int check_round(struct store *store, uint64_t at, uint64_t end, bool first)
{
	uint8_t wanted[REMOTE_CHUNK_MAX];
	char text[DIGEST_TEXT_MAX];
	struct sha256_ctx now;
	bool equal = true;

	sha256_init(&now);
	for (; at < end; at = next_change(store, at + store->chunk_size)) {
		const uint8_t *held;
		ssize_t length = extent_read(store->extent, at, &held);

		if (length < 0 ||
		    image_reader_read(&store->checking, at, wanted, (size_t)length) < 0)
			return -EIO;
		equal &= !memcmp(held, wanted, (size_t)length);
		if (first)
			sha256_update(&now, (size_t)length, held);
		progress_add(store->progress, (size_t)length);
	}
	if (equal)
		return STORED;
	return first && !strcmp(digest_text(&now, text), store->changes->before) ? DROPPED
										 : GARBLED;
}

static int run_round(struct store *store, uint64_t *at, bool first)
{
	uint64_t start = *at;
	int error = write_round(store, at, first ? FIRST_ROUND : ROUND);

	if (error)
		return error;
	if (disk_reopen(store->extent->disk) < 0)
		return -EIO;

	int verdict = check_round(store, start, *at, first);

	if (verdict == DROPPED)
		store->changes->touched = false;
	return verdict;
}

/* Plain writes go first, since older firmware has only been seen with those. False if it is on. */
static bool announce_writes(struct disk *disk)
{
	bool was_on = disk->file.announces_writes;

	disk->file.announces_writes = true;
	return !was_on;
}

static int store_rounds(struct store *store)
{
	const struct extent *extent = store->extent;
	uint64_t at, done_before = store->progress->done;
	int verdict;

	if (disk_reopen(extent->disk) < 0)
		return -EIO;
	do {
		store->progress->done = done_before;
		at = next_change(store, 0);
		verdict = run_round(store, &at, true);
	} while (verdict == DROPPED && announce_writes(extent->disk));
	while (verdict == STORED && at < extent->size)
		verdict = run_round(store, &at, false);
	if (verdict == DROPPED)
		return log_fail(
			-EIO,
			"the phone did not store the data: it acknowledged the writes to %s, "
			"plain and in Android 6's way, but holds the same bytes as before\n"
			"From Android 7 on, firmware drops writes that LG has not signed. "
			"Do not erase the partition.",
			extent->label);
	if (verdict == GARBLED)
		return log_fail(
			-EIO,
			"the phone did not store the data: it acknowledged the writes to %s, "
			"but reads back other bytes",
			extent->label);
	return verdict;
}

int changes_store(struct laf_changes *changes, const struct extent *extent,
		  const struct laf_source *source, const struct source_image *image,
		  struct laf_progress *progress)
{
	struct store store = { changes, extent, remote_chunk_size(&extent->disk->file),
			       .checking.fd = -1, .progress = progress };
	int error = image_reader_open(&store.writing, source, image);

	if (!error)
		error = image_reader_open(&store.checking, source, image);
	if (!error)
		error = store_rounds(&store);
	image_reader_close(&store.writing);
	image_reader_close(&store.checking);
	return error;
}

/* 1 if the phone keeps a change to the extent's first sector, which is then put back. */
static int probe(struct laf_changes *changes, const struct extent *extent)
{
	size_t size = extent->disk->file.sector_size;
	struct extent sector = { extent->disk, extent->offset, size, extent->label };
	uint8_t original[UFS_SECTOR], changed[UFS_SECTOR];
	const uint8_t *data;

	if (disk_reopen(extent->disk) < 0 || extent_read(&sector, 0, &data) < 0)
		return -EIO;
	memcpy(original, data, size);
	memcpy(changed, data, size);
	changed[size - 1] ^= 0xFF;

	int error = write_chunk(changes, &sector, 0, changed, size);

	if (error)
		return error == -EREMOTEIO ? 0 : error;
	if (disk_reopen(extent->disk) < 0 || extent_read(&sector, 0, &data) < 0)
		return -EIO;

	bool stored = memcmp(data, original, size) != 0;

	if (stored && write_chunk(changes, &sector, 0, original, size) < 0)
		return -EIO;
	changes->touched = false;
	return stored;
}

/* Some firmware erases but drops every write, so that nothing could be put back. */
static int require_writes(struct laf_changes *changes, const struct extent *extent)
{
	int stores;

	/* The probe must get to put its byte back. */
	laf_interrupt_defer(true);
	do
		stores = probe(changes, extent);
	while (!stores && announce_writes(extent->disk));
	laf_interrupt_defer(false);
	if (stores)
		return MIN(stores, 0);
	return log_fail(-EIO,
			"this phone does not store writes, so %s could never be restored\n"
			"To erase it all the same, add --irreversible.",
			extent->label);
}

int changes_erase(struct laf_changes *changes, const struct extent *extent, bool irreversible)
{
	if ((!irreversible && require_writes(changes, extent) < 0) ||
	    disk_reopen(extent->disk) < 0 || laf_interrupt_check() < 0)
		return -EIO;

	int error = remote_erase(&extent->disk->file, extent->offset, extent->size);

	changes->touched = error != -EREMOTEIO;
	if (error)
		return complain(extent, "erase", 0, error);
	log_info("the old data may stay readable until the phone reboots");
	return 0;
}
