#include "sensors/recording/bundle.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <strings.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "sensors/recording/gzip_input.h"

#define FOLDER_DEPTH 2
#define ZIP_MARK "PK\3\4"

struct bundle {
	enum {
		BUNDLE_FILE,
		BUNDLE_PIPE,
		BUNDLE_FOLDER,
		BUNDLE_ZIP
	} kind;
	char name[PATH_MAX], path[PATH_MAX];
	struct zip_entry *files;
	size_t count, entries;

	struct gzFile_s *pipe;
	int kept_fd;
	off_t kept_bytes;
	bool keeping;
};

struct bundle_stream {
	struct bundle *bundle;
	struct gzFile_s *file;
	void *zip;
	off_t offset; /* in a pipe */
};

static const char *base_name(const char *path)
{
	for (const char *at = path; *at; at++)
		if (*at == '/' || *at == '\\')
			path = at + 1;
	return path;
}

/* macOS adds a hidden twin of each file to an archive. */
static bool may_hold_table(const char *name)
{
	static const char *const endings[] = { ".csv", ".tsv", ".txt", ".dat", ".log", ".gz" };
	const char *ending = strrchr(name, '.');

	for (size_t i = 0; ending && i < ARRAY_SIZE(endings); i++)
		if (!strcasecmp(ending, endings[i]))
			return *base_name(name) != '.';
	return false;
}

static int add_file(void *data, const struct zip_entry *entry)
{
	struct bundle *bundle = data;

	if (++bundle->entries > BUNDLE_MAX_ENTRIES)
		return -E2BIG;
	if (!may_hold_table(entry->name))
		return 0;
	if (bundle->count == BUNDLE_MAX_FILES)
		return -E2BIG;

	struct zip_entry *files = realloc(bundle->files, (bundle->count + 1) * sizeof(*files));

	if (!files)
		return -ENOMEM;
	bundle->files = files;
	files[bundle->count++] = *entry;
	return 0;
}

/* NOLINTNEXTLINE(misc-no-recursion): FOLDER_DEPTH bounds it */
static int list_folder(struct bundle *bundle, const char *prefix, int depth)
{
	char path[PATH_MAX];
	DIR *folder = text_format(path, sizeof(path), "%s/%s", bundle->path, prefix) ? opendir(path)
										     : NULL;
	int result = folder || depth ? 0 : -errno;

	for (struct dirent *item; folder && !result && (item = readdir(folder));) {
		struct zip_entry entry = { 0 };
		struct stat about;

		if (*item->d_name == '.' || fstatat(dirfd(folder), item->d_name, &about, 0) ||
		    !text_format(entry.name, sizeof(entry.name), "%s%s%s", prefix, item->d_name,
				 S_ISDIR(about.st_mode) ? "/" : ""))
			continue;
		if (S_ISREG(about.st_mode) || S_ISDIR(about.st_mode))
			result = add_file(bundle, &entry);
		if (!result && S_ISDIR(about.st_mode) && depth < FOLDER_DEPTH)
			result = list_folder(bundle, entry.name, depth + 1);
	}
	if (folder)
		closedir(folder);
	return result;
}

static ssize_t read_pipe(struct bundle *bundle, void *buffer, size_t size)
{
	ssize_t length = gzip_input_read(bundle->pipe, buffer, size);

	if (length <= 0 || !bundle->keeping)
		return length;
	if (bundle->kept_bytes + length > (off_t)BUNDLE_MAX_KEPT_MIB << 20)
		return -EFBIG;
	bundle->kept_bytes += length;
	return fd_write_all(bundle->kept_fd, buffer, (size_t)length) ?: length;
}

static bool is_zip(int fd)
{
	char mark[sizeof(ZIP_MARK) - 1];

	return pread(fd, mark, sizeof(mark), 0) == sizeof(mark) &&
	       !memcmp(mark, ZIP_MARK, sizeof(mark));
}

static int open_pipe(struct bundle *bundle)
{
	char buffer[4096];
	ssize_t length = gzip_input_open(bundle->path, &bundle->pipe);

	if (length)
		return (int)length;
	bundle->kept_fd = memfd_create("recording", MFD_CLOEXEC);
	if (bundle->kept_fd < 0)
		return -errno;
	bundle->kind = BUNDLE_PIPE;
	bundle->keeping = true;
	length = read_pipe(bundle, buffer, sizeof(buffer));
	if (!is_zip(bundle->kept_fd))
		return 0;

	/* An archive has its directory at the end. */
	while (length > 0)
		length = read_pipe(bundle, buffer, sizeof(buffer));
	bundle->kind = BUNDLE_ZIP;
	text_format(bundle->path, sizeof(bundle->path), "/proc/self/fd/%d", bundle->kept_fd);
	return (int)length;
}

static int find_kind(struct bundle *bundle)
{
	struct stat about = { 0 };

	if (strcmp(bundle->path, "-") != 0 && stat(bundle->path, &about))
		return -errno;
	if (S_ISDIR(about.st_mode)) {
		bundle->kind = BUNDLE_FOLDER;
		return 0;
	}
	if (!S_ISREG(about.st_mode))
		return open_pipe(bundle);

	autoclose int fd = open(bundle->path, O_RDONLY | O_CLOEXEC);

	if (fd < 0)
		return -errno;
	bundle->kind = is_zip(fd) ? BUNDLE_ZIP : BUNDLE_FILE;
	return 0;
}

static int compare_names(const void *a, const void *b)
{
	return strcmp(((const struct zip_entry *)a)->name, ((const struct zip_entry *)b)->name);
}

static int list_files(struct bundle *bundle)
{
	int result = find_kind(bundle);

	if (!result && bundle->kind == BUNDLE_FOLDER)
		result = list_folder(bundle, "", 0);
	else if (!result && bundle->kind == BUNDLE_ZIP)
		result = zip_input_list(bundle->path, add_file, bundle);

	if (result == -E2BIG)
		return log_fail(result,
				"%s has over %d text files or %d files in all\n"
				"Give the folder of one recording.",
				bundle->name, BUNDLE_MAX_FILES, BUNDLE_MAX_ENTRIES);
	if (result == -EBADMSG)
		return log_fail(result,
				"%s is a damaged or truncated zip archive\n"
				"Save the recording as CSV, or export it again.",
				bundle->name);
	if (result)
		return log_fail(result, "cannot open %s: %s", bundle->name, strerror(-result));
	if (bundle_is_collection(bundle) && !bundle->count)
		return log_fail(-ENOENT, "%s is a %s without CSV files\nSave the recording as CSV.",
				bundle->name,
				bundle->kind == BUNDLE_ZIP ? "spreadsheet or archive"
							   : "directory");
	if (bundle->count)
		qsort(bundle->files, bundle->count, sizeof(*bundle->files), compare_names);
	return 0;
}

int bundle_open(const char *path, struct bundle **bundle)
{
	struct bundle *opened = calloc(1, sizeof(*opened));

	if (!opened)
		return log_fail(-ENOMEM, "out of memory");
	opened->kept_fd = -1;
	text_copy(opened->path, sizeof(opened->path), path);
	text_copy(opened->name, sizeof(opened->name), strcmp(path, "-") ? path : "standard input");
	for (size_t end = strlen(opened->name); end > 1 && opened->name[end - 1] == '/'; end--)
		opened->name[end - 1] = '\0';

	int result = list_files(opened);

	if (result)
		bundle_close(opened);
	else
		*bundle = opened;
	return result;
}

void bundle_close(struct bundle *bundle)
{
	if (!bundle)
		return;
	gzip_input_close(bundle->pipe);
	close_fd(&bundle->kept_fd);
	free(bundle->files);
	free(bundle);
}

const char *bundle_name(const struct bundle *bundle)
{
	return bundle->name;
}

bool bundle_is_collection(const struct bundle *bundle)
{
	return bundle->kind == BUNDLE_FOLDER || bundle->kind == BUNDLE_ZIP;
}

size_t bundle_count(const struct bundle *bundle)
{
	return bundle_is_collection(bundle) ? bundle->count : 1;
}

const char *bundle_file_name(const struct bundle *bundle, size_t file)
{
	return bundle_is_collection(bundle) ? bundle->files[file].name : bundle->name;
}

const char *bundle_base_name(const struct bundle *bundle, size_t file)
{
	return base_name(bundle_file_name(bundle, file));
}

void bundle_stop_keeping(struct bundle *bundle)
{
	bundle->keeping = false;
}

int bundle_stream_open(struct bundle *bundle, size_t file, struct bundle_stream **stream)
{
	struct bundle_stream *opened = calloc(1, sizeof(*opened));
	char path[PATH_MAX];
	int result = 0;

	if (!opened)
		return -ENOMEM;
	opened->bundle = bundle;
	if (bundle->kind == BUNDLE_ZIP)
		result = zip_input_open(bundle->path, &bundle->files[file], &opened->zip);
	else if (bundle->kind == BUNDLE_FILE)
		result = gzip_input_open(bundle->path, &opened->file);
	else if (bundle->kind == BUNDLE_FOLDER)
		result = text_format(path, sizeof(path), "%s/%s", bundle->path,
				     bundle->files[file].name)
				 ? gzip_input_open(path, &opened->file)
				 : -ENAMETOOLONG;
	if (result)
		free(opened);
	else
		*stream = opened;
	return result;
}

void bundle_stream_close(struct bundle_stream *stream)
{
	if (!stream)
		return;
	gzip_input_close(stream->file);
	zip_input_close(stream->zip);
	free(stream);
}

ssize_t bundle_stream_read(void *data, void *buffer, size_t size)
{
	struct bundle_stream *stream = data;
	struct bundle *bundle = stream->bundle;
	ssize_t length;

	if (stream->file)
		return gzip_input_read(stream->file, buffer, size);
	if (stream->zip)
		return zip_input_read(stream->zip, buffer, size);
	if (stream->offset < bundle->kept_bytes) {
		length = pread(bundle->kept_fd, buffer, size, stream->offset);
		if (length < 0)
			return -errno;
	} else {
		length = read_pipe(bundle, buffer, size);
	}
	if (length > 0)
		stream->offset = MIN(stream->offset + length, bundle->kept_bytes);
	return length;
}
