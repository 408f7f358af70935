/* Finds the quirks that apply to a sensor. */
#include <fnmatch.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "sensors/config/ini_file.h"
#include "sensors/config/quirk_list.h"
#include "sensors/model/types.h"

static bool name_matches(const char *patterns, const char *name)
{
	char copy[INI_LINE_MAX], *rest = copy;

	text_copy(copy, sizeof(copy), patterns);
	for (const char *pattern; name && (pattern = strsep(&rest, " "));)
		if (*pattern && !fnmatch(pattern, name, FNM_CASEFOLD))
			return true;
	return false;
}

static bool any_name_matches(const char *patterns, const char *names)
{
	char copy[BOARD_NAMES_MAX], *rest = copy;

	text_copy(copy, sizeof(copy), names ?: "");
	for (const char *name; (name = strsep(&rest, " "));)
		if (*name && name_matches(patterns, name))
			return true;
	return false;
}

static bool matrix_matches(const char *text, bool present, const struct mount_matrix *matrix)
{
	struct mount_matrix wanted;

	if (mount_matrix_parse(text, &wanted))
		return !present; /* "none" */
	return present && mount_matrix_equal(&wanted, matrix);
}

static int32_t calibrated_form(int32_t type)
{
	const struct sensor_type *known = sensor_type_find(type);

	return known && known->calibrated ? known->calibrated : type;
}

/* Settings that are no conditions hold. */
static bool holds(const struct quirks *quirks, const struct quirk_setting *setting,
		  const struct quirk_subject *subject)
{
	const char *value = setting->value;
	double scale = 0;

	if (!setting->key)
		return false;

	const char *what = text_after(setting->key, "match_");

	if (!what)
		return true;
	if (!strcmp(what, "board"))
		return any_name_matches(value, quirks->board);
	if (!strcmp(what, "source"))
		return name_matches(value, subject->source);
	if (!strcmp(what, "chip"))
		return name_matches(value, subject->chip) ||
		       any_name_matches(value, subject->compatible);
	if (!strcmp(what, "parent"))
		return name_matches(value, subject->parent);
	if (!strcmp(what, "sensor"))
		return calibrated_form(sensor_type_by_name(value)->type) ==
		       calibrated_form(subject->type);
	if (!strcmp(what, "matrix"))
		return matrix_matches(value, subject->has_matrix, &subject->matrix);
	if (!strcmp(what, "udev_matrix"))
		return matrix_matches(value, subject->has_udev_matrix, &subject->udev_matrix);
	text_to_double(value, 0, INFINITY, &scale);
	return fabs(subject->scale - scale) <= scale * 1e-4;
}

static const char *value_of(const struct quirk *quirk, const char *key)
{
	const struct quirk_setting *setting;
	const char *value = NULL;

	list_for_each(setting, &quirk->settings, link)
		if (setting->key && !strcmp(setting->key, key))
			value = setting->value;
	return value;
}

static bool applies(const struct quirks *quirks, const struct quirk *quirk,
		    const struct quirk_subject *subject)
{
	const struct quirk_setting *setting;

	list_for_each(setting, &quirk->settings, link)
		if (!holds(quirks, setting, subject))
			return false;
	return value_of(quirk, "match_source") ||
	       name_matches(QUIRKS_USUAL_SOURCE, subject->source);
}

const char *quirks_get(const struct quirks *quirks, const struct quirk_subject *subject,
		       const char *key)
{
	const struct quirk *quirk;
	const char *found = NULL;

	if (!quirks)
		return NULL;
	list_for_each(quirk, &quirks->all, link) {
		const char *value = value_of(quirk, key);

		if (value && applies(quirks, quirk, subject))
			found = value;
	}
	return found;
}

bool quirks_get_bool(const struct quirks *quirks, const struct quirk_subject *subject,
		     const char *key)
{
	bool yes = false;

	text_to_bool(quirks_get(quirks, subject, key) ?: "no", &yes);
	return yes;
}

double quirks_get_number(const struct quirks *quirks, const struct quirk_subject *subject,
			 const char *key, double fallback)
{
	double number;

	return text_to_double(quirks_get(quirks, subject, key) ?: "", 0, INFINITY, &number)
		       ? fallback
		       : number;
}

bool quirks_get_matrix(const struct quirks *quirks, const struct quirk_subject *subject,
		       const char *key, struct mount_matrix *matrix)
{
	const char *text = quirks_get(quirks, subject, key);

	return text && !mount_matrix_parse(text, matrix);
}

bool quirks_get_mounting(const struct quirks *quirks, const struct handset_sensor *sensor,
			 struct mount_matrix *matrix)
{
	char source[sizeof(sensor->id)];
	struct quirk_subject subject = { source, sensor->name, .type = sensor->type };

	text_format(source, sizeof(source), "%.*s", (int)strcspn(sensor->id, ":"), sensor->id);
	return strcmp(source, QUIRKS_USUAL_SOURCE) != 0 &&
	       quirks_get_matrix(quirks, &subject, "mount_matrix", matrix);
}

void quirks_dump(const struct quirks *quirks, const struct quirk_subject *subject, const char *id,
		 FILE *out)
{
	const struct quirk *quirk;

	if (!quirks)
		return;
	list_for_each(quirk, &quirks->all, link)
		if (applies(quirks, quirk, subject))
			fprintf(out, "  %s: quirk %s\n", id, quirk->title);
}
