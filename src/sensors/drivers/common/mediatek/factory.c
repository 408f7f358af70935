#include "sensors/drivers/common/mediatek/factory.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "base/text_file.h"
#include "handset/handset.h"

#define TEXT_BYTES 4096
#define SPACE " \t\r\n"

/* Android's, the same in Halium's container, and that of Android 8. */
static const char *const directories[] = { "mnt/vendor/nvcfg/sensor",
					   "android/mnt/vendor/nvcfg/sensor",
					   "vendor/nvcfg/sensor" };

/* In the order in which the hub wants them. */
static const struct piece {
	int number;
	const char *name;
	int min_words, max_words;
} pieces[] = {
	{ HANDSET_SENSOR_ACCELEROMETER, "acc_bias", 3, 3 },
	{ HANDSET_SENSOR_ACCELEROMETER, "acc_cali", 3, 3 },
	{ HANDSET_SENSOR_GYROSCOPE, "gyro_bias", 3, 3 },
	{ HANDSET_SENSOR_GYROSCOPE, "gyro_cali", 3, 3 },
	{ HANDSET_SENSOR_GYROSCOPE, "gyro_temp", 6, 6 },
	{ HANDSET_SENSOR_MAGNETIC_FIELD, "mag_bias", 3, 3 },
	{ HANDSET_SENSOR_MAGNETIC_FIELD, "mag_cali", 6, 6 },
	{ HANDSET_SENSOR_LIGHT, "als_cali", 1, 4 },
	{ HANDSET_SENSOR_PROXIMITY, "ps_cali", 2, 2 },
};

static bool skip(const char **at, char wanted)
{
	*at += strspn(*at, SPACE);
	if (**at != wanted)
		return false;
	++*at;
	return true;
}

int mtk_factory_parse(const char *text, const char *key, int32_t *words, size_t capacity)
{
	char quoted[32], *end;
	size_t count = 0;

	text_format(quoted, sizeof(quoted), "\"%s\"", key);

	const char *at = strcasestr(text, quoted);

	if (!at)
		return -EBADMSG;
	at += strlen(quoted);
	if (!skip(&at, ':') || !skip(&at, '['))
		return -EBADMSG;
	do {
		long long word = strtoll(at, &end, 10);

		if (end == at || word < INT32_MIN || word > INT32_MAX || count == capacity)
			return -EBADMSG;
		words[count++] = (int32_t)word;
		at = end;
	} while (skip(&at, ','));
	return skip(&at, ']') ? (int)count : -EBADMSG;
}

static ssize_t read_some(void *fd, void *buffer, size_t size)
{
	return fd_read_all(*(int *)fd, buffer, size);
}

static int read_text(int root, const char *path, char text[static TEXT_BYTES])
{
	autoclose int fd = openat(root, path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);

	if (fd < 0)
		return errno == ENOTDIR ? -ENOENT : -errno;

	struct text_file *file = text_file_new(read_some, &fd, TEXT_BYTES);
	size_t length = 0;
	char *line;
	int result;

	if (!file)
		return -ENOMEM;
	*text = '\0';
	while ((result = text_file_read_line(file, &line)) > 0 &&
	       text_format(text + length, TEXT_BYTES - length, "%s\n", line))
		length += strlen(line) + 1;
	text_file_close(file);
	return result > 0 ? -EFBIG : result;
}

/* The number of words, 0 without a file, or a negative errno. */
static int read_piece(int root, const struct piece *piece, int32_t *words)
{
	char path[64], text[TEXT_BYTES];
	int result = -ENOENT;

	for (size_t i = 0; i < ARRAY_SIZE(directories) && result == -ENOENT; i++) {
		text_format(path, sizeof(path), "%s/%s.json", directories[i], piece->name);
		result = read_text(root, path, text);
	}
	if (result == -ENOENT)
		return 0;
	if (result) {
		log_warning("the factory's calibration in /%s is not used: %s", path,
			    text_file_strerror(result));
		return result;
	}
	result = mtk_factory_parse(text, piece->name, words, (size_t)piece->max_words);
	if (result >= piece->min_words)
		return result;
	log_warning(
		"the factory's calibration in /%s is not used: \"%s\" is no array of %d integers",
		path, piece->name, piece->min_words);
	return -EBADMSG;
}

size_t mtk_factory_read(int root, int number, int32_t words[static MTK_FACTORY_WORDS])
{
	size_t count = 0;
	bool any = false;

	memset(words, 0, MTK_FACTORY_WORDS * sizeof(*words));
	for (size_t i = 0; i < ARRAY_SIZE(pieces); i++) {
		if (pieces[i].number != number)
			continue;

		int length = read_piece(root, &pieces[i], words + count);

		if (length < 0)
			return 0;
		any |= length > 0;
		count += (size_t)(length ?: pieces[i].min_words);
	}
	return any ? count : 0;
}
