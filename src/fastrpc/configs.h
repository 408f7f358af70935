/* The vendor's configuration files, and the filters that say which boards each is for. */
#pragma once

#include "base/log.h"
#include "fastrpc/layout.h"

#define CONFIG_FILTER "config"
#define CONFIGS_SIZE_MAX (32 << 20) /* of all files together */

/* NULL, after logging at `level` what is wrong with the file `name`. */
struct json_object *config_parse(const char *name, const char *text, enum log_level level);

/* An object of the parsed files by their path under the root, in the DSP's order. NULL: no memory.
 */
struct json_object *configs_load(const struct root_layout *layout, enum log_level level);

/* The values that a file's filter allows for `key`, one by one; NULL past the last. */
const char *config_allowed(struct json_object *config, const char *key, size_t index);

/* The first key of the file's filter that `socinfo`, an object of texts, does not fit; or NULL. */
const char *config_misfit(struct json_object *config, struct json_object *socinfo);

/* Whether a group of this name says how a chip is wired. Without one, no driver starts. */
bool group_is_chip(const char *name);
