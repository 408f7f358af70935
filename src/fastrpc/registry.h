/* The sensor registry as the DSP would derive it from the vendor's configuration files. */
#pragma once

#include <json-c/json.h>

/* What a configuration file's filter is matched against. */
struct registry_machine {
	const char *hw_platform, *soc_id;
};

/*
 * Adds one file's groups to `groups`, an object of flat groups by their full names, if its filter
 * lets it. 1 if so, 0 if not, -EINVAL after logging what is wrong with the file `name`.
 */
int registry_merge(struct json_object *groups, const char *name, const char *text,
		   const struct registry_machine *machine);

/* Adds the text of a file for each group to `files`, by its path under the root. */
void registry_generate(const char *root, const struct registry_machine *machine,
		       struct json_object *files);
