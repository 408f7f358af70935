#include "sensors/drivers/iio/changes.h"

#include <errno.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "sensors/drivers/iio/attribute.h"
#include "sensors/drivers/iio/journal.h"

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

static bool remember(struct changes *changes, const char *name, const char *before)
{
	struct change *change = malloc(sizeof(*change));

	if (!change)
		return false;
	text_copy(change->name, sizeof(change->name), name);
	text_copy(change->before, sizeof(change->before), before);
	change->older = changes->newest;
	changes->newest = change;
	return true;
}

static void forget_newest(struct changes *changes)
{
	autofree struct change *change = changes->newest;

	changes->newest = change->older;
}

int changes_write(struct changes *changes, const char *text, const char *format, ...)
{
	ATTRIBUTE_FORMAT_NAME(name, format);
	char before[ATTRIBUTE_NAME_MAX];

	if (is_remembered(changes, name) ||
	    file_read_text(changes->directory, name, before, sizeof(before)))
		return file_write_text(changes->directory, name, text);
	if (!remember(changes, name, before))
		return -ENOMEM;
	if (!changes->journal)
		changes->journal = journal_begin(changes->state_directory, changes->directory);
	journal_add(changes->journal, name, before);

	int error = file_write_text(changes->directory, name, text);

	if (error) {
		journal_take_back(changes->journal);
		forget_newest(changes);
	}
	return error;
}

int changes_write_number(struct changes *changes, double value, const char *format, ...)
{
	ATTRIBUTE_FORMAT_NAME(name, format);
	char text[ATTRIBUTE_NUMBER_MAX];

	return changes_write(changes, attribute_format_number(value, text), "%s", name);
}

bool changes_inherit(struct changes *changes)
{
	const char *name, *before;

	changes->journal = journal_take_over(changes->state_directory, changes->directory);
	while (changes->journal && journal_next(changes->journal, &name, &before))
		remember(changes, name, before);
	return changes->journal;
}

void changes_forget(struct changes *changes)
{
	while (changes->newest)
		forget_newest(changes);
	journal_end(take_pointer(changes->journal));
}

void changes_undo(struct changes *changes)
{
	for (const struct change *change = changes->newest; change; change = change->older) {
		/* An empty write never reaches a driver. */
		int error = file_write_text(changes->directory, change->name,
					    *change->before ? change->before : "\n");

		if (error)
			log_debug("cannot set %s back to '%s': %s", change->name, change->before,
				  strerror(-error));
	}
	changes_forget(changes);
}
