/* The sensor registry as the DSP would derive it from the vendor's configuration files. */
#pragma once

#include <json-c/json.h>

/* Adds the groups of the parsed file `name` to `groups`, an object of flat groups by full name. */
void registry_merge(struct json_object *groups, const char *name, struct json_object *config);

/* Adds the text of a file for each group to `files`, by its usual path under the root. */
void registry_add_files(struct json_object *groups, struct json_object *files);
