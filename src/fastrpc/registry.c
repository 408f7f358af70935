#include "fastrpc/registry.h"

#include <errno.h>
#include <string.h>
#include <strings.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "fastrpc/listing.h"
#include "fastrpc/place.h"
#include "fastrpc/vendor.h"

#define FILTER "config"
#define GROUP_NAME_SIZE 255
#define NESTING_MAX 32

static const char *member_text(struct json_object *object, const char *key)
{
	return json_object_get_string(json_object_object_get(object, key));
}

static bool is_object(struct json_object *value)
{
	return json_object_is_type(value, json_type_object);
}

static bool filter_allows(struct json_object *filter, const char *key, const char *value)
{
	struct json_object *allowed = json_object_object_get(filter, key);

	if (!json_object_is_type(allowed, json_type_array))
		return !allowed || !strcasecmp(json_object_get_string(allowed), value);
	for (size_t i = 0; i < json_object_array_length(allowed); i++)
		if (!strcasecmp(json_object_get_string(json_object_array_get_idx(allowed, i)) ?: "",
				value))
			return true;
	return false;
}

static void set_text(struct json_object *object, const char *key, const char *text)
{
	json_object_object_add(object, key, json_object_new_string(text));
}

static struct json_object *find_or_add(struct json_object *parent, const char *key)
{
	struct json_object *member = json_object_object_get(parent, key);

	if (!is_object(member) && (member = json_object_new_object()))
		json_object_object_add(parent, key, member);
	return member;
}

static int64_t version_number(const char *text)
{
	int64_t version;

	return text && !text_to_int(text, 0, INT32_MAX, &version) ? version : 0;
}

/* Of two files that give an item, the higher version wins, and then the later file. */
static void set_item(struct json_object *group, const char *key, const char *type,
		     const char *version, const char *data)
{
	struct json_object *item = find_or_add(group, key);

	if (!item || version_number(version) < version_number(member_text(item, "ver")))
		return;
	set_text(item, "type", type);
	set_text(item, "ver", version ?: "0");
	set_text(item, "data", data ?: "");
}

/* The group's name becomes that of a file. */
static bool name_group(char name[static GROUP_NAME_SIZE], const char *parent, const char *key)
{
	return text_format(name, GROUP_NAME_SIZE, "%s%s", parent, key) && *name && *name != '.' &&
	       !strchr(name, '/');
}

static void merge_group(struct json_object *groups, const char *file, const char *parent,
			const char *own_key, struct json_object *source)
{
	struct json_object *group;
	char name[GROUP_NAME_SIZE];

	if (!is_object(source) || !name_group(name, parent, own_key)) {
		log_warning("%s: leaving out '%s%.64s', which cannot be a group", file, parent,
			    own_key);
		return;
	}
	if (!(group = find_or_add(groups, name)))
		return;
	set_text(group, "owner", member_text(source, "owner") ?: member_text(group, "owner") ?: "");
	json_object_object_foreach(source, key, value) {
		if (*key == '.') {
			set_item(group, key + 1, "grp", "0", "");
			merge_group(groups, file, name, key, value);
		} else if (member_text(value, "type")) {
			set_item(group, key, member_text(value, "type"), member_text(value, "ver"),
				 member_text(value, "data"));
		} else if (strcmp(key, "owner") != 0) {
			log_warning("%s: leaving out '%.64s' of %s, which has no type", file, key,
				    name);
		}
	}
}

static struct json_object *parse(const char *name, const char *text)
{
	struct json_tokener *tokener = json_tokener_new_ex(NESTING_MAX);

	if (!tokener)
		return NULL;

	struct json_object *document = json_tokener_parse_ex(tokener, text, (int)strlen(text) + 1);
	size_t line = 1;

	if (!is_object(document)) {
		for (size_t i = 0; text[i] && i < json_tokener_get_parse_end(tokener); i++)
			line += text[i] == '\n';
		log_warning("%s, line %zu: %s; its sensors are left out of the registry", name,
			    line,
			    json_tokener_get_error(tokener)
				    ? json_tokener_error_desc(json_tokener_get_error(tokener))
				    : "expected a JSON object");
		json_object_put(take_pointer(document));
	}
	json_tokener_free(tokener);
	return document;
}

int registry_merge(struct json_object *groups, const char *name, const char *text,
		   const struct registry_machine *machine)
{
	struct json_object *document = parse(name, text);

	if (!document)
		return -EINVAL;

	struct json_object *filter = json_object_object_get(document, FILTER);
	bool applies = filter_allows(filter, "hw_platform", machine->hw_platform) &&
		       filter_allows(filter, "soc_id", machine->soc_id);

	json_object_object_foreach(document, key, group)
		if (applies && strcmp(key, FILTER) != 0)
			merge_group(groups, name, "", key, group);
	json_object_put(document);
	return applies;
}

static int merge_file(struct json_object *groups, const char *root, const char *name,
		      const struct registry_machine *machine)
{
	const char *extension = strrchr(name, '.');
	char local[PLACE_PATH_SIZE];
	autofree char *text = NULL;

	if (!extension || strcasecmp(extension, ".json") != 0)
		return 0;
	text_format(local, sizeof(local), PLACE_CONFIG "/%s", name);

	autoclose int fd = vendor_open(root, local);
	ssize_t length = fd < 0 ? fd : vendor_read_text(fd, &text);

	if (length >= 0)
		return registry_merge(groups, local, text, machine);
	log_warning("cannot read %s/%s: %s; its sensors are left out of the registry", root, local,
		    length == -EILSEQ ? "it is not text" : strerror((int)-length));
	return (int)length;
}

static void add_file(struct json_object *files, const char *name, struct json_object *group)
{
	struct json_object *document = json_object_new_object();
	char local[PLACE_PATH_SIZE];

	if (!document)
		return;
	json_object_object_add(document, name, json_object_get(group));
	text_format(local, sizeof(local), PLACE_REGISTRY "/%s", name);
	set_text(files, local,
		 json_object_to_json_string_ext(document, JSON_C_TO_STRING_NOSLASHESCAPE) ?: "");
	json_object_put(document);
}

void registry_generate(const char *root, const struct registry_machine *machine,
		       struct json_object *files)
{
	struct json_object *groups = json_object_new_object();
	struct listing configs = { 0 };
	size_t applied = 0;

	if (!groups)
		return;
	listing_add_directory(&configs, vendor_open(root, PLACE_CONFIG));
	listing_finish(&configs);
	for (size_t i = 0; i < configs.count; i++)
		applied += merge_file(groups, root, configs.names[i], machine) > 0;
	json_object_object_foreach(groups, name, group)
		add_file(files, name, group);

	log_write(applied ? LOG_LEVEL_INFO : LOG_LEVEL_WARNING,
		  "%s/" PLACE_REGISTRY
		  " is missing; made %d groups from the %zu of %zu files in " PLACE_CONFIG
		  " that are for hw_platform '%s' and soc_id '%s'\n"
		  "They have no factory calibration. For that, copy the phone's own "
		  "/mnt/vendor/persist/sensors/registry/registry there.",
		  root, json_object_object_length(groups), applied, configs.count,
		  machine->hw_platform, machine->soc_id);
	listing_free(&configs);
	json_object_put(groups);
}
