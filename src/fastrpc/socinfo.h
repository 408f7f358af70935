/* What the DSP learns of the board from Android's /sys/devices/soc0, which mainline mostly lacks.
 */
#pragma once

#include "fastrpc/layout.h"

#define SOCINFO_VALUE_SIZE 64

/*
 * An object of texts by key: the usual keys, and any that a file of `configs` filters on. A value
 * that cannot be found out is absent. `registry` lists the phone's own, and may be empty.
 */
struct json_object *socinfo_settle(const struct root_layout *layout, const char *system_root,
				   struct json_object *configs, const struct listing *registry);

/* Warns if the files that fit leave no chip, and says what keeps the others out. */
void socinfo_check(const struct root_layout *layout, struct json_object *socinfo,
		   struct json_object *configs);
