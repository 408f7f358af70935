#include "sensors/drivers/iio/changes.h"

#include <errno.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "sensors/drivers/iio/attribute.h"

struct change {
	struct change *older;
	char name[ATTRIBUTE_NAME_MAX], before[ATTRIBUTE_NAME_MAX];
};

static bool is_remembered(const struct changes *changes, const char *name)
{
	for (const struct change *change = changes->newest; change; change = change->older)
		if (!strcmp(change->name, name))
			return true;
	return false;
}

int changes_write(struct changes *changes, const char *text, const char *format, ...)
{
	ATTRIBUTE_FORMAT_NAME(name, format);

	if (is_remembered(changes, name))
		return file_write_text(changes->directory, name, text);

	autofree struct change *change = malloc(sizeof(*change));

	if (!change)
		return -ENOMEM;

	int unread =
		file_read_text(changes->directory, name, change->before, sizeof(change->before));
	int error = file_write_text(changes->directory, name, text);

	if (error || unread)
		return error;
	text_copy(change->name, sizeof(change->name), name);
	change->older = changes->newest;
	changes->newest = take_pointer(change);
	return 0;
}

int changes_write_number(struct changes *changes, double value, const char *format, ...)
{
	ATTRIBUTE_FORMAT_NAME(name, format);
	char text[ATTRIBUTE_NUMBER_MAX];

	return changes_write(changes, attribute_format_number(value, text), "%s", name);
}

void changes_undo(struct changes *changes)
{
	while (changes->newest) {
		autofree struct change *change = changes->newest;
		/* An empty write never reaches a driver. */
		int error = file_write_text(changes->directory, change->name,
					    *change->before ? change->before : "\n");

		if (error)
			log_debug("cannot set %s back to '%s': %s", change->name, change->before,
				  strerror(-error));
		changes->newest = change->older;
	}
}
