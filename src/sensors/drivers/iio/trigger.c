#include "sensors/drivers/iio/trigger.h"

#include <dirent.h>
#include <fcntl.h>
#include <string.h>

#include "base/file.h"
#include "base/text.h"
#include "sensors/drivers/iio/attribute.h"

#define CURRENT "trigger/current_trigger"
#define TRIGGER_NAME_MAX 128

/* Opens the trigger called `name` among the entries of `path`. If `name` is "", the first. */
static int open_trigger(const char *path, char name[static TRIGGER_NAME_MAX])
{
	DIR *list = opendir(path);
	char found[TRIGGER_NAME_MAX];
	struct dirent *entry;
	int directory = -1;

	while (list && directory < 0 && (entry = readdir(list))) {
		if (!text_after(entry->d_name, "trigger") ||
		    attribute_read(dirfd(list), found, sizeof(found), "%s/name", entry->d_name))
			continue;
		/* A trigger on motion gives no steady rate. */
		if (*name ? strcmp(name, found) != 0 : strstr(found, "motion") != NULL)
			continue;
		text_copy(name, TRIGGER_NAME_MAX, found);
		directory = openat(dirfd(list), entry->d_name, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	}
	if (list)
		closedir(list);
	return directory;
}

static int open_own_trigger(const struct iio_chip *chip, char name[static TRIGGER_NAME_MAX])
{
	const char *path = chip->device->path, *base = strrchr(path, '/');
	char parent[1024];

	text_format(name, TRIGGER_NAME_MAX, "%s-dev%s", chip->name,
		    text_after(base, "/iio:device") ?: "");

	int directory = open_trigger(IIO_BUS_DIRECTORY, name);

	if (directory < 0) {
		text_format(name, TRIGGER_NAME_MAX, "%s-trigger", chip->name);
		directory = open_trigger(IIO_BUS_DIRECTORY, name);
	}
	text_format(parent, sizeof(parent), "%.*s", (int)(base - path), path);
	if (directory < 0 && strcmp(parent, "/sys/devices") != 0) {
		*name = '\0';
		directory = open_trigger(parent, name);
	}
	return directory;
}

int trigger_attach(const struct iio_chip *chip)
{
	char name[TRIGGER_NAME_MAX];

	if (attribute_read(chip->device->directory, name, sizeof(name), CURRENT))
		return -1;
	if (*name)
		return open_trigger(IIO_BUS_DIRECTORY, name);

	int directory = open_own_trigger(chip, name);

	/* If this is refused, enabling the buffer will fail and say so. */
	if (directory >= 0)
		file_write_text(chip->device->directory, CURRENT, name);
	return directory;
}
