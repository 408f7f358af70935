#include "laf/codec/partition_name.h"

#include <errno.h>
#include <string.h>

#include "base/log.h"
#include "base/text.h"

#define SAFE "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+."

bool label_is_safe(const char *label)
{
	return *label && !strchr(".-", *label) && !label[strspn(label, SAFE "@")];
}

void label_make(char label[static PARTITION_LABEL_MAX], const char *name, bool unique,
		const char *place)
{
	size_t length = 0;

	/* Only a place brings an '@' in, so no name can pose as another's label. */
	for (; name[length] && length < PARTITION_LABEL_MAX - 32; length++) {
		bool safe = strchr(SAFE, name[length]) && (length || !strchr(".-", *name));

		label[length] = safe ? name[length] : '_';
	}
	label[length] = '\0';
	if (!unique || !length || strcmp(label, name) != 0)
		text_format(label + length, PARTITION_LABEL_MAX - length, "@%s", place);
}

/* Takes the next name off a list. False at its end. */
static bool next_name(const char **list, char name[static PARTITION_LABEL_MAX])
{
	*list += strspn(*list, ", ");

	size_t length = strcspn(*list, ", ");

	text_format(name, PARTITION_LABEL_MAX, "%.*s", (int)length, *list);
	*list += length;
	return length;
}

static bool is_listed(const char *const *lists, size_t count, const char *label, const char *group)
{
	char name[PARTITION_LABEL_MAX];

	for (size_t i = 0; i < count; i++)
		for (const char *list = lists[i]; next_name(&list, name);)
			if (!strcasecmp(name, label) || !strcasecmp(name, group))
				return true;
	return false;
}

bool selection_includes(const struct laf_selection *selection, const char *label, const char *group)
{
	return (!selection->only_count ||
		is_listed(selection->only, selection->only_count, label, group)) &&
	       !is_listed(selection->exclude, selection->exclude_count, label, group);
}

bool selection_names(const struct laf_selection *selection, const char *label)
{
	return is_listed(selection->only, selection->only_count, label, label);
}

int selection_check(const struct laf_selection *selection, const char *owner,
		    bool (*exists)(const void *context, const char *name), const void *context)
{
	char name[PARTITION_LABEL_MAX];

	for (size_t i = 0; i < selection->only_count + selection->exclude_count; i++) {
		const char *list = i < selection->only_count
					   ? selection->only[i]
					   : selection->exclude[i - selection->only_count];

		while (next_name(&list, name))
			if (!exists(context, name))
				return log_fail(-ENOENT, "%s has no partition '%s'", owner, name);
	}
	return 0;
}
