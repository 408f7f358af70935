#include "fastrpc/stream.h"

#include <errno.h>
#include <string.h>
#include <sys/sendfile.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "fastrpc/overlay.h"

static int refuse_size(struct fastrpc_stream *stream)
{
	log_limited("refused the DSP to make %s larger than %d MiB", stream->place.path,
		    OVERLAY_FILE_MAX >> 20);
	stream->failed = true;
	return -EFBIG;
}

static int open_copy(struct fastrpc_stream *stream, const char *mode)
{
	struct fastrpc_node old = { .fd = -1 };
	int error = tree_check_writable(stream->tree, &stream->place);

	if (error)
		return error;
	error = tree_open(stream->tree, &stream->place, &old);

	autoclose int old_fd = error ? -1 : old.fd;

	if (error && (error != -ENOENT || *mode == 'r'))
		return error;
	if (!error && strchr(mode, 'x'))
		return -EEXIST;
	stream->changed = error || *mode == 'w';
	stream->size = stream->changed ? 0 : old.size;
	if (stream->size > OVERLAY_FILE_MAX)
		return refuse_size(stream);

	autoclose int fd = memory_file("", 0);

	if (fd >= 0 && stream->size &&
	    sendfile(fd, old_fd, &(off_t){ 0 }, (size_t)stream->size) != (ssize_t)stream->size)
		return -EIO;
	stream->fd = take_fd(&fd);
	return MIN(stream->fd, 0);
}

int stream_open(struct fastrpc_stream *stream, struct tree *tree, const struct place *place,
		const char *mode)
{
	bool both = strchr(mode, '+');
	struct fastrpc_node node;

	if (!*mode || !strchr("rwa", *mode))
		return -EINVAL;
	*stream = (struct fastrpc_stream){ tree,
					   *place,
					   -1,
					   .readable = both || *mode == 'r',
					   .writable = both || *mode != 'r',
					   .appends = *mode == 'a' };
	if (stream->writable)
		return open_copy(stream, mode);

	int error = tree_open(tree, place, &node);

	/* As with C's fopen, a directory opens, and only reading it fails. */
	if (error)
		return error;
	stream->fd = node.fd;
	stream->size = node.size;
	return 0;
}

void stream_discard(struct fastrpc_stream *stream)
{
	close_fd(&stream->fd);
}

static int fail(struct fastrpc_stream *stream, int error)
{
	stream->failed = true;
	return error;
}

ssize_t stream_read(struct fastrpc_stream *stream, void *buffer, size_t size)
{
	if (!stream->readable)
		return fail(stream, -EBADF);
	if (stream->fd < 0)
		return fail(stream, -EISDIR);

	ssize_t length = pread(stream->fd, buffer, size, (off_t)stream->position);

	if (length < 0)
		return fail(stream, -errno);
	stream->position += (size_t)length;
	stream->at_end |= (size_t)length < size;
	return length;
}

int stream_write(struct fastrpc_stream *stream, const void *data, size_t length)
{
	uint64_t start = stream->appends ? stream->size : stream->position;

	if (!stream->writable)
		return fail(stream, -EBADF);
	if (!length)
		return 0;
	if (start + length > OVERLAY_FILE_MAX)
		return refuse_size(stream);
	if (pwrite(stream->fd, data, length, (off_t)start) != (ssize_t)length)
		return fail(stream, -ENOMEM);
	stream->position = start + length;
	stream->size = MAX(stream->size, stream->position);
	stream->changed = true;
	return 0;
}

/* The DSP's positions are 32 bits wide. */
int stream_seek(struct fastrpc_stream *stream, int64_t position)
{
	if (position < 0 || position > INT32_MAX)
		return -EINVAL;
	stream->position = (uint64_t)position;
	stream->at_end = false;
	return 0;
}

int stream_truncate(struct fastrpc_stream *stream, uint64_t size)
{
	if (!stream->writable)
		return -EBADF;
	if (size > OVERLAY_FILE_MAX)
		return refuse_size(stream);
	if (ftruncate(stream->fd, (off_t)size) < 0)
		return -errno;
	stream->size = size;
	stream->changed = true;
	return 0;
}

int stream_flush(struct fastrpc_stream *stream)
{
	if (!stream->changed || stream->removed)
		return 0;

	int error = tree_write(stream->tree, &stream->place, stream->fd);

	stream->changed = error != 0;
	return error ? fail(stream, error) : 0;
}
