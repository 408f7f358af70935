/* It packs and unpacks on its own, and holds the server to the exact layout of a reply. */
#include "sim/fastrpc/apps_std.h"

#include <errno.h>
#include <sys/uio.h>

#include "base/bytes.h"
#include "base/cleanup.h"
#include "base/text.h"

#define FILE_MAX (64 << 20)

enum {
	FCLOSE = 3,
	FREAD,
	FWRITE,
	FOPEN_WITH_ENV = 19,
	OPENDIR = 26,
	CLOSEDIR,
	READDIR,
	STAT = 31,
	FRENAME = 33
};

#define WORDS(...)                                                               \
	{                                                                        \
		(uint32_t[]){ __VA_ARGS__ }, sizeof((uint32_t[]){ __VA_ARGS__ }) \
	}
#define SIZE(text) ((uint32_t)strlen(text) + 1)
#define TEXT(text)                         \
	{                                  \
		(void *)(text), SIZE(text) \
	}

static void pack(struct writer *out, uint32_t scalars, const struct iovec *buffers)
{
	for (size_t i = 0; i < FASTRPC_INPUTS(scalars) + FASTRPC_OUTPUTS(scalars); i++) {
		writer_le32(out, (uint32_t)buffers[i].iov_len);
		if (i < FASTRPC_INPUTS(scalars) && buffers[i].iov_len) {
			writer_zeros(out, -out->length % 8);
			writer_bytes(out, buffers[i].iov_base, buffers[i].iov_len);
		}
	}
}

static int unpack(const struct dsp_call *call, const struct iovec *outputs, size_t count)
{
	struct reader in = reader_from(call->reply, call->reply_length);

	for (size_t i = 0; i < count; i++) {
		if (reader_le32(&in) != outputs[i].iov_len)
			return -EPROTO;
		if (outputs[i].iov_len) {
			reader_bytes(&in, (in.left - call->reply_length) % 8);
			reader_copy(&in, outputs[i].iov_base, outputs[i].iov_len);
		}
	}
	return reader_ok(&in) && !reader_left(&in) ? 0 : -EPROTO;
}

/* The buffers are the inputs, then the outputs. */
static int invoke(struct apps_std *files, uint32_t scalars, const struct iovec *buffers)
{
	size_t size = 128;

	for (size_t i = 0; i < FASTRPC_INPUTS(scalars); i++)
		size += buffers[i].iov_len;

	autofree uint8_t *request = malloc(size);
	struct writer out = writer_from(request, size);

	if (!request)
		return -ENOMEM;
	pack(&out, scalars, buffers);

	struct dsp_call call = { files->handle, scalars, request, out.length };
	int error = dsp_call(files->dsp, &call);
	autofree uint8_t *reply = call.reply;

	if (!error)
		error = (int)(call.result & INT32_MAX);
	return error ?: unpack(&call, buffers + FASTRPC_INPUTS(scalars), FASTRPC_OUTPUTS(scalars));
}

int apps_std_open(struct apps_std *files, struct dsp *dsp)
{
	uint32_t results[2] = { 0 };
	char text[16];

	*files = (struct apps_std){ dsp, FASTRPC_REMOTECTL };

	int error = invoke(files, FASTRPC_REMOTECTL_OPEN,
			   (struct iovec[]){ WORDS(SIZE("apps_std"), sizeof(text)),
					     TEXT("apps_std"),
					     { results, sizeof(results) },
					     { text, sizeof(text) } });

	files->handle = results[0];
	return error ?: results[1] ? -EPROTO : 0;
}

/* Firmware names the libraries' search path even with an absolute name. */
static int open_file(struct apps_std *files, const char *path, const char *mode, uint32_t *file)
{
	const char *variable = "ADSP_LIBRARY_PATH";

	return invoke(files, FASTRPC_SCALARS(FOPEN_WITH_ENV, 5, 1),
		      (struct iovec[]){ WORDS(SIZE(variable), SIZE(";"), SIZE(path), SIZE(mode)),
					TEXT(variable),
					TEXT(";"),
					TEXT(path),
					TEXT(mode),
					{ file, sizeof(*file) } });
}

static int close_file(struct apps_std *files, uint32_t file, int error)
{
	int closing = invoke(files, FASTRPC_SCALARS(FCLOSE, 1, 0), (struct iovec[]){ WORDS(file) });

	return error ?: closing;
}

static int read_to_end(struct apps_std *files, uint32_t file, size_t block, char **text,
		       size_t *length)
{
	enum {
		COUNT,
		AT_END
	};
	uint32_t results[2] = { 0 };

	for (*length = 0; !results[AT_END]; *length += results[COUNT]) {
		char *grown = *length < FILE_MAX ? realloc(*text, *length + block + 1) : NULL;

		if (!grown)
			return -ENOMEM;
		*text = grown;

		int error = invoke(files, FASTRPC_SCALARS(FREAD, 1, 2),
				   (struct iovec[]){ WORDS(file, (uint32_t)block),
						     { results, sizeof(results) },
						     { grown + *length, block } });

		if (error || results[COUNT] > block || (!results[COUNT] && !results[AT_END]))
			return error ?: -EPROTO;
	}
	(*text)[*length] = '\0';
	return 0;
}

int apps_std_read(struct apps_std *files, const char *path, size_t block, char **text,
		  size_t *length)
{
	uint32_t file = 0;

	return open_file(files, path, "r", &file)
		       ?: close_file(files, file, read_to_end(files, file, block, text, length));
}

int apps_std_write(struct apps_std *files, const char *path, const void *data, size_t length)
{
	uint32_t file = 0, results[2] = { 0 };
	int error = open_file(files, path, "w", &file);

	if (error)
		return error;
	error = invoke(files, FASTRPC_SCALARS(FWRITE, 2, 1),
		       (struct iovec[]){ WORDS(file, (uint32_t)length),
					 { (void *)data, length },
					 { results, sizeof(results) } });
	return close_file(files, file, error ?: results[0] == length ? 0 : -EPROTO);
}

int apps_std_size(struct apps_std *files, const char *path, uint64_t *size)
{
	uint8_t status[96] = { 0 };
	int error =
		invoke(files, FASTRPC_SCALARS(STAT, 2, 1),
		       (struct iovec[]){
			       WORDS(STAT, SIZE(path)), TEXT(path), { status, sizeof(status) } });

	*size = get_le64(status + 40);
	return error;
}

int apps_std_rename(struct apps_std *files, const char *from, const char *to)
{
	return invoke(
		files, FASTRPC_SCALARS(FASTRPC_METHOD_ESCAPE, 3, 0),
		(struct iovec[]){ WORDS(FRENAME, SIZE(from), SIZE(to)), TEXT(from), TEXT(to) });
}

int apps_std_open_directory(struct apps_std *files, const char *path, uint64_t *directory)
{
	return invoke(files, FASTRPC_SCALARS(OPENDIR, 2, 1),
		      (struct iovec[]){ WORDS(SIZE(path)), TEXT(path), { directory, 8 } });
}

int apps_std_next_name(struct apps_std *files, uint64_t directory,
		       char name[static APPS_STD_NAME_SIZE])
{
	uint8_t entry[264] = { 0 };
	int error = invoke(files, FASTRPC_SCALARS(READDIR, 1, 1),
			   (struct iovec[]){ { &directory, 8 }, { entry, sizeof(entry) } });

	*name = '\0';
	if (error)
		return error;
	if (get_le32(entry + 260))
		return invoke(files, FASTRPC_SCALARS(CLOSEDIR, 1, 0),
			      (struct iovec[]){ { &directory, 8 } });
	text_format(name, APPS_STD_NAME_SIZE, "%.255s", (const char *)entry + 4);
	return 0;
}
