#include "fastrpc/configs.h"

#include <errno.h>
#include <string.h>
#include <strings.h>

#include "base/cleanup.h"
#include "base/text.h"

#define NESTING_MAX 32
#define CHIP_SUFFIX "_platform"

struct json_object *config_parse(const char *name, const char *text, enum log_level level)
{
	struct json_tokener *tokener = json_tokener_new_ex(NESTING_MAX);

	if (!tokener)
		return NULL;

	struct json_object *document = json_tokener_parse_ex(tokener, text, (int)strlen(text) + 1);
	enum json_tokener_error error = json_tokener_get_error(tokener);
	size_t line = 1;

	if (!json_object_is_type(document, json_type_object)) {
		for (size_t i = 0; text[i] && i < json_tokener_get_parse_end(tokener); i++)
			line += text[i] == '\n';
		log_write(level, "%s, line %zu: %s; its sensors are left out of the registry", name,
			  line, error ? json_tokener_error_desc(error) : "expected a JSON object");
		json_object_put(take_pointer(document));
	}
	json_tokener_free(tokener);
	return document;
}

struct loading {
	const struct root_layout *layout;
	enum log_level level;
	struct json_object *configs;
	size_t size;
};

static const char *describe_failure(ssize_t error)
{
	if (error == -EILSEQ)
		return "it is not text";
	return error == -E2BIG ? "the files together have over 32 MiB" : strerror((int)-error);
}

static void load_file(struct loading *loading, const char *directory, const char *name)
{
	const char *extension = strrchr(name, '.');
	char path[2 * PLACE_PATH_SIZE];
	autofree char *text = NULL;
	struct json_object *config;
	struct layout_candidate file;

	if (!extension || strcasecmp(extension, ".json") != 0)
		return;
	text_format(path, sizeof(path), "%s/%s", directory, name);

	ssize_t length = layout_read_text(loading->layout, path, &text, &file);

	if (json_object_object_get_ex(loading->configs, file.local, NULL))
		return;
	if (length >= 0 && loading->size + (size_t)length > CONFIGS_SIZE_MAX)
		length = -E2BIG;
	if (length < 0) {
		log_write(loading->level,
			  "cannot read %s/%s: %s; its sensors are left out of the registry",
			  loading->layout->root, file.local, describe_failure(length));
	} else if ((config = config_parse(file.local, text, loading->level))) {
		loading->size += (size_t)length;
		json_object_object_add(loading->configs, file.local, config);
	}
}

struct json_object *configs_load(const struct root_layout *layout, enum log_level level)
{
	static const char *const directories[] = { PATH_CONFIG, PATH_ODM_CONFIG };
	struct loading loading = { layout, level, json_object_new_object() };

	for (size_t i = 0; loading.configs && i < ARRAY_SIZE(directories); i++) {
		struct listing files = { 0 };
		struct place place;

		if (!place_resolve(directories[i], NULL, "", &place))
			layout_list(layout, &place, &files);
		listing_finish(&files);
		for (size_t file = 0; file < files.count; file++)
			load_file(&loading, directories[i], files.names[file]);
		listing_free(&files);
	}
	return loading.configs;
}

const char *config_allowed(struct json_object *config, const char *key, size_t index)
{
	struct json_object *allowed =
		json_object_object_get(json_object_object_get(config, CONFIG_FILTER), key);

	if (!json_object_is_type(allowed, json_type_array))
		return index ? NULL : json_object_get_string(allowed);
	if (index >= json_object_array_length(allowed))
		return NULL;
	return json_object_get_string(json_object_array_get_idx(allowed, index)) ?: "";
}

static bool allows(struct json_object *config, const char *key, const char *value)
{
	const char *allowed;

	for (size_t i = 0; value && (allowed = config_allowed(config, key, i)); i++)
		if (!strcasecmp(allowed, value))
			return true;
	return false;
}

const char *config_misfit(struct json_object *config, struct json_object *socinfo)
{
	struct json_object *filter = json_object_object_get(config, CONFIG_FILTER);

	if (!json_object_is_type(filter, json_type_object))
		return NULL;
	json_object_object_foreach(filter, key, allowed)
		if (allowed &&
		    !allows(config, key,
			    json_object_get_string(json_object_object_get(socinfo, key))))
			return key;
	return NULL;
}

bool group_is_chip(const char *name)
{
	const char *suffix = strrchr(name, '_');

	return suffix && !strcmp(suffix, CHIP_SUFFIX);
}
