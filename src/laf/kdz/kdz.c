/* The headers of KDZ and DZ files. */
#include "laf/kdz/kdz.h"

#include <errno.h>
#include <nettle/md5.h>

#include "base/bytes.h"
#include "base/cleanup.h"
#include "base/hex.h"
#include "base/log.h"
#include "base/text.h"
#include "base/utf8.h"
#include "laf/host/image_file.h"

#define KDZ_HEADER_MAX 0x528
#define RECORD_NAME_SIZE 256
#define DZ_MAGIC 0x74189632
#define DZ_HEADER_SIZE 512
#define CHUNK_MAGIC 0x78951230
#define OLD_CHUNK_HEADER_SIZE 124

static const struct {
	uint32_t size, magic;
} versions[] = { { 0x518, 0x50447932 }, { 0x528, 0x80253134 }, { 0x528, 0x25223824 } };

/* The part of the file that is yet to be parsed. */
struct span {
	uint64_t offset, size;
};

static int damaged(const struct kdz *kdz, const char *cause)
{
	return log_fail(-EBADMSG, "%s is damaged: %s", kdz->path, cause);
}

/* With `out` NULL, only passes over the bytes. */
static int take(const struct kdz *kdz, struct span *span, uint8_t *out, size_t length)
{
	if (length > span->size)
		return damaged(kdz, "it is cut short");

	int error = out ? local_read(kdz->fd, span->offset, out, length) : 0;

	span->offset += length;
	span->size -= length;
	return error ? log_fail(error, "cannot read %s: %s", kdz->path, local_strerror(error)) : 0;
}

static void copy_text(char *out, size_t size, const uint8_t *field)
{
	text_format(out, size, "%.*s", (int)size - 1, (const char *)field);
	utf8_make_printable(out, "");
}

static int find_record(const struct kdz *kdz, const uint8_t *header, struct span *span)
{
	struct reader in = reader_from(header + 8, KDZ_HEADER_MAX - 8);
	bool narrow = kdz->version == 1;

	for (int i = 0; i < (narrow ? 2 : 4); i++) {
		const char *name = (const char *)reader_bytes(&in, RECORD_NAME_SIZE);
		size_t length = strnlen(name, RECORD_NAME_SIZE);
		uint64_t size = narrow ? reader_le32(&in) : reader_le64(&in);
		uint64_t offset = narrow ? reader_le32(&in) : reader_le64(&in);

		if (i == 1)
			reader_u8(&in);
		if (length < 3 || strncasecmp(name + length - 3, ".dz", 3) != 0)
			continue;
		if (offset > span->size || size > span->size - offset)
			return damaged(kdz, "it is cut short");
		*span = (struct span){ offset, size };
		return 0;
	}
	return damaged(kdz, "it holds no .dz file");
}

/* Narrows the span from the whole file to its DZ. */
static int find_dz(struct kdz *kdz, struct span *span)
{
	uint8_t header[KDZ_HEADER_MAX] = { 0 };
	struct span start = *span;

	if (take(kdz, &start, header, (size_t)MIN(start.size, sizeof(header))) < 0)
		return -EIO;
	if (get_le32(header) == DZ_MAGIC)
		return 0;
	for (size_t i = 0; i < ARRAY_SIZE(versions); i++) {
		if (get_le32(header) == versions[i].size &&
		    get_le32(header + 4) == versions[i].magic) {
			kdz->version = (int)i + 1;
			return find_record(kdz, header, span);
		}
	}
	return log_fail(
		-EBADMSG,
		"%s is neither a KDZ nor a DZ file that can be read\n"
		"TOT files are not read, nor the early KDZ files of phones like the Optimus L7 II.",
		kdz->path);
}

/* Old headers give the sector only in the chunk's name: system_901120.bin. */
static uint32_t sector_from_name(const char *name)
{
	const char *number = strrchr(name, '_');

	return number ? (uint32_t)strtoul(number + 1, NULL, 10) : 0;
}

static int read_chunk(struct kdz *kdz, struct span *span, bool old, struct md5_ctx *sum)
{
	struct kdz_chunk *chunk = &kdz->chunks[kdz->chunk_count];
	size_t size = old ? OLD_CHUNK_HEADER_SIZE : DZ_HEADER_SIZE;
	uint8_t header[DZ_HEADER_SIZE] = { 0 };

	if (take(kdz, span, header, size) < 0)
		return -EBADMSG;
	if (get_le32(header) != CHUNK_MAGIC)
		return damaged(kdz, "a chunk does not begin where the one before it ends");
	md5_update(sum, size, header);
	copy_text(chunk->partition, sizeof(chunk->partition), header + 0x04);
	copy_text(chunk->name, sizeof(chunk->name), header + 0x24);
	chunk->size = get_le32(header + 0x64);
	chunk->packed_size = get_le32(header + 0x68);
	memcpy(chunk->md5, header + 0x6C, sizeof(chunk->md5));
	chunk->sector = old ? sector_from_name(chunk->name) : get_le32(header + 0x7C);
	chunk->trim_sectors = get_le32(header + 0x80);
	chunk->lun = get_le32(header + 0x84);
	chunk->crc = get_le32(header + 0x88);
	chunk->file_offset = span->offset;
	kdz->chunk_count++;
	return take(kdz, span, NULL, chunk->packed_size);
}

static int read_chunks(struct kdz *kdz, struct span *span, const uint8_t *header)
{
	static const uint8_t absent[MD5_DIGEST_SIZE];
	uint32_t count = get_le32(header + 0xC0);
	bool old = !get_le32(header + 0x08);
	const uint8_t *expected = header + 0xC4;
	uint8_t digest[MD5_DIGEST_SIZE];
	struct md5_ctx sum;

	if (!count || count > KDZ_CHUNKS_MAX)
		return damaged(kdz, "it must have from 1 to 16384 chunks");
	kdz->chunks = calloc(count, sizeof(*kdz->chunks));
	if (!kdz->chunks)
		return log_fail(-ENOMEM, "out of memory");
	md5_init(&sum);
	while (kdz->chunk_count < count)
		if (read_chunk(kdz, span, old, &sum) < 0)
			return -EBADMSG;
	md5_digest(&sum, sizeof(digest), digest);
	hex_encode(digest, sizeof(digest), kdz->id, false);
	if (old && !memcmp(expected, absent, sizeof(absent)))
		return 0;
	return memcmp(expected, digest, sizeof(digest)) != 0
		       ? damaged(kdz, "the MD5 sum of its chunk headers is wrong")
		       : 0;
}

int kdz_open(struct kdz *kdz, int fd, uint64_t size, const char *path)
{
	struct span span = { 0, size };
	uint8_t header[DZ_HEADER_SIZE] = { 0 };

	*kdz = (struct kdz){ .fd = fd, .path = path };
	if (find_dz(kdz, &span) < 0 || take(kdz, &span, header, sizeof(header)) < 0)
		return -EBADMSG;
	if (get_le32(header) != DZ_MAGIC)
		return damaged(kdz, "its DZ has the wrong magic number");
	if (get_le32(header + 0x04) != 2 || get_le32(header + 0x08) > 1)
		return log_fail(-ENOTSUP, "%s has DZ version %u.%u; only 2.0 and 2.1 are known",
				path, get_le32(header + 0x04), get_le32(header + 0x08));
	copy_text(kdz->model, sizeof(kdz->model), header + 0x10);
	copy_text(kdz->firmware, sizeof(kdz->firmware), header + 0x30);
	kdz->sector_size = get_le32(header + 0x151) ? 4096 : 512;
	kdz->rollback_version = get_le32(header + 0x155);
	if (read_chunks(kdz, &span, header) < 0)
		return -EBADMSG;
	return kdz_find_images(kdz);
}

void kdz_release(struct kdz *kdz)
{
	free(take_pointer(kdz->images));
	free(take_pointer(kdz->chunks));
}
