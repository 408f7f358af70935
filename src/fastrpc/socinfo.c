#include "fastrpc/socinfo.h"

#include <fcntl.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/text.h"
#include "fastrpc/configs.h"
#include "fastrpc/locate.h"

#define PLATFORM "hw_platform"
#define SOC_ID "soc_id"
#define USUAL_PLATFORM "MTP"
#define KEYS_MAX 32
#define PLATFORMS_MAX 64
/* A chip outweighs any number of other groups. */
#define CHIP_WEIGHT 1000

/* Those of Qualcomm's reference phone. */
static const struct {
	const char *key, *value;
} usual_values[] = {
	{ "platform_subtype", "Unknown" },
	{ "platform_subtype_id", "0" },
	{ "platform_version", "65536" },
	{ "revision", "1.0" },
};

/* For a kernel without its socinfo driver. */
static const struct {
	const char *compatible, *id;
} socs[] = {
	{ "qcom,qcm6490", "497" }, { "qcom,sdm670", "336" }, { "qcom,sdm845", "321" },
	{ "qcom,sm7125", "443" },  { "qcom,sm7150", "365" }, { "qcom,sm7225", "459" },
	{ "qcom,sm7325", "475" },  { "qcom,sm8150", "339" }, { "qcom,sm8250", "356" },
	{ "qcom,sm8750", "618" },
};

static const char *value_of(struct json_object *socinfo, const char *key)
{
	return json_object_get_string(json_object_object_get(socinfo, key));
}

static void set_value(struct json_object *socinfo, const char *key, const char *value)
{
	json_object_object_add(socinfo, key, json_object_new_string(value));
}

/* The root's file, under whatever path the settings give it; or else the kernel's. */
static void look_up(struct json_object *socinfo, const struct root_layout *layout,
		    const char *system_root, const char *key)
{
	char path[PATH_MAX], value[SOCINFO_VALUE_SIZE];
	autofree char *given = NULL;
	struct layout_candidate file;

	if (value_of(socinfo, key) || *key == '.' || strchr(key, '/') ||
	    json_object_object_length(socinfo) >= KEYS_MAX)
		return;
	text_format(path, sizeof(path), PATH_SOCINFO "/%s", key);
	if (layout->named_files) {
		json_object_object_foreach(layout->named_files, named, its_key)
			if (!strcmp(json_object_get_string(its_key) ?: "", key))
				text_copy(path, sizeof(path), named);
	}
	if (layout_read_text(layout, path, &given, &file) >= 0) {
		text_copy(value, sizeof(value), text_trim(given));
	} else {
		text_format(path, sizeof(path), "%s" PATH_SOCINFO "/%s", system_root, key);
		if (file_read_text(AT_FDCWD, path, value, sizeof(value)) < 0)
			return;
	}
	if (*value)
		set_value(socinfo, key, value);
}

static bool is_listed(const struct listing *listing, const char *name)
{
	for (size_t i = 0; i < listing->count; i++)
		if (!strcmp(listing->names[i], name))
			return true;
	return false;
}

/* What the files that fit amount to. A group that the phone's own registry lacks counts against. */
static int64_t score(struct json_object *socinfo, struct json_object *configs,
		     const struct listing *registry)
{
	struct json_object *seen = json_object_new_object();
	int64_t sum = 0;

	json_object_object_foreach(configs, name, config) {
		if (!seen || !name || config_misfit(config, socinfo))
			continue;
		json_object_object_foreach(config, group, content) {
			if (!content || !strcmp(group, CONFIG_FILTER) ||
			    json_object_object_get_ex(seen, group, NULL))
				continue;
			json_object_object_add(seen, group, NULL);
			sum += (int64_t)(group_is_chip(group) ? CHIP_WEIGHT : 1) *
			       (!registry->count || is_listed(registry, group) ? 1 : -1);
		}
	}
	json_object_put(seen);
	return sum;
}

/* Every tree has the files of Qualcomm's own boards too, but the phone's platform has the most. */
static void choose_platform(struct json_object *socinfo, const struct root_layout *layout,
			    struct json_object *configs, const struct listing *registry)
{
	struct listing named = { 0 };
	const char *best = USUAL_PLATFORM, *platform;

	json_object_object_foreach(configs, name, config)
		for (size_t i = 0; name && (platform = config_allowed(config, PLATFORM, i)); i++)
			if (named.count < PLATFORMS_MAX && !is_listed(&named, platform))
				listing_add(&named, platform);
	set_value(socinfo, PLATFORM, best);

	int64_t best_score = score(socinfo, configs, registry);

	for (size_t i = 0; i < named.count; i++) {
		set_value(socinfo, PLATFORM, named.names[i]);

		int64_t own = score(socinfo, configs, registry);

		if (own > best_score) {
			best_score = own;
			best = named.names[i];
		}
	}
	set_value(socinfo, PLATFORM, best);
	if (named.count)
		log_info("taking the platform to be %s, which suits the configuration files best\n"
			 "If Android's /sys/devices/soc0/hw_platform says otherwise, write that to "
			 "%s/" PLACE_SOCINFO "/" PLATFORM ".",
			 best, layout->root);
	listing_free(&named);
}

static void guess_soc(struct json_object *socinfo, const struct root_layout *layout,
		      const char *system_root)
{
	for (size_t i = 0; i < ARRAY_SIZE(socs); i++) {
		if (fastrpc_machine_is(system_root, socs[i].compatible)) {
			set_value(socinfo, SOC_ID, socs[i].id);
			return;
		}
	}
	log_warning("the soc_id is not known, so no configuration that names one applies\n"
		    "Load the kernel's socinfo driver, or write the number to %s/" PLACE_SOCINFO
		    "/" SOC_ID ".",
		    layout->root);
}

struct json_object *socinfo_settle(const struct root_layout *layout, const char *system_root,
				   struct json_object *configs, const struct listing *registry)
{
	struct json_object *socinfo = json_object_new_object();

	if (!socinfo)
		return NULL;
	look_up(socinfo, layout, system_root, PLATFORM);
	look_up(socinfo, layout, system_root, SOC_ID);
	for (size_t i = 0; i < ARRAY_SIZE(usual_values); i++) {
		look_up(socinfo, layout, system_root, usual_values[i].key);
		if (!value_of(socinfo, usual_values[i].key))
			set_value(socinfo, usual_values[i].key, usual_values[i].value);
	}
	json_object_object_foreach(configs, name, config) {
		struct json_object *filter = json_object_object_get(config, CONFIG_FILTER);

		if (!name || !json_object_is_type(filter, json_type_object))
			continue;
		json_object_object_foreach(filter, key, allowed)
			if (allowed)
				look_up(socinfo, layout, system_root, key);
	}
	if (!value_of(socinfo, SOC_ID))
		guess_soc(socinfo, layout, system_root);
	if (!value_of(socinfo, PLATFORM))
		choose_platform(socinfo, layout, configs, registry);
	return socinfo;
}

static bool has_chip(struct json_object *config)
{
	json_object_object_foreach(config, group, content)
		if (content && group_is_chip(group))
			return true;
	return false;
}

void socinfo_check(const struct root_layout *layout, struct json_object *socinfo,
		   struct json_object *configs)
{
	const char *example = NULL, *example_key = NULL;
	bool any_chip = false, any_fits = false;

	json_object_object_foreach(configs, name, config) {
		const char *key = config_misfit(config, socinfo);
		bool chip = has_chip(config);

		if (chip && !key)
			return;
		any_fits |= !key;
		if (key && !any_chip && (chip || !example)) {
			example = name;
			example_key = key;
		}
		any_chip |= chip;
	}
	if (!example || (any_fits && !any_chip))
		return;
	log_warning("no chip is left in the registry, so there will be no sensors: %s/%s, for one, "
		    "is for the %.64s '%.64s', and this phone's is '%s'\n"
		    "Write the right value to %s/" PLACE_SOCINFO "/%.64s, or use the files of this "
		    "very phone.",
		    layout->root, example, example_key,
		    config_allowed(json_object_object_get(configs, example), example_key, 0) ?: "",
		    value_of(socinfo, example_key) ?: "not known", layout->root, example_key);
}
