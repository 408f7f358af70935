/* The methods of apps_std that open a file or work on an open one. */
#include <errno.h>

#include "base/log.h"
#include "fastrpc/methods.h"

#define POSITION_SIZE 8

struct open_file *server_find_file(struct fastrpc_server *server, uint64_t handle)
{
	for (size_t i = 0; handle && i < OPEN_FILES_MAX; i++)
		if (server->files[i].handle == handle)
			return &server->files[i];
	return NULL;
}

int server_resolve(struct fastrpc_server *server, const char *name, const char *variable,
		   struct place *place)
{
	int error = tree_resolve(server->tree, name, variable, server->domain, place);

	for (struct open_file *file = server->files; file < server->files + OPEN_FILES_MAX; file++)
		if (!error && file->handle && !strcmp(file->stream.place.path, place->path))
			stream_flush(&file->stream);
	return error;
}

static int open_named(struct fastrpc_server *server, struct fastrpc_call *call,
		      const char *variable, const char *name, const char *mode)
{
	struct open_file *file = server->files;
	struct place place;
	int error = server_resolve(server, name, variable, &place);

	if (error)
		return error;
	while (file->handle) {
		if (++file < server->files + OPEN_FILES_MAX)
			continue;
		log_limited("refused the DSP to open %s: it has %d files open", place.path,
			    OPEN_FILES_MAX);
		return -EMFILE;
	}
	error = stream_open(&file->stream, server->tree, &place, mode);
	if (error) {
		tree_explain(server->tree, name, &place, error);
		return error;
	}
	file->handle = server_next_handle(server);
	writer_le32(&call->results, file->handle);
	return 0;
}

static int open_plain(struct fastrpc_server *server, struct fastrpc_call *call)
{
	return open_named(server, call, NULL, call->texts[0], call->texts[1]);
}

/* The second text would separate the variable's directories, and here it has only one. */
static int open_searching(struct fastrpc_server *server, struct fastrpc_call *call)
{
	return open_named(server, call, call->texts[0], call->texts[2], call->texts[3]);
}

static int close_file(struct open_file *file, struct fastrpc_call *call)
{
	int error = stream_flush(&file->stream);

	stream_discard(&file->stream);
	file->handle = 0;
	return error;
}

static int reopen(struct fastrpc_server *server, struct fastrpc_call *call)
{
	struct open_file *file = server_find_file(server, call->numbers[0]);

	return (file ? close_file(file, call) : -EBADF) ?: open_plain(server, call);
}

static int flush(struct open_file *file, struct fastrpc_call *call)
{
	return stream_flush(&file->stream);
}

static int read_data(struct open_file *file, struct fastrpc_call *call)
{
	ssize_t length = stream_read(&file->stream, call->buffer.data, call->buffer.capacity);

	writer_le32(&call->results, (uint32_t)length);
	writer_le32(&call->results, file->stream.at_end);
	return (int)MIN(length, 0);
}

static int read_line(struct open_file *file, struct fastrpc_call *call)
{
	struct fastrpc_stream *stream = &file->stream;
	uint8_t *line = call->buffer.data;
	size_t size = call->buffer.capacity;
	ssize_t length = size ? stream_read(stream, line, size - 1) : -EINVAL;

	if (length < 0)
		return (int)length;

	uint8_t *end = memchr(line, '\n', (size_t)length);

	if (end) {
		size_t surplus = (size_t)(line + length - end - 1);

		stream->position -= surplus;
		stream->at_end = false;
		memset(end + 1, 0, surplus);
	}

	/* The flag says that there is no line, so a last one without its end is not lost. */
	writer_le32(&call->results, !length && stream->at_end);
	return 0;
}

static int write_data(struct open_file *file, struct fastrpc_call *call)
{
	writer_le32(&call->results, (uint32_t)call->data.left);
	return stream_write(&file->stream, call->data.at, call->data.left);
}

static int get_position(struct open_file *file, struct fastrpc_call *call)
{
	writer_le32(&call->results, POSITION_SIZE);
	writer_le64(&call->buffer, file->stream.position);
	return 0;
}

static int set_position(struct open_file *file, struct fastrpc_call *call)
{
	int64_t position = (int64_t)reader_le64(&call->data);

	return reader_ok(&call->data) ? stream_seek(&file->stream, position) : -EINVAL;
}

static int tell(struct open_file *file, struct fastrpc_call *call)
{
	writer_le32(&call->results, (uint32_t)file->stream.position);
	return 0;
}

static int seek(struct open_file *file, struct fastrpc_call *call)
{
	const uint64_t origins[] = { 0, file->stream.position, file->stream.size };

	if (call->numbers[2] >= ARRAY_SIZE(origins))
		return -EINVAL;
	return stream_seek(&file->stream,
			   (int64_t)origins[call->numbers[2]] + (int32_t)call->numbers[1]);
}

static int measure(struct open_file *file, struct fastrpc_call *call)
{
	writer_le64(&call->results, file->stream.size);
	return 0;
}

static int clear_flags(struct open_file *file, struct fastrpc_call *call)
{
	file->stream.at_end = file->stream.failed = false;
	return 0;
}

static int rewind_file(struct open_file *file, struct fastrpc_call *call)
{
	file->stream.position = 0;
	return clear_flags(file, call);
}

static int is_at_end(struct open_file *file, struct fastrpc_call *call)
{
	writer_le32(&call->results, file->stream.at_end);
	return 0;
}

static int has_failed(struct open_file *file, struct fastrpc_call *call)
{
	writer_le32(&call->results, file->stream.failed);
	return 0;
}

static int truncate_file(struct open_file *file, struct fastrpc_call *call)
{
	return stream_truncate(&file->stream, call->numbers[1]);
}

/* Nothing open documents these. SM7635 firmware is known to go on after a success with zeros. */
static int succeed(struct fastrpc_server *server, struct fastrpc_call *call)
{
	return 0;
}

const struct method apps_std_file_methods[] = {
	{ 0, "fopen", "ss", 4, open_plain },
	{ 1, "freopen", "wss", 4, reopen },
	{ 2, "fflush", "w", 0, .run_on_file = flush },
	{ 3, "fclose", "w", 0, .run_on_file = close_file },
	{ 4, "fread", "wb", 8, .run_on_file = read_data },
	{ 5, "fwrite", "wd", 8, .run_on_file = write_data },
	{ 6, "fgetpos", "wb", 4, .run_on_file = get_position },
	{ 7, "fsetpos", "wd", 0, .run_on_file = set_position },
	{ 8, "ftell", "w", 4, .run_on_file = tell },
	{ 9, "fseek", "www", 0, .run_on_file = seek },
	{ 10, "flen", "w", 8, .run_on_file = measure },
	{ 11, "rewind", "w", 0, .run_on_file = rewind_file },
	{ 12, "feof", "w", 4, .run_on_file = is_at_end },
	{ 13, "ferror", "w", 4, .run_on_file = has_failed },
	{ 14, "clearerr", "w", 0, .run_on_file = clear_flags },
	{ 19, "fopen_with_env", "ssss", 4, open_searching },
	{ 20, "fgets", "wb", 4, .run_on_file = read_line },
	{ 23, "fsync", "w", 0, .run_on_file = flush },
	{ 32, "ftrunc", "ww", 0, .run_on_file = truncate_file },
	{ 35, "fclose_fd", NULL, 0, succeed },
	{ 36, "fopen_with_env_fd", NULL, 0, succeed },
	{ 0 },
};
