#include "fastrpc/registry.h"

#include <string.h>

#include "base/text.h"
#include "fastrpc/configs.h"

#define GROUP_NAME_SIZE 255

static const char *member_text(struct json_object *object, const char *key)
{
	return json_object_get_string(json_object_object_get(object, key));
}

static bool is_object(struct json_object *value)
{
	return json_object_is_type(value, json_type_object);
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

void registry_merge(struct json_object *groups, const char *name, struct json_object *config)
{
	json_object_object_foreach(config, key, group)
		if (strcmp(key, CONFIG_FILTER) != 0)
			merge_group(groups, name, "", key, group);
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

void registry_add_files(struct json_object *groups, struct json_object *files)
{
	json_object_object_foreach(groups, name, group)
		add_file(files, name, group);
}
