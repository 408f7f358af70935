#include "fastrpc/packaged_root.h"

#include <dirent.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "base/text.h"
#include "base/text_file.h"

#define VARIABLE "hexagonrpcd_fw_dir="

/* These are shell fragments, where the last assignment counts. /etc/conf.d is the user's. */
static const char *const files[] = {
	"/etc/conf.d/hexagonrpcd-sdsp",
	"/etc/conf.d/hexagonrpcd-adsp-sensorspd",
	"/usr/share/hexagonrpcd/hexagonrpcd-sdsp.conf",
	"/usr/share/hexagonrpcd/hexagonrpcd-adsp-sensorspd.conf",
};

static bool read_variable(const char *path, char value[static PATH_MAX])
{
	struct text_file *file;
	char *line;

	*value = '\0';
	if (text_file_open(path, PATH_MAX, &file) < 0)
		return false;
	while (text_file_read_line(file, &line) > 0) {
		const char *statement = text_trim(line);
		const char *text =
			text_after(text_after(statement, "export ") ?: statement, VARIABLE);
		bool quoted = text && *text && strchr("\"'", *text);

		if (text)
			text_format(value, PATH_MAX, "%.*s",
				    (int)strcspn(text + quoted, quoted ? "\"'" : " \t;"),
				    text + quoted);
	}
	text_file_close(file);
	return *value == '/';
}

/* Some packages write "xiaomi" for the folder that another makes as "Xiaomi". */
static void append_part(char path[static PATH_MAX], const char *part)
{
	size_t length = strlen(path);
	DIR *directory = opendir(length ? path : "/");

	text_format(path + length, PATH_MAX - length, "/%s", part);
	if (!directory)
		return;
	for (const struct dirent *entry; access(path, F_OK) < 0 && (entry = readdir(directory));)
		if (!strcasecmp(entry->d_name, part))
			text_format(path + length, PATH_MAX - length, "/%s", entry->d_name);
	closedir(directory);
}

bool packaged_root_read(const char *system_root, char path[static PATH_MAX])
{
	char value[PATH_MAX];

	for (size_t i = 0; i < ARRAY_SIZE(files); i++) {
		text_format(path, PATH_MAX, "%s%s", system_root, files[i]);
		if (!read_variable(path, value))
			continue;
		text_copy(path, PATH_MAX, system_root);
		for (char *rest = value, *part; (part = strsep(&rest, "/"));)
			if (*part)
				append_part(path, part);
		return true;
	}
	return false;
}
