/* Decompresses chunks in constant memory, and checks their sizes and sums. */
#include <errno.h>
#include <inttypes.h>
#include <nettle/md5.h>
#include <stdlib.h>
#include <zlib.h>
#include <zstd.h>

#include "base/bytes.h"
#include "base/log.h"
#include "laf/host/image_file.h"
#include "laf/host/interrupt.h"
#include "laf/kdz/kdz.h"

#define BUFFER_SIZE (1 << 16)

struct kdz_reader {
	const struct kdz_chunk *chunk; /* that is being unpacked */
	z_stream zlib;
	ZSTD_DCtx *zstd; /* NULL for zlib */
	ZSTD_inBuffer in;
	uint32_t packed_done;
	uint64_t done;
	bool ended;
	struct md5_ctx md5;
	uLong crc;
	const char *fault;

	/* From here on, the members last from one chunk to the next. */
	const struct kdz *kdz;
	uint8_t input[BUFFER_SIZE];
};

static size_t step_zstd(struct kdz_reader *reader, ZSTD_outBuffer out)
{
	size_t result = ZSTD_decompressStream(reader->zstd, &out, &reader->in);

	if (ZSTD_isError(result))
		reader->fault = ZSTD_getErrorName(result);
	reader->ended = !result;
	return out.pos;
}

static size_t step_zlib(struct kdz_reader *reader, uint8_t *out, size_t length)
{
	z_stream *stream = &reader->zlib;

	stream->next_in = reader->input + reader->in.pos;
	stream->avail_in = (uInt)(reader->in.size - reader->in.pos);
	stream->next_out = out;
	stream->avail_out = (uInt)length;

	int result = inflate(stream, Z_NO_FLUSH);

	if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR)
		reader->fault = stream->msg ?: zError(result);
	reader->ended = result == Z_STREAM_END;
	reader->in.pos = reader->in.size - stream->avail_in;
	return length - stream->avail_out;
}

static void refill(struct kdz_reader *reader)
{
	const struct kdz_chunk *chunk = reader->chunk;
	uint32_t length = MIN(chunk->packed_size - reader->packed_done, BUFFER_SIZE);
	int error = local_read(reader->kdz->fd, chunk->file_offset + reader->packed_done,
			       reader->input, length);

	if (error)
		reader->fault = local_strerror(error);
	reader->in = (ZSTD_inBuffer){ reader->input, error ? 0 : length };
	reader->packed_done += length;
}

static size_t step(struct kdz_reader *reader, uint8_t *out, size_t length)
{
	if (reader->in.pos == reader->in.size)
		refill(reader);
	if (reader->fault)
		return 0;

	bool starved = !reader->in.size;
	size_t count = reader->zstd ? step_zstd(reader, (ZSTD_outBuffer){ out, length })
				    : step_zlib(reader, out, length);

	if (laf_interrupted())
		reader->fault = "interrupted";
	else if (starved && !count && !reader->ended)
		reader->fault = "its data is cut short";
	return count;
}

static void stop(struct kdz_reader *reader)
{
	ZSTD_freeDCtx(reader->zstd);
	inflateEnd(&reader->zlib);
	memset(reader, 0, offsetof(struct kdz_reader, kdz));
}

/* Files spell the method in several ways, or not at all; the data itself always says. */
static void start(struct kdz_reader *reader, const struct kdz_chunk *chunk)
{
	stop(reader);
	reader->chunk = chunk;
	md5_init(&reader->md5);
	refill(reader);

	bool is_zstd = reader->in.size >= 4 && get_le32(reader->input) == ZSTD_MAGICNUMBER;

	reader->zstd = is_zstd ? ZSTD_createDCtx() : NULL;
	if (is_zstd ? !reader->zstd : inflateInit(&reader->zlib) != Z_OK)
		reader->fault = "out of memory";
}

static void unpack(struct kdz_reader *reader, uint8_t *out, size_t length)
{
	while (length && !reader->fault) {
		size_t count = step(reader, out, length);

		md5_update(&reader->md5, count, out);
		reader->crc = crc32(reader->crc, out, (uInt)count);
		reader->done += count;
		out += count;
		length -= count;
		/* zstd data may be several frames in a row. */
		if (length && reader->ended && !reader->zstd)
			reader->fault = "it is shorter than its header says";
	}
}

static const char *check_end(struct kdz_reader *reader)
{
	const struct kdz_chunk *chunk = reader->chunk;
	uint8_t digest[MD5_DIGEST_SIZE];

	while (!reader->ended && !reader->fault)
		if (step(reader, digest, 1))
			return "it is longer than its header says";
	if (reader->fault)
		return reader->fault;
	md5_digest(&reader->md5, sizeof(digest), digest);
	if (memcmp(digest, chunk->md5, sizeof(digest)) != 0)
		return "its MD5 sum is wrong";
	return chunk->crc && chunk->crc != reader->crc ? "its CRC-32 is wrong" : NULL;
}

int kdz_read_chunk(struct kdz_reader *reader, const struct kdz_chunk *chunk, uint64_t offset,
		   uint8_t *out, size_t length)
{
	uint8_t passed[BUFFER_SIZE / 4];

	if (reader->chunk != chunk || offset < reader->done)
		start(reader, chunk);
	while (reader->done < offset && !reader->fault)
		unpack(reader, passed, (size_t)MIN(offset - reader->done, sizeof(passed)));
	unpack(reader, out, length);

	bool through = !reader->fault && reader->done == chunk->size;
	const char *fault = through ? check_end(reader) : reader->fault;

	if (fault)
		log_error("cannot unpack the chunk of %s at sector %" PRIu32 " in %s: %s",
			  chunk->partition, chunk->sector, reader->kdz->path, fault);
	if (fault || through)
		stop(reader);
	return fault ? -EBADMSG : 0;
}

int kdz_read_image(struct kdz_reader *reader, const struct kdz_image *image, uint64_t offset,
		   uint8_t *out, size_t length)
{
	memset(out, 0, length);
	for (size_t i = 0; i < image->chunk_count; i++) {
		const struct kdz_chunk *chunk = &image->chunks[i];
		uint64_t start = kdz_chunk_offset(reader->kdz, image, chunk);
		uint64_t from = MAX(start, offset), to = MIN(start + chunk->size, offset + length);

		if (start >= offset + length)
			break;
		if (from < to && kdz_read_chunk(reader, chunk, from - start, out + (from - offset),
						(size_t)(to - from)) < 0)
			return -EBADMSG;
	}
	return 0;
}

struct kdz_reader *kdz_reader_new(const struct kdz *kdz)
{
	struct kdz_reader *reader = calloc(1, sizeof(*reader));

	if (reader)
		reader->kdz = kdz;
	return reader;
}

void kdz_reader_free(struct kdz_reader *reader)
{
	if (reader)
		stop(reader);
	free(reader);
}
