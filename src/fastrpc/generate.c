#include "fastrpc/generate.h"

#include <string.h>

#include "base/cleanup.h"
#include "base/text.h"
#include "fastrpc/configs.h"
#include "fastrpc/registry.h"
#include "fastrpc/socinfo.h"

static void add_line(struct json_object *generated, const char *directory, const char *name,
		     const char *value)
{
	char local[PLACE_PATH_SIZE], line[SOCINFO_VALUE_SIZE + 1];

	text_format(local, sizeof(local), "%s%s", directory, name);
	text_format(line, sizeof(line), "%s\n", value);
	json_object_object_add(generated, local, json_object_new_string(line));
}

static void generate_registry(struct json_object *generated, const struct root_layout *layout,
			      struct json_object *configs, struct json_object *socinfo)
{
	const char *nest = layout->registry_is_nested ? "/registry" : "";
	int total = json_object_object_length(configs), applied = 0;
	struct json_object *groups = json_object_new_object();

	if (!groups)
		return;
	json_object_object_foreach(configs, name, config) {
		if (!config_misfit(config, socinfo)) {
			registry_merge(groups, name, config);
			applied++;
		}
	}
	registry_add_files(groups, generated);
	log_write(applied ? LOG_LEVEL_INFO : LOG_LEVEL_WARNING,
		  "%s/" PLACE_REGISTRY
		  "%s is missing; made %d groups from the %d of %d files in " PLACE_CONFIG
		  " that are for hw_platform '%s' and soc_id '%s'\n%s, copy the "
		  "phone's own /mnt/vendor/persist/sensors/registry/registry there.",
		  layout->root, nest, json_object_object_length(groups), applied, total,
		  json_object_get_string(json_object_object_get(socinfo, "hw_platform")) ?: "",
		  json_object_get_string(json_object_object_get(socinfo, "soc_id")) ?: "",
		  applied ? "They have no factory calibration. For that" : "To get any sensors");
	socinfo_check(layout, socinfo, configs);
	json_object_put(groups);
}

struct json_object *generate_missing(const struct root_layout *layout, const char *system_root)
{
	struct listing registry = { 0 };
	struct place place;

	if (!place_resolve(PATH_REGISTRY, NULL, "", &place))
		layout_list(layout, &place, &registry);

	/* One that cannot be read is still the phone's own, and is explained when it is asked for.
	 */
	bool has_registry = registry.count > 0 || registry.error;
	struct json_object *configs =
		configs_load(layout, has_registry ? LOG_LEVEL_DEBUG : LOG_LEVEL_WARNING);
	struct json_object *socinfo =
		configs ? socinfo_settle(layout, system_root, configs, &registry) : NULL;
	struct json_object *generated = socinfo ? json_object_new_object() : NULL;

	if (generated) {
		json_object_object_foreach(socinfo, key, value)
			add_line(generated, PLACE_SOCINFO "/", key, json_object_get_string(value));
		/* With another version than its settings', the DSP discards its registry. */
		if (*layout->version)
			add_line(generated, "", PLACE_VERSION, layout->version);
		if (!has_registry)
			generate_registry(generated, layout, configs, socinfo);
	}
	json_object_put(socinfo);
	json_object_put(configs);
	listing_free(&registry);
	return generated;
}
