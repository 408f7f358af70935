/* Stand-ins for files that the DSP needs and the root lacks. */
#pragma once

#include "fastrpc/layout.h"

/* An object of texts by their usual path under the root, or NULL. It logs what it had to make. */
struct json_object *generate_missing(const struct root_layout *layout, const char *system_root);
