/* Decompresses a chunk in constant memory, and checks its size and sums. */
#include <errno.h>
#include <inttypes.h>
#include <nettle/md5.h>
#include <zlib.h>
#include <zstd.h>

#include "base/bytes.h"
#include "base/log.h"
#include "laf/host/image_file.h"
#include "laf/host/interrupt.h"
#include "laf/kdz/kdz.h"

#define BUFFER_SIZE (1 << 16)

struct unpacker {
	z_stream zlib;
	ZSTD_DCtx *zstd; /* NULL for zlib */
	ZSTD_inBuffer in;
	uint32_t packed_done;
	uint64_t done;
	bool ended;
	struct md5_ctx md5;
	uLong crc;
	const char *fault;
	uint8_t input[BUFFER_SIZE], output[BUFFER_SIZE];
};

static size_t step_zstd(struct unpacker *unpacker)
{
	ZSTD_outBuffer out = { unpacker->output, sizeof(unpacker->output) };
	size_t result = ZSTD_decompressStream(unpacker->zstd, &out, &unpacker->in);

	if (ZSTD_isError(result))
		unpacker->fault = ZSTD_getErrorName(result);
	unpacker->ended = !result;
	return out.pos;
}

static size_t step_zlib(struct unpacker *unpacker)
{
	z_stream *stream = &unpacker->zlib;

	stream->next_in = unpacker->input + unpacker->in.pos;
	stream->avail_in = (uInt)(unpacker->in.size - unpacker->in.pos);
	stream->next_out = unpacker->output;
	stream->avail_out = sizeof(unpacker->output);

	int result = inflate(stream, Z_NO_FLUSH);

	if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR)
		unpacker->fault = stream->msg ?: zError(result);
	unpacker->ended = result == Z_STREAM_END;
	unpacker->in.pos = unpacker->in.size - stream->avail_in;
	return sizeof(unpacker->output) - stream->avail_out;
}

static void refill(struct unpacker *unpacker, const struct kdz *kdz, const struct kdz_chunk *chunk)
{
	uint32_t length = MIN(chunk->packed_size - unpacker->packed_done, BUFFER_SIZE);
	int error = local_read(kdz->fd, chunk->file_offset + unpacker->packed_done, unpacker->input,
			       length);

	if (error)
		unpacker->fault = local_strerror(error);
	unpacker->in = (ZSTD_inBuffer){ unpacker->input, length };
	unpacker->packed_done += length;
}

/* Files spell the method in several ways, or not at all; the data itself always says. */
static bool start(struct unpacker *unpacker)
{
	md5_init(&unpacker->md5);
	if (get_le32(unpacker->input) != ZSTD_MAGICNUMBER)
		return inflateInit(&unpacker->zlib) == Z_OK;
	unpacker->zstd = ZSTD_createDCtx();
	return unpacker->zstd;
}

static int pump(struct unpacker *unpacker, const struct kdz *kdz, const struct kdz_chunk *chunk,
		uint64_t offset, kdz_sink_fn sink, void *context)
{
	/* zstd data may be several frames in a row. */
	while (!unpacker->fault &&
	       !(unpacker->ended && (!unpacker->zstd || unpacker->done == chunk->size))) {
		if (unpacker->in.pos == unpacker->in.size)
			refill(unpacker, kdz, chunk);

		bool starved = !unpacker->in.size;
		size_t length = unpacker->zstd ? step_zstd(unpacker) : step_zlib(unpacker);

		if (laf_interrupted())
			unpacker->fault = "interrupted";
		else if (length > chunk->size - unpacker->done)
			unpacker->fault = "it is longer than its header says";
		else if (starved && !length && !unpacker->ended)
			unpacker->fault = "its data is cut short";
		if (unpacker->fault)
			break;
		if (sink(context, offset + unpacker->done, unpacker->output, length) < 0)
			return -EIO;
		md5_update(&unpacker->md5, length, unpacker->output);
		unpacker->crc = crc32(unpacker->crc, unpacker->output, (uInt)length);
		unpacker->done += length;
	}
	return 0;
}

static const char *check(struct unpacker *unpacker, const struct kdz_chunk *chunk)
{
	uint8_t digest[MD5_DIGEST_SIZE];

	if (unpacker->fault)
		return unpacker->fault;
	if (unpacker->done != chunk->size)
		return "it is shorter than its header says";
	md5_digest(&unpacker->md5, sizeof(digest), digest);
	if (memcmp(digest, chunk->md5, sizeof(digest)) != 0)
		return "its MD5 sum is wrong";
	return chunk->crc && chunk->crc != unpacker->crc ? "its CRC-32 is wrong" : NULL;
}

int kdz_unpack_chunk(const struct kdz *kdz, const struct kdz_chunk *chunk, uint64_t offset,
		     kdz_sink_fn sink, void *context)
{
	struct unpacker unpacker = { 0 };

	refill(&unpacker, kdz, chunk);
	if (!start(&unpacker))
		return log_fail(-ENOMEM, "out of memory");

	int error = pump(&unpacker, kdz, chunk, offset, sink, context);
	const char *fault = error ? NULL : check(&unpacker, chunk);

	if (fault)
		error = log_fail(-EBADMSG,
				 "cannot unpack the chunk of %s at sector %" PRIu32 " in %s: %s",
				 chunk->partition, chunk->sector, kdz->path, fault);
	ZSTD_freeDCtx(unpacker.zstd);
	inflateEnd(&unpacker.zlib);
	return error;
}
