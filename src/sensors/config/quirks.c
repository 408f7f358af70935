/* Reads quirk files. */
#include <dirent.h>
#include <errno.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "sensors/config/ini_file.h"
#include "sensors/config/keys.h"
#include "sensors/config/quirk_list.h"

#define MAX_SETTINGS 16384
#define CONDITION_PREFIX "match_"

struct parser {
	struct quirks *quirks;
	struct list added;
	size_t count;
	struct quirk *current;
	unsigned int section;
	bool has_condition;
};

static void free_list(struct list *list)
{
	struct quirk_setting *setting;
	struct quirk *quirk;

	list_for_each_safe(quirk, list, link) {
		list_for_each_safe(setting, &quirk->settings, link)
			free(setting);
		free(quirk);
	}
}

static bool begin_quirk(struct ini_file *ini, const char *name)
{
	struct parser *parser = ini->data;
	size_t size = strlen(name) + strlen(ini->path) + sizeof(" ()");
	struct quirk *quirk = malloc(sizeof(*quirk) + size);

	if (!quirk)
		return false;
	text_format(quirk->title, size, "%s (%s)", name, ini->path);
	list_init(&quirk->settings);
	list_append(&parser->added, &quirk->link);
	parser->current = quirk;
	parser->section = ini->section_count;
	parser->has_condition = false;
	return true;
}

static bool keep_setting(struct parser *parser, const char *key, const char *value)
{
	size_t size = strlen(value) + 1;
	struct quirk_setting *setting = malloc(sizeof(*setting) + size);

	if (!setting)
		return false;
	setting->key = key;
	memcpy(setting->value, value, size);
	list_append(&parser->current->settings, &setting->link);
	parser->count++;
	return true;
}

static bool take_setting(struct ini_file *ini, const char *section, const char *key,
			 const char *value)
{
	struct parser *parser = ini->data;
	const struct config_key *known = quirk_key_find(key);
	bool is_condition = !strncasecmp(key, CONDITION_PREFIX, strlen(CONDITION_PREFIX));

	if (!*section)
		return ini_file_refuse(ini, key, "needs a [name] above it");
	if (known && !known->valid(value))
		return ini_file_refuse(ini, key, known->expectation);
	if (parser->quirks->count + parser->count == MAX_SETTINGS)
		return ini_file_refuse(ini, key, "is one too many: the limit is 16384 settings");
	if (parser->section != ini->section_count && !begin_quirk(ini, section))
		return ini_file_refuse(ini, key, "cannot be kept: out of memory");
	if (!known)
		ini_file_skip(ini, key);
	if (!known && !is_condition)
		return true;
	parser->has_condition |= is_condition;
	if (!parser->has_condition)
		return ini_file_refuse(ini, key,
				       "would apply to every sensor: put a line such as "
				       "match_chip = NAME above it");
	return keep_setting(parser, known ? known->name : NULL, value) ||
	       ini_file_refuse(ini, key, "cannot be kept: out of memory");
}

static int add(struct quirks *quirks, const char *path, struct text_file *file)
{
	struct parser parser = { quirks };
	struct ini_file ini = { path, take_setting, &parser, file };
	struct quirk *quirk;

	list_init(&parser.added);

	int error = ini_file_parse(&ini);

	if (error) {
		free_list(&parser.added);
		return error;
	}
	list_for_each_safe(quirk, &parser.added, link)
		list_append(&quirks->all, &quirk->link);
	quirks->count += parser.count;
	return 0;
}

int quirks_add_file(struct quirks *quirks, const char *path)
{
	struct text_file *file;
	struct stat status;

	/* Opening a pipe would wait for ever. */
	if (!stat(path, &status) && !S_ISREG(status.st_mode))
		return log_fail(-EINVAL, "cannot read the quirks %s: it is no plain file", path);

	int error = text_file_open(path, INI_COMMENT_MAX, &file);

	if (error)
		return log_fail(error, "cannot read the quirks %s: %s", path, strerror(-error));
	return add(quirks, path, file);
}

static ssize_t read_text(void *source, void *buffer, size_t size)
{
	const char **rest = source;
	size_t length = strnlen(*rest, size);

	memcpy(buffer, *rest, length);
	*rest += length;
	return (ssize_t)length;
}

static int add_built_in(struct quirks *quirks, const struct quirk_file *source)
{
	const char *rest = source->text;
	struct text_file *file = text_file_new(read_text, &rest, INI_COMMENT_MAX);

	return file ? add(quirks, source->name, file) : -ENOMEM;
}

static int is_quirk_file(const struct dirent *entry)
{
	return *entry->d_name != '.' &&
	       !strcasecmp(strrchr(entry->d_name, '.') ?: "", QUIRKS_SUFFIX);
}

static void add_directory(struct quirks *quirks, const char *directory)
{
	struct dirent **entries = NULL;
	int count = scandir(directory, &entries, is_quirk_file, alphasort);

	if (count < 0 && errno != ENOENT && errno != ENOTDIR)
		log_warning("cannot read the quirks in %s: %s", directory, strerror(errno));
	for (int i = 0; i < count; i++) {
		char path[PATH_MAX];

		if (!text_format(path, sizeof(path), "%s/%s", directory, entries[i]->d_name) ||
		    quirks_add_file(quirks, path))
			log_warning("going on without the quirks of %s", path);
		free(entries[i]);
	}
	free(entries);
}

bool quirks_directory(const char *config_path, char out[static PATH_MAX])
{
	const char *slash = strrchr(config_path, '/');

	return text_format(out, PATH_MAX, "%.*squirks", slash ? (int)(slash + 1 - config_path) : 0,
			   config_path);
}

struct quirks *quirks_load(const char *config_path)
{
	struct quirks *quirks = calloc(1, sizeof(*quirks));
	char directory[PATH_MAX];

	if (!quirks)
		return NULL;
	list_init(&quirks->all);
	board_read_names(quirks->board);
	for (const struct quirk_file *file = quirks_built_in; file->name; file++) {
		if (add_built_in(quirks, file) == -ENOMEM) {
			quirks_free(quirks);
			return NULL;
		}
	}
	if (quirks_directory(config_path, directory))
		add_directory(quirks, directory);
	return quirks;
}

void quirks_free(struct quirks *quirks)
{
	if (quirks)
		free_list(&quirks->all);
	free(quirks);
}
