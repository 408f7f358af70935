#include "fastrpc/locate.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/machine.h"
#include "base/text.h"
#include "fastrpc/packaged_root.h"

#define PACKAGED_ROOTS "/usr/share/qcom"
#define EXTRACTED_ROOT "/var/lib/droid-juicer/sensors"

bool fastrpc_machine_is(const char *system_root, const char *compatible)
{
	char list[MACHINE_PROPERTY_SIZE];

	machine_read_property(system_root, "compatible", list);
	for (const char *entry = list; *entry; entry += strlen(entry) + 1)
		if (!strcmp(entry, compatible))
			return true;
	return false;
}

bool fastrpc_soc_predates_core(const char *system_root)
{
	static const char *const families[] = { "qcom,apq",   "qcom,msm",    "qcom,sdm4",
						"qcom,sdm63", "qcom,sdm660", "qcom,sda660" };
	char list[MACHINE_PROPERTY_SIZE];

	machine_read_property(system_root, "compatible", list);
	for (const char *entry = list; *entry; entry += strlen(entry) + 1)
		for (size_t i = 0; i < ARRAY_SIZE(families); i++)
			if (text_after(entry, families[i]))
				return true;
	return false;
}

/* By their letters and digits alone: "OnePlus 6" is "oneplus6". `text` ends at any of `ends`. */
static bool same_name(const char *name, const char *text, const char *ends)
{
	for (const char *end = text + strcspn(text, ends);; name++, text++) {
		while (*name && !isalnum((unsigned char)*name))
			name++;
		while (text < end && !isalnum((unsigned char)*text))
			text++;
		if (!*name || text == end)
			return !*name && text == end;
		if (tolower((unsigned char)*name) != tolower((unsigned char)*text))
			return false;
	}
}

struct machine {
	char compatible[MACHINE_PROPERTY_SIZE], model[MACHINE_PROPERTY_SIZE];
};

enum level {
	LEVEL_SOC,
	LEVEL_VENDOR,
	LEVEL_DEVICE,
	LEVEL_FOUND
};

static bool names_machine(const struct machine *machine, enum level level, const char *name)
{
	for (const char *entry = machine->compatible; *entry; entry += strlen(entry) + 1) {
		const char *part = strchr(entry, ',');

		if (level == LEVEL_VENDOR ? same_name(name, entry, ",")
					  : part && same_name(name, part, ""))
			return true;
	}
	if (level == LEVEL_VENDOR)
		return same_name(name, machine->model, " ");
	return level == LEVEL_DEVICE && (same_name(name, machine->model, "") ||
					 same_name(name, strchr(machine->model, ' ') ?: "", ""));
}

static bool has_sensors(const char *root)
{
	char path[PATH_MAX];
	struct stat status;

	return text_format(path, sizeof(path), "%s/sensors", root) && !stat(path, &status) &&
	       S_ISDIR(status.st_mode);
}

/* Extends `path` level by level, and leaves it as it was unless that leads to a root. */
static bool descend(const struct machine *machine, enum level level, char path[static PATH_MAX])
{
	if (level == LEVEL_FOUND)
		return has_sensors(path);

	DIR *directory = opendir(path);
	size_t length = strlen(path);
	bool found = false;

	if (!directory)
		return false;
	for (const struct dirent *entry; !found && (entry = readdir(directory));)
		found = *entry->d_name != '.' && names_machine(machine, level, entry->d_name) &&
			text_format(path + length, PATH_MAX - length, "/%s", entry->d_name) &&
			descend(machine, level + 1, path);
	closedir(directory);
	if (!found)
		path[length] = '\0';
	return found;
}

static void expected_root(const struct machine *machine, const char *system_root,
			  char path[static PATH_MAX])
{
	const char *soc = "SOC", *device = strchr(machine->compatible, ',');
	const char *vendor = *machine->model ? machine->model : "VENDOR";

	for (const char *entry = machine->compatible; *entry; entry += strlen(entry) + 1)
		soc = text_after(entry, "qcom,") ?: soc;
	text_format(path, PATH_MAX, "%s" PACKAGED_ROOTS "/%s/%.*s/%s", system_root, soc,
		    (int)strcspn(vendor, " "), vendor, device ? device + 1 : "DEVICE");
}

/* Links to a tree, which packages make for a phone's variants, are not further trees. */
static bool find_sole_tree(const char *soc, char path[static PATH_MAX])
{
	char pattern[PATH_MAX], real[PATH_MAX], first[PATH_MAX] = "";
	glob_t trees = { 0 };
	size_t length = 0;
	bool sole = true;

	/* The directory is a name, not a pattern. */
	for (; *soc && length < sizeof(pattern) / 2; soc++) {
		if (strchr("*?[\\", *soc))
			pattern[length++] = '\\';
		pattern[length++] = *soc;
	}
	text_copy(pattern + length, sizeof(pattern) - length, "/*/*/sensors/");
	glob(pattern, 0, NULL, &trees);
	for (size_t i = 0; i < trees.gl_pathc; i++) {
		if (!realpath(trees.gl_pathv[i], real))
			continue;
		sole &= !*first || !strcmp(real, first);
		if (!*first)
			text_format(path, PATH_MAX, "%.*s",
				    (int)(strlen(trees.gl_pathv[i]) - strlen("/sensors/")),
				    trees.gl_pathv[i]);
		text_copy(first, sizeof(first), real);
	}
	globfree(&trees);
	return sole && *first;
}

static bool find_tree_of_soc(const struct machine *machine, const char *system_root,
			     char path[static PATH_MAX])
{
	char soc[PATH_MAX];

	for (const char *entry = machine->compatible; *entry; entry += strlen(entry) + 1)
		if (text_after(entry, "qcom,") &&
		    text_format(soc, sizeof(soc), "%s" PACKAGED_ROOTS "/%s", system_root,
				text_after(entry, "qcom,")) &&
		    find_sole_tree(soc, path))
			return true;
	return false;
}

int fastrpc_find_root(const char *system_root, char path[static PATH_MAX])
{
	char named[PATH_MAX];
	bool is_named = packaged_root_read(system_root, named);
	struct machine machine;

	if (is_named && has_sensors(named))
		return text_copy(path, PATH_MAX, named) ? 0 : -ENAMETOOLONG;
	machine_read_property(system_root, "compatible", machine.compatible);
	machine_read_property(system_root, "model", machine.model);
	text_format(path, PATH_MAX, "%s" PACKAGED_ROOTS, system_root);
	if (descend(&machine, LEVEL_SOC, path))
		return 0;
	text_format(path, PATH_MAX, "%s" EXTRACTED_ROOT, system_root);
	if (has_sensors(path) || find_tree_of_soc(&machine, system_root, path))
		return 0;
	if (is_named)
		text_copy(path, PATH_MAX, named);
	else
		expected_root(&machine, system_root, path);
	return -ENOENT;
}

/* Its node comes and goes, but the remote processor stays listed while it is down. */
static bool has_slpi(const char *system_root)
{
	static const char *const attributes[] = { "name", "firmware" };
	char path[PATH_MAX], text[MACHINE_PROPERTY_SIZE];
	bool found = fastrpc_machine_is(system_root, "qcom,sdm845");

	text_format(path, sizeof(path), "%s/sys/class/remoteproc", system_root);

	DIR *directory = opendir(path);

	if (!directory)
		return found;
	for (const struct dirent *entry; (entry = readdir(directory));) {
		for (size_t i = 0; i < ARRAY_SIZE(attributes); i++) {
			text_format(path, sizeof(path), "%s/%s", entry->d_name, attributes[i]);
			found |= file_read_text(dirfd(directory), path, text, sizeof(text)) >= 0 &&
				 strstr(text, "slpi");
		}
	}
	closedir(directory);
	return found;
}

static bool find_node(const char *system_root, const char *domain, char path[static PATH_MAX])
{
	text_format(path, PATH_MAX, "%s/dev/fastrpc-%s-secure", system_root, domain);
	if (!access(path, F_OK))
		return true;
	path[strlen(path) - strlen("-secure")] = '\0';
	return !access(path, F_OK);
}

int fastrpc_find_device(const char *system_root, char path[static PATH_MAX])
{
	if (find_node(system_root, "sdsp", path))
		return 0;
	return !has_slpi(system_root) && find_node(system_root, "adsp", path) ? 0 : -ENOENT;
}
