/* What the sensor firmware does with the server's files when it starts. */
#include <errno.h>
#include <inttypes.h>
#include <json-c/json.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "sim/fastrpc/apps_std.h"

#define SETTINGS "/vendor/etc/sensors/sns_reg_config"
#define CONFIG "/vendor/etc/sensors/config"
#define REGISTRY "/mnt/vendor/persist/sensors/registry/registry"
#define BLOCK_SIZE 512
#define PATH_SIZE 1024

struct boot {
	struct apps_std files;
	char path[PATH_SIZE]; /* the one in hand, for the message of a failure */
	const char *cause;
	char version[64], registry[PATH_SIZE / 2];
	bool is_first;		   /* it builds the registry anew */
	struct json_object *board; /* the values of the files that the settings name, by key */
	size_t configs, groups;
	int64_t number;
};

static int refuse(struct boot *boot, const char *cause)
{
	boot->cause = cause;
	return -EINVAL;
}

static int read_text(struct boot *boot, char **text)
{
	uint64_t size;
	size_t length = 0;
	int error = apps_std_size(&boot->files, boot->path, &size)
			    ?: apps_std_read(&boot->files, boot->path, BLOCK_SIZE, text, &length);

	if (error)
		return error;
	if (size != length)
		return refuse(boot, "its size is not what stat said");
	return strchr(*text, '\r') ? refuse(boot, "it has CRLF line ends") : 0;
}

/* Firmware goes on without a file that the server refuses, and `text` then stays NULL. */
static int read_if_there(struct boot *boot, char **text)
{
	return MIN(read_text(boot, text), 0);
}

static int apply_setting(struct boot *boot, const char *line)
{
	const char *file = text_after(line, "file="), *path = file ? strchr(file, '=') : NULL;
	autofree char *text = NULL;
	char key[64];

	if (text_after(line, "version="))
		text_copy(boot->version, sizeof(boot->version), line);
	if (!path)
		return 0;
	path++;
	if (text_after(file, "output=")) {
		text_copy(boot->registry, sizeof(boot->registry), path);
		return 0;
	}
	text_copy(boot->path, sizeof(boot->path), path);
	text_format(key, sizeof(key), "%.*s", (int)(path - file - 1), file);

	int error = read_if_there(boot, &text);

	if (text && boot->board)
		json_object_object_add(boot->board, key, json_object_new_string(text_trim(text)));
	return error;
}

static int read_settings(struct boot *boot)
{
	autofree char *text = NULL;

	text_copy(boot->path, sizeof(boot->path), SETTINGS);

	int error = read_if_there(boot, &text);

	for (char *rest = text, *line; !error && (line = strsep(&rest, "\n"));)
		error = apply_setting(boot, line);
	return error;
}

/* With its NUL. A server that refuses writes is borne with, as on the SDM845. */
static int write_version(struct boot *boot)
{
	text_format(boot->path, sizeof(boot->path), "%s/../sns_reg_version", boot->registry);
	return MIN(
		apps_std_write(&boot->files, boot->path, boot->version, strlen(boot->version) + 1),
		0);
}

static int check_version(struct boot *boot)
{
	autofree char *text = NULL;

	text_format(boot->path, sizeof(boot->path), "%s/../sns_reg_version", boot->registry);

	int error = read_if_there(boot, &text);

	boot->is_first |= text && *boot->version && strcmp(text_trim(text), boot->version) != 0;
	return error ?: boot->is_first && *boot->version ? write_version(boot) : 0;
}

/* A group is written beside the registry, and then moved into it. */
static int store_group(struct boot *boot, const char *name, struct json_object *group)
{
	struct json_object *file = json_object_new_object();
	char temporary[PATH_SIZE];

	if (!file)
		return -ENOMEM;
	json_object_object_add(file, name, json_object_get(group));
	text_format(temporary, sizeof(temporary), "%s/../temp.json", boot->registry);
	text_format(boot->path, sizeof(boot->path), "%s/%s", boot->registry, name);

	const char *text = json_object_to_json_string_ext(file, JSON_C_TO_STRING_PLAIN) ?: "";
	int error = apps_std_write(&boot->files, temporary, text, strlen(text))
			    ?: apps_std_rename(&boot->files, temporary, boot->path);

	json_object_put(file);
	return MIN(error, 0);
}

static bool lists(struct json_object *array, struct json_object *value)
{
	for (size_t i = 0;
	     json_object_is_type(array, json_type_array) && i < json_object_array_length(array);
	     i++)
		if (json_object_equal(json_object_array_get_idx(array, i), value))
			return true;
	return false;
}

static bool is_for_board(const struct boot *boot, struct json_object *filter)
{
	if (!json_object_is_type(filter, json_type_object))
		return true;
	json_object_object_foreach(filter, key, allowed)
		if (!lists(allowed, json_object_object_get(boot->board, key)))
			return false;
	return true;
}

/* On a first boot its groups go into the registry. */
static int take_config(struct boot *boot, const char *text)
{
	struct json_object *config = boot->is_first ? json_tokener_parse(text) : NULL;
	int error = 0;

	boot->configs++;
	if (json_object_is_type(config, json_type_object) &&
	    is_for_board(boot, json_object_object_get(config, "config"))) {
		json_object_object_foreach(config, key, group)
			if (!error && strcmp(key, "config") != 0)
				error = store_group(boot, key, group);
	}
	json_object_put(config);
	return error;
}

/* A file may hold a group of another name. Others, such as sns_aont, hold none. */
static int take_group(struct boot *boot, const char *text)
{
	boot->groups += text_after(text, "{\"") != NULL;
	return 0;
}

static int read_each(struct boot *boot, const char *path,
		     int (*take)(struct boot *boot, const char *text))
{
	char name[APPS_STD_NAME_SIZE];
	uint64_t directory = 0;

	text_copy(boot->path, sizeof(boot->path), path);

	int error = apps_std_open_directory(&boot->files, path, &directory);

	while (!error && !(error = apps_std_next_name(&boot->files, directory, name)) && *name) {
		autofree char *text = NULL;

		text_format(boot->path, sizeof(boot->path), "%s/%s", path, name);
		if (*name != '.')
			error = read_text(boot, &text) ?: take(boot, text);
	}
	return error;
}

/* Real firmware writes this file too. Here it counts the boots, which shows that writes last. */
static int count_boot(struct boot *boot)
{
	autofree char *text = NULL;
	char line[32];
	size_t length;

	text_format(boot->path, sizeof(boot->path), "%s/sns_aont", boot->registry);
	if (!apps_std_read(&boot->files, boot->path, BLOCK_SIZE, &text, &length))
		text_to_int(text, 0, INT32_MAX, &boot->number);
	text_format(line, sizeof(line), "%" PRId64 "\n", ++boot->number);
	return MIN(apps_std_write(&boot->files, boot->path, line, strlen(line)), 0);
}

void dsp_boot(struct dsp *dsp)
{
	struct boot boot = { .path = "apps_std",
			     .registry = REGISTRY,
			     .is_first = dsp->boots_first,
			     .board = json_object_new_object() };
	int error = apps_std_open(&boot.files, dsp) ?: read_settings(&boot) ?: check_version(&boot);

	error = error ?: read_each(&boot, CONFIG, take_config);
	error = error ?: read_each(&boot, boot.registry, take_group) ?: count_boot(&boot);
	json_object_put(boot.board);
	dsp->booted = true;
	dsp->boots_first = false;
	if (!error && !boot.groups) {
		text_copy(boot.path, sizeof(boot.path), boot.registry);
		error = refuse(&boot, "it holds no group");
	}
	if (!error)
		log_info("boot %" PRId64 ": loaded %zu groups and %zu configuration files",
			 boot.number, boot.groups, boot.configs);
	else if (error > 0)
		log_warning("no sensors: the server answers %d for %s", error, boot.path);
	else
		log_warning("no sensors: %s: %s", boot.path, boot.cause ?: strerror(-error));
}
