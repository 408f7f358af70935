#include "sensors/config/config.h"

#include <errno.h>
#include <string.h>
#include <strings.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "sensors/config/ini_file.h"
#include "sensors/config/keys.h"
#include "sensors/config/quirks.h"
#include "sensors/model/types.h"

#define MAX_SETTINGS 256

struct setting {
	char section[INI_LINE_MAX], key[32], value[INI_LINE_MAX];
};

struct config {
	struct quirks *quirks;
	struct setting *settings;
	size_t count;
};

static bool add_setting(struct ini_file *ini, const char *section, const char *key,
			const char *value)
{
	struct config *config = ini->data;
	const struct config_key *known = config_key_find(key);
	const struct sensor_type *type = sensor_type_by_name(section);

	if (!*section)
		return ini_file_refuse(ini, key,
				       "needs a [section] above it, such as [accelerometer]");
	if (!known)
		return ini_file_skip(ini, key);
	if (known->section && strcasecmp(known->section, section) != 0) {
		char cause[64];

		text_format(cause, sizeof(cause), "belongs in the section [%s]", known->section);
		return ini_file_refuse(ini, key, cause);
	}
	if (config->count == MAX_SETTINGS)
		return ini_file_refuse(ini, key, "is one too many: the limit is 256 settings");
	if (!known->valid(value))
		return ini_file_refuse(ini, key, known->expectation);

	struct setting *settings =
		realloc(config->settings, (config->count + 1) * sizeof(*settings));

	if (!settings)
		return ini_file_refuse(ini, key, "cannot be kept: out of memory");
	config->settings = settings;

	struct setting *setting = &settings[config->count++];

	text_copy(setting->section, sizeof(setting->section), type ? type->name : section);
	text_copy(setting->key, sizeof(setting->key), key);
	text_copy(setting->value, sizeof(setting->value), value);
	return true;
}

static int read_settings(struct config *config, const char *path)
{
	struct ini_file ini = { path, add_setting, config };
	int error = text_file_open(path, INI_COMMENT_MAX, &ini.file);

	if (error)
		return log_fail(error, "cannot read the configuration %s: %s", path,
				strerror(-error));
	return ini_file_parse(&ini);
}

int config_load(const char *path, struct config **config)
{
	struct config *loaded = calloc(1, sizeof(*loaded));

	if (!loaded)
		return log_fail(-ENOMEM, "out of memory");

	int error = path ? read_settings(loaded, path) : 0;

	if (error)
		config_free(loaded);
	else
		*config = loaded;
	return error;
}

int config_open(const char *chosen_path, const char *usual_path, struct config **config)
{
	const char *path = chosen_path ?: usual_path;
	int error = config_load(chosen_path || !access(path, F_OK) ? path : NULL, config);

	if (error)
		return error;
	(*config)->quirks = quirks_load(path);
	if ((*config)->quirks)
		return 0;
	config_free(take_pointer(*config));
	return log_fail(-ENOMEM, "out of memory");
}

void config_free(struct config *config)
{
	if (!config)
		return;
	quirks_free(config->quirks);
	free(config->settings);
	free(config);
}

const struct quirks *config_quirks(const struct config *config)
{
	return config ? config->quirks : NULL;
}

const char *config_get(const struct config *config, const char *section, const char *key)
{
	/* From the end: a later line overrides an earlier one. */
	for (size_t i = config ? config->count : 0; i--;) {
		const struct setting *setting = &config->settings[i];

		if (!strcasecmp(setting->section, section) && !strcasecmp(setting->key, key))
			return setting->value;
	}
	return NULL;
}

const char *config_get_for_sensor(const struct config *config, const struct handset_sensor *sensor,
				  const char *key)
{
	const struct sensor_type *type = sensor_type_find(sensor->type);
	const struct sensor_type *calibrated = type ? sensor_type_find(type->calibrated) : NULL;
	char driver[sizeof(sensor->id)], former_id[sizeof(sensor->id)];
	const char *sections[] = { sensor->id, sensor_former_id(sensor, former_id),
				   sensor->type_name, calibrated ? calibrated->name : driver,
				   driver };
	const char *value = NULL;

	text_format(driver, sizeof(driver), "%.*s", (int)strcspn(sensor->id, ":"), sensor->id);
	for (size_t i = 0; i < ARRAY_SIZE(sections) && !value; i++)
		value = config_get(config, sections[i], key);
	return value;
}

bool config_says_yes(const struct config *config, const struct handset_sensor *sensor,
		     const char *key)
{
	bool yes = false;

	text_to_bool(config_get_for_sensor(config, sensor, key) ?: "no", &yes);
	return yes;
}
