#include "cli/sensors/finding.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "sensors/config/board.h"
#include "sensors/config/config.h"
#include "sensors/config/quirks.h"
#include "sensors/model/desktop.h"
#include "sensors/model/types.h"

#define NAME_MAX_BYTES 160 /* so that its line fits a quirk file */

/* Names come from devices. What a pattern or an INI file would read otherwise is replaced. */
static void keep_plain(char *name, const char *allowed, char replacement)
{
	for (char *at = name; *at; at++)
		if (!isascii(*at) || (!isalnum((unsigned char)*at) && !strchr(allowed, *at)))
			*at = replacement;
}

static void add_condition(struct finding *finding, const char *key, const char *name)
{
	size_t length = strlen(finding->text);
	char pattern[NAME_MAX_BYTES];

	if (!*name)
		return;

	bool whole = text_copy(pattern, sizeof(pattern), name);

	keep_plain(pattern, ",._-:+", '?');
	text_format(finding->text + length, sizeof(finding->text) - length, "match_%s = %s%s\n",
		    key, pattern, whole ? "" : "*");
}

/* Leaves `out` alone where the driver has no such line in the dump. */
static int look_up(struct guide *guide, const struct handset_sensor *sensor, const char *what,
		   char out[static NAME_MAX_BYTES])
{
	char start[sizeof(sensor->id) + 32];
	const char *text;

	text_format(start, sizeof(start), "  %s: %s ", sensor->id, what);

	int error = guide_look_up(guide, "", start, &text);

	if (text)
		text_format(out, NAME_MAX_BYTES, "%.*s", (int)strcspn(text, "\n"), text);
	return error;
}

static const char *type_name(const struct handset_sensor *sensor)
{
	const struct sensor_type *type = sensor_type_find(sensor->type);

	if (sensor->type == SENSOR_PROXIMITY_RAW)
		return "proximity";
	if (sensor->type == SENSOR_BASE_ACCELEROMETER)
		return "accelerometer";
	return type && type->calibrated ? sensor_type_find(type->calibrated)->name
					: sensor->type_name;
}

/* Bus numbers can change, so the parent is named only where nothing else tells two chips apart. */
static bool has_twin(struct guide *guide, const struct handset_sensor *sensor)
{
	const struct handset_sensor *sensors;
	int count = handset_list(guide->session.handset, &sensors);

	for (int i = 0; i < count; i++)
		if (sensors[i].handle != sensor->handle && sensors[i].type == sensor->type &&
		    !strcmp(sensors[i].name, sensor->name))
			return true;
	return false;
}

int finding_describe(struct guide *guide, const struct handset_sensor *sensor, const char *key,
		     const char *value, struct finding *finding)
{
	char board[BOARD_NAMES_MAX], source[NAME_MAX_BYTES], title[NAME_MAX_BYTES];
	char chip[NAME_MAX_BYTES], parent[NAME_MAX_BYTES] = "", stem[NAME_MAX_BYTES];

	text_copy(chip, sizeof(chip), sensor->name);

	int error = look_up(guide, sensor, "chip", chip);

	if (!error && has_twin(guide, sensor))
		error = look_up(guide, sensor, "parent", parent);
	if (error)
		return error;
	board_read_names(board);
	board[strcspn(board, " ")] = '\0';
	text_format(source, sizeof(source), "%.*s", (int)strcspn(sensor->id, ":"), sensor->id);

	*finding = (struct finding){ *sensor, key };
	text_format(stem, sizeof(stem), "%s %s%s%s", chip, parent, *parent ? " " : "",
		    type_name(sensor));
	text_format(title, sizeof(title), "%.80s%s%s", board, *board ? " " : "", stem);
	keep_plain(title, " ,._-:+", '_');
	keep_plain(stem, "_", '-');
	text_format(finding->file_name, sizeof(finding->file_name), "saved-%s" QUIRKS_SUFFIX, stem);
	text_format(finding->text, sizeof(finding->text), "[%s]\n", title);
	add_condition(finding, "board", board);
	add_condition(finding, "source", strcmp(source, QUIRKS_USUAL_SOURCE) ? source : "");
	add_condition(finding, "chip", chip);
	add_condition(finding, "parent", parent);
	add_condition(finding, "sensor", type_name(sensor));

	size_t length = strlen(finding->text);

	text_format(finding->text + length, sizeof(finding->text) - length, "%s = %s\n", key,
		    value);
	return 0;
}

static void warn_if_configured(const struct finding *finding, const char *path)
{
	struct config *config;

	if (access(path, F_OK) < 0 || config_load(path, &config))
		return;
	if (config_get_for_sensor(config, &finding->sensor, finding->key))
		log_warning(
			"%s also sets %s for this sensor\nRemove that line: the quirk replaces it.",
			path, finding->key);
	config_free(config);
}

int finding_save(const struct finding *finding, const char *config_path)
{
	char directory[PATH_MAX], path[PATH_MAX];

	config_path = config_path ?: CONFIG_DEFAULT_PATH;
	if (!quirks_directory(config_path, directory) ||
	    !text_format(path, sizeof(path), "%s/%s", directory, finding->file_name))
		return log_fail(-ENAMETOOLONG, "the path %s is too long", config_path);

	/* The service runs as another user, whatever root's umask is. */
	mode_t mask = umask(022);
	int error = directory_create(directory, 0755);

	if (!error)
		error = file_replace(path, finding->text, strlen(finding->text), 0644);
	umask(mask);
	if (error)
		return log_fail(error, "cannot save %s: %s%s", path, strerror(-error),
				error == -EACCES ? "\nRun the command with sudo." : "");
	fprintf(stderr, "Saved as %s. Restart handset-sensord to apply it.\n", path);
	warn_if_configured(finding, config_path);
	return 0;
}
