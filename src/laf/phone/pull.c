#include "laf/phone/pull.h"

#include <errno.h>
#include <string.h>

#include "base/log.h"
#include "base/text.h"
#include "laf/host/interrupt.h"
#include "laf/host/progress.h"
#include "laf/phone/file.h"
#include "laf/phone/shell.h"

#define DIGITS "0123456789"

static bool is_date(const char *word, size_t length)
{
	static const char months[] = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec ";

	if (length == 3)
		return memmem(months, sizeof(months), word, 4) != NULL;
	return length == 10 && strspn(word, DIGITS) == 4 && word[4] == '-' && word[7] == '-';
}

/* The columns vary, but in all of them the size is the fourth or fifth, just before the date. */
int pull_parse_size(const char *line, uint64_t *size)
{
	const char *previous = line;

	for (int column = 0; column <= 5; column++) {
		size_t length = strcspn(line, " \n"), digits = strspn(previous, DIGITS);
		char number[20];
		int64_t value;

		if (column >= 4 && is_date(line, length) && previous[digits] == ' ' &&
		    text_format(number, sizeof(number), "%.*s", (int)digits, previous) &&
		    !text_to_int(number, 0, INT64_MAX, &value)) {
			*size = (uint64_t)value;
			return 0;
		}
		previous = line;
		line += length + strspn(line + length, " ");
	}
	return -EBADMSG;
}

/* The kernel makes up the sizes of what lies there. /d is Android's link into /sys. */
static bool has_false_size(const char *path)
{
	static const char *const roots[] = { "proc/", "sys/", "dev/", "d/", "acct/", "config/" };

	while (*path == '/' || text_after(path, "./"))
		path++;
	for (size_t i = 0; i < ARRAY_SIZE(roots); i++)
		if (text_after(path, roots[i]))
			return true;
	return false;
}

static int measure(struct laf_session *session, const char *path, uint64_t *size)
{
	const char *const words[] = { "ls", "-ld", path, NULL };
	struct laf_frame reply;
	char line[1024];

	if (*path != '/' || strstr(path, "/../"))
		return log_fail(-EINVAL,
				"the path on the phone must begin with / and hold no '..'");
	if (has_false_size(path))
		return log_fail(
			-EINVAL,
			"%s has no true size, and reading past its end would hang the phone\n"
			"Use 'handset laf exec cat PATH' for text, or 'read' for a partition.",
			path);
	if (shell_run_words(session, words, &reply) < 0)
		return log_fail(-EIO, "%s is not read, because its size is unknown", path);
	text_format(line, sizeof(line), "%.*s", (int)reply.length, (const char *)reply.body);
	if (!*text_trim(line) || strstr(line, "No such file"))
		return log_fail(-ENOENT, "the phone has no file %s", path);
	if (*line != '-' || pull_parse_size(line, size) < 0)
		return log_fail(-EINVAL, "%s is not a regular file of known size: %s", path, line);
	return 0;
}

/*
 * Offsets count 512 or 4096 bytes. In a file of more than one chunk, 4096 bytes at offset 1 exist
 * either way, and show which. If they look alike, the kind of storage tells.
 */
static int find_unit(struct remote *file)
{
	uint8_t start[2 * UFS_SECTOR];
	const uint8_t *data;
	int error = remote_read(file, 0, sizeof(start), &data);

	if (error)
		return error;
	memcpy(start, data, sizeof(start));
	error = remote_read(file, EMMC_SECTOR, UFS_SECTOR, &data);
	if (error)
		return error;

	bool small = !memcmp(data, start + EMMC_SECTOR, UFS_SECTOR);
	bool large = !memcmp(data, start + UFS_SECTOR, UFS_SECTOR);

	if (small && large)
		return remote_infer_sector_size(file);
	file->sector_size = large ? UFS_SECTOR : EMMC_SECTOR;
	return small || large ? 0 : -EPROTO;
}

static int copy(struct remote *file, const char *path, struct laf_output *output,
		struct laf_progress *progress)
{
	int error = file->size > REMOTE_CHUNK_MAX ? find_unit(file) : 0;

	while (!error && progress->done < file->size) {
		size_t length = (size_t)MIN(file->size - progress->done, remote_chunk_size(file));
		const uint8_t *data;

		if (laf_interrupt_check() < 0)
			return -EINTR;
		error = remote_read(file, progress->done, length, &data);
		if (!error && output_write(output, data, length) < 0)
			return -EIO;
		progress_add(progress, length);
	}
	return error ? log_fail(error, "cannot read %s: %s", path,
				laf_explain(file->session, error))
		     : 0;
}

int pull_file(struct laf_session *session, const char *path, struct laf_output *output,
	      uint64_t *size)
{
	if (measure(session, path, size) < 0)
		return -EINVAL;

	struct remote file = { .sector_size = EMMC_SECTOR, .size = *size };
	struct laf_progress progress = progress_start("reading", *size);
	int error = remote_open(&file, session, path, false);

	if (error)
		return log_fail(error, "cannot open %s on the phone: %s", path,
				laf_explain(session, error));
	progress.subject = strrchr(path, '/') + 1;
	error = copy(&file, path, output, &progress);
	progress_stop(&progress);
	remote_close(&file);
	return error;
}
