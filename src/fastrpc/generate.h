/* Stand-ins for files that the DSP needs and the root lacks. */
#pragma once

#include <json-c/json.h>

/* An object of texts by their path under the root, or NULL. It logs what it had to make. */
struct json_object *generate_missing(const char *root, const char *system_root);
