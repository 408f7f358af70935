#include "sensors/recording/options.h"

#include <errno.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "sensors/recording/column_name.h"

#define OPTION_MAX (5 * OPTION_NAME_MAX)

struct recording_options recording_flags;

/* Cuts "SENSOR=VALUE" in two. Any word that a column could have for the sensor will do. */
static enum quantity take_subject(char *text, char **value)
{
	char *equals = strchr(text, '=');

	if (!equals)
		return QUANTITY_NONE;
	*equals = '\0';
	*value = text_trim(equals + 1);

	struct column_name name = column_name_parse(text);

	if (!**value || name.strange)
		return QUANTITY_NONE;
	if (column_name_is_time(&name))
		return name.sensor == QUANTITY_NONE ? QUANTITY_TIME : QUANTITY_NONE;
	return name.sensor;
}

static bool take_columns(struct column_wish *wish, enum quantity quantity, char *value)
{
	if (quantity == QUANTITY_TIME)
		return text_copy(wish->columns[0], OPTION_NAME_MAX, value);
	if (!strchr(value, ','))
		return text_copy(wish->file, OPTION_NAME_MAX, value);

	/* A colon ends a file's name only after its extension, since columns have colons too. */
	char *colon = memchr(value, ':', strcspn(value, ","));

	if (colon && memchr(value, '.', (size_t)(colon - value)))
		text_copy(wish->file, OPTION_NAME_MAX, strsep(&value, ":"));
	for (size_t axis = 0; axis < 3; axis++) {
		char *name = value ? text_trim(strsep(&value, ",")) : NULL;

		if (!name)
			return false;
		wish->reversed[axis] = *name == '-';
		name += wish->reversed[axis];
		if (!*name || !text_copy(wish->columns[axis], OPTION_NAME_MAX, name))
			return false;
	}
	return !value;
}

static bool take_unit(struct column_wish *wish, enum quantity quantity, char *value)
{
	char spelling[UNIT_TEXT_MAX];

	wish->negated = *value == '-';
	value += wish->negated;

	const struct unit *unit = unit_normalize(value, strlen(value), spelling)
					  ? unit_find(quantity, spelling)
					  : NULL;

	if (unit) {
		wish->factor = unit->factor;
		text_copy(wish->unit, sizeof(wish->unit), unit->name);
	} else if (!text_to_double(value, 1e-12, 1e9, &wish->factor)) {
		text_format(wish->unit, sizeof(wish->unit), "steps of %g", wish->factor);
	}
	return wish->factor > 0 && !(wish->negated && quantity == QUANTITY_TIME);
}

static int take_list(struct wishes *wishes, const struct flag_list *list,
		     bool (*take)(struct column_wish *wish, enum quantity quantity, char *value),
		     const char *forms)
{
	for (size_t i = 0; i < list->count; i++) {
		char text[OPTION_MAX], *value = NULL;
		enum quantity quantity = text_copy(text, sizeof(text), list->items[i])
						 ? take_subject(text, &value)
						 : QUANTITY_NONE;

		if (quantity == QUANTITY_NONE || !take(&wishes->of[quantity], quantity, value)) {
			text_format(wishes->problem, sizeof(wishes->problem),
				    "'%.60s' is not of the form %s", list->items[i], forms);
			return -EINVAL;
		}
	}
	return 0;
}

int wishes_parse(struct wishes *wishes, const struct recording_options *options)
{
	*wishes = (struct wishes){ .rate_hz = options->rate_hz };
	return take_list(
		       wishes, &options->columns, take_columns,
		       "accelerometer=X,Y,Z, gyroscope=FILE, magnetometer=FILE:X,Y,Z or time=NAME")
		       ?: take_list(wishes, &options->units, take_unit,
				    "accelerometer=g, gyroscope=deg/s, magnetometer=mG or time=ms");
}

int recording_flags_check(void)
{
	struct wishes wishes;

	return wishes_parse(&wishes, &recording_flags) ? command_misuse("%s", wishes.problem) : 0;
}
