#include "laf/host/sums.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

#include "base/hex.h"
#include "base/log.h"
#include "base/text.h"
#include "laf/host/image_file.h"

#define LIST_SIZE_MAX (4 << 20)
#define LIST_LINE_MAX 8192
#define HEX_DIGITS "0123456789abcdefABCDEF"
#define PUNCTUATION " \t*()=:,;\""

/* Only Handset's own index has CRCs: in a list, a word of eight digits may be anything. */
static const struct sum_method {
	const char *name;
	size_t digits;
	const struct nettle_hash *hash;
} methods[] = {
	{ "CRC-32", 8, NULL },
	{ "MD5", 32, &nettle_md5 },
	{ "SHA-1", 40, &nettle_sha1 },
	{ "SHA-224", 56, &nettle_sha224 },
	{ "SHA-256", 64, &nettle_sha256 },
	{ "SHA-384", 96, &nettle_sha384 },
	{ "SHA-512", 128, &nettle_sha512 },
};

static const struct sum_method *method_of(size_t digits)
{
	for (size_t i = 0; i < ARRAY_SIZE(methods); i++)
		if (methods[i].digits == digits)
			return &methods[i];
	return NULL;
}

int sums_add(struct sums *sums, const char *text, const char *origin)
{
	const struct sum_method *method = method_of(strlen(text));

	if (!method)
		return log_fail(-EINVAL, "'%s' is not a sum", text);
	for (size_t i = 0; i < sums->count; i++)
		if (!strcasecmp(sums->items[i].text, text))
			return 0;
	if (sums->count == SUMS_MAX)
		return log_fail(-E2BIG, "%s brings the sums of one file to more than %d", origin,
				SUMS_MAX);

	struct sum *sum = &sums->items[sums->count++];

	*sum = (struct sum){ method };
	text_copy(sum->text, sizeof(sum->text), text);
	text_copy(sum->origin, sizeof(sum->origin), origin);
	if (method->hash)
		method->hash->init(&sum->state);
	return 0;
}

void sums_update(struct sums *sums, const uint8_t *data, size_t length)
{
	for (struct sum *sum = sums->items; sum < sums->items + sums->count; sum++) {
		if (sum->method->hash)
			sum->method->hash->update(&sum->state, length, data);
		else
			sum->state.crc = (uint32_t)crc32(sum->state.crc, data, (uInt)length);
	}
}

const char *sums_finish(struct sums *sums)
{
	for (struct sum *sum = sums->items; sum < sums->items + sums->count; sum++) {
		const struct nettle_hash *hash = sum->method->hash;
		uint8_t digest[SHA512_DIGEST_SIZE];
		char text[SUM_TEXT_MAX];

		if (hash) {
			hash->digest(&sum->state, hash->digest_size, digest);
			hex_encode(digest, hash->digest_size, text, false);
		} else {
			text_format(text, sizeof(text), "%08x", (unsigned int)sum->state.crc);
		}
		if (!strcasecmp(text, sum->text))
			continue;
		text_format(sums->fault, sizeof(sums->fault), "its %s sum is wrong%s%s",
			    sum->method->name, *sum->origin ? ", going by " : "", sum->origin);
		return sums->fault;
	}
	return NULL;
}

static bool is_border(char character)
{
	return !character || strchr(PUNCTUATION, character);
}

static char *strip(char *text)
{
	size_t length = strlen(text += strspn(text, PUNCTUATION));

	while (length && is_border(text[length - 1]))
		text[--length] = '\0';
	return text;
}

/*
 * "SUM  NAME", "SUM *NAME", "SHA256 (NAME) = SUM", "NAME: SUM", PowerShell's "SHA256 SUM PATH", or
 * a bare sum. Returns the name, which may be empty, or NULL for a line without a sum.
 */
static char *parse_line(char *line, char sum[static SUM_TEXT_MAX])
{
	for (char *word = line + (*line == '\\'); *word; word += strcspn(word, PUNCTUATION)) {
		word += strspn(word, PUNCTUATION);

		size_t digits = strspn(word, HEX_DIGITS);

		if (digits < 32 || !method_of(digits) || !is_border(word[digits]))
			continue;
		text_format(sum, SUM_TEXT_MAX, "%.*s", (int)digits, word);
		*word = '\0';

		char *behind = strip(word + digits), *bracket = strchr(line, '(');

		return *behind ? behind : strip(bracket ?: line);
	}
	return NULL;
}

/* Lists are often made elsewhere, so a directory in the name counts only if it is there. */
static bool names_file(const char *listed, const char *path)
{
	const char *name = local_name(path), *last = listed + strlen(listed);
	char directory[PATH_MAX], other[PATH_MAX];
	struct stat ours, theirs;

	while (last > listed && !strchr("/\\", last[-1]))
		last--;
	if (strcasecmp(last, name) != 0)
		return false;
	text_format(other, sizeof(other), "%s/%s", local_directory(path, directory), listed);
	return stat(other, &theirs) < 0 || stat(path, &ours) < 0 || ours.st_ino == theirs.st_ino;
}

/* Whether the list is called like the first `length` characters of the file's name, and a dot. */
static bool is_named_after(const char *origin, const char *name, size_t length)
{
	const char *rest = origin + length;

	return !strncasecmp(origin, name, length) &&
	       (!fnmatch(".md5*", rest, FNM_CASEFOLD) || !fnmatch(".sha*", rest, FNM_CASEFOLD) ||
		!fnmatch(".*sum", rest, FNM_CASEFOLD));
}

int sums_add_list(struct sums *sums, struct text_file *list, const char *origin, const char *path)
{
	const char *name = local_name(path), *suffix = strrchr(name, '.');
	bool its_own = is_named_after(origin, name, strlen(name));
	bool its_stems = suffix && is_named_after(origin, name, (size_t)(suffix - name));
	char sum[SUM_TEXT_MAX], *line;
	size_t found = 0, taken = 0;
	int result;

	while ((result = text_file_read_line(list, &line)) > 0) {
		const char *listed = *line == '#' ? NULL : parse_line(line, sum);

		if (!listed)
			continue;
		found++;
		if (*listed ? !names_file(listed, path) : !its_own && !its_stems)
			continue;
		taken++;
		if (sums_add(sums, sum, origin) < 0)
			return -E2BIG;
	}
	/* Not text, and so some other file with such a name: a program, or one of Odin's archives.
	 */
	if (result == -EILSEQ && !its_own && !found)
		return 0;
	if (result < 0)
		return log_fail(result,
				"cannot read the sums in %s, line %lu: %s\n"
				"Mend that file, or move it away.",
				origin, text_file_line_number(list), text_file_strerror(result));
	if (!its_own || taken)
		return 0;
	/* The two were renamed together, and the list still has the old name in it. */
	if (found == 1)
		return sums_add(sums, sum, origin);
	return log_fail(-EBADMSG, "%s holds no sum of %s\nMend that file, or move it away.", origin,
			name);
}

static bool is_list(const char *name)
{
	static const char *const patterns[] = {
		"*.md5",    "*.sha",	 "*.sha[0-9]", "*.sha[0-9][0-9][0-9]", "*sum", "*sums",
		"*sum.txt", "*sums.txt", "*md5.txt",   "*sha[0-9]*.txt",
	};

	/* Names that begin with "._" hold a Mac's attributes of another file. */
	for (size_t i = 0; !text_after(name, "._") && i < ARRAY_SIZE(patterns); i++)
		if (!fnmatch(patterns[i], name, FNM_CASEFOLD))
			return true;
	return false;
}

static int add_file(struct sums *sums, const char *directory, const char *name, const char *path)
{
	char list_path[PATH_MAX];
	struct text_file *list;
	struct stat status;

	if (local_path(list_path, directory, name, "") < 0)
		return -ENAMETOOLONG;
	if (stat(list_path, &status) < 0 || !S_ISREG(status.st_mode) ||
	    status.st_size > LIST_SIZE_MAX || !strcmp(name, local_name(path)))
		return 0;

	int error = text_file_open(list_path, LIST_LINE_MAX, &list);

	if (error)
		return log_fail(error, "cannot open %s: %s", list_path, strerror(-error));
	error = sums_add_list(sums, list, name, path);
	text_file_close(list);
	return error;
}

int sums_add_beside(struct sums *sums, const char *path)
{
	char directory[PATH_MAX];
	DIR *entries = opendir(local_directory(path, directory));
	const struct dirent *entry;
	int error = 0;

	if (!entries) {
		log_warning("cannot look for sums in %s: %s", directory, strerror(errno));
		return 0;
	}
	while (!error && (entry = readdir(entries)))
		if (is_list(entry->d_name))
			error = add_file(sums, directory, entry->d_name, path);
	closedir(entries);
	return error;
}
