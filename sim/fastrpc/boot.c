/* What the sensor firmware does with the server's files when it starts. */
#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "sim/fastrpc/apps_std.h"

#define SETTINGS "/vendor/etc/sensors/sns_reg_config"
#define CONFIG "/vendor/etc/sensors/config"
#define BLOCK_SIZE 512
#define PATH_SIZE 1024

struct boot {
	struct apps_std files;
	char path[PATH_SIZE]; /* the one in hand, for the message of a failure */
	const char *cause;
	char version[64], registry[PATH_SIZE / 2];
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

static int apply_setting(struct boot *boot, const char *line)
{
	const char *file = text_after(line, "file="), *path = file ? strchr(file, '=') : NULL;
	autofree char *text = NULL;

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
	return read_text(boot, &text);
}

static int read_settings(struct boot *boot)
{
	autofree char *text = NULL;

	text_copy(boot->path, sizeof(boot->path), SETTINGS);

	int error = read_text(boot, &text);

	for (char *rest = text, *line; !error && (line = strsep(&rest, "\n"));)
		error = apply_setting(boot, line);
	if (error || *boot->registry)
		return error;
	text_copy(boot->path, sizeof(boot->path), SETTINGS);
	return refuse(boot, "it names no output");
}

static int check_version(struct boot *boot)
{
	autofree char *text = NULL;

	text_format(boot->path, sizeof(boot->path), "%s/../sns_reg_version", boot->registry);

	int error = read_text(boot, &text);

	if (!error && strcmp(text_trim(text), boot->version) != 0)
		return refuse(boot, "the registry is of another version than the settings");
	return error;
}

static int take_config(struct boot *boot, const char *name, const char *text)
{
	boot->configs++;
	return 0;
}

/* A group's file begins with its name. Others, such as sns_aont, are not groups. */
static int take_group(struct boot *boot, const char *name, const char *text)
{
	const char *key = text_after(text, "{\""), *rest = key ? text_after(key, name) : NULL;

	if (key && (!rest || *rest != '"'))
		return refuse(boot, "it holds another group than its name says");
	boot->groups += key != NULL;
	return 0;
}

static int read_each(struct boot *boot, const char *path,
		     int (*take)(struct boot *boot, const char *name, const char *text))
{
	char name[APPS_STD_NAME_SIZE];
	uint64_t directory = 0;

	text_copy(boot->path, sizeof(boot->path), path);

	int error = apps_std_open_directory(&boot->files, path, &directory);

	while (!error && !(error = apps_std_next_name(&boot->files, directory, name)) && *name) {
		autofree char *text = NULL;

		text_format(boot->path, sizeof(boot->path), "%s/%s", path, name);
		if (*name != '.')
			error = read_text(boot, &text) ?: take(boot, name, text);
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
	return apps_std_write(&boot->files, boot->path, line, strlen(line));
}

void dsp_boot(struct dsp *dsp)
{
	struct boot boot = { .path = "apps_std" };
	int error = apps_std_open(&boot.files, dsp) ?: read_settings(&boot) ?: check_version(&boot);

	error = error ?: read_each(&boot, CONFIG, take_config);
	error = error ?: read_each(&boot, boot.registry, take_group) ?: count_boot(&boot);
	dsp->booted = true;
	if (!error)
		log_info("boot %" PRId64 ": loaded %zu groups and %zu configuration files",
			 boot.number, boot.groups, boot.configs);
	else if (error > 0)
		log_warning("no sensors: the server answers %d for %s", error, boot.path);
	else
		log_warning("no sensors: %s: %s", boot.path, boot.cause ?: strerror(-error));
}
