#include "sensors/drivers/iio/trigger.h"

#include <dirent.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>

#include "base/cleanup.h"
#include "base/text.h"
#include "sensors/drivers/iio/attribute.h"

#define CURRENT "trigger/current_trigger"
#define TRIGGER_NAME_MAX 128
/* Our udev rules make a timer there for each device, since the service may not. */
#define TIMERS "/sys/kernel/config/iio/triggers/hrtimer"
#define TIMER_PREFIX "handset-"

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

static int open_own_trigger(const struct device *device, char name[static TRIGGER_NAME_MAX])
{
	const char *path = device->path, *base = strrchr(path, '/');
	char parent[1024];

	text_format(name, TRIGGER_NAME_MAX, "%s-dev%s",
		    *device->address ? device->address : device->name,
		    text_after(base, "/iio:device") ?: "");

	int directory = open_trigger(IIO_BUS_DIRECTORY, name);

	if (directory < 0) {
		text_format(name, TRIGGER_NAME_MAX, "%s-trigger", device->name);
		directory = open_trigger(IIO_BUS_DIRECTORY, name);
	}
	text_format(parent, sizeof(parent), "%.*s", (int)(base - path), path);
	if (directory < 0 && strcmp(parent, "/sys/devices") != 0) {
		*name = '\0';
		directory = open_trigger(parent, name);
	}
	return directory;
}

/* Returns the name, which is the end of the path. */
static const char *timer_path(const struct device *device, char path[static TRIGGER_NAME_MAX])
{
	const char *base = strrchr(device->path, '/');

	text_format(path, TRIGGER_NAME_MAX, TIMERS "/" TIMER_PREFIX "%s",
		    text_after(base, "/iio:device") ?: base + 1);
	return path + strlen(TIMERS "/");
}

static int open_timer(const struct device *device, char name[static TRIGGER_NAME_MAX])
{
	char path[TRIGGER_NAME_MAX];

	text_copy(name, TRIGGER_NAME_MAX, timer_path(device, path));
	return open_trigger(IIO_BUS_DIRECTORY, name);
}

bool trigger_is_available(const struct device *device)
{
	char name[TRIGGER_NAME_MAX];

	if (attribute_read(device->directory, name, sizeof(name), CURRENT) || *name)
		return true;

	autoclose int own = open_own_trigger(device, name);
	autoclose int timer = own < 0 ? open_timer(device, name) : -1;

	return own >= 0 || timer >= 0 || !access(TIMERS, W_OK);
}

static int open_best(struct trigger *trigger, const struct device *device,
		     char name[static TRIGGER_NAME_MAX])
{
	char path[TRIGGER_NAME_MAX];
	int directory = open_own_trigger(device, name);

	if (directory >= 0)
		return directory;
	timer_path(device, path);
	trigger->is_ours = !mkdir(path, 0755);
	return open_timer(device, name);
}

void trigger_attach(struct trigger *trigger, const struct device *device, struct changes *changes)
{
	int *directory = &trigger->settings.directory;
	char name[TRIGGER_NAME_MAX];

	if (*directory >= 0 || attribute_read(device->directory, name, sizeof(name), CURRENT))
		return;
	if (*name) {
		*directory = open_trigger(IIO_BUS_DIRECTORY, name);
	} else {
		*directory = open_best(trigger, device, name);
		/* If this is refused, enabling the buffer will fail and say so. */
		if (*directory >= 0 && changes_write(changes, name, CURRENT))
			close_fd(directory);
	}
	trigger->is_timer = *directory >= 0 && text_after(name, TIMER_PREFIX);
}

void trigger_release(struct trigger *trigger, const struct device *device)
{
	char path[TRIGGER_NAME_MAX];

	changes_undo(&trigger->settings);
	close_fd(&trigger->settings.directory);
	timer_path(device, path);
	if (trigger->is_ours)
		rmdir(path);
	trigger->is_ours = trigger->is_timer = false;
}
