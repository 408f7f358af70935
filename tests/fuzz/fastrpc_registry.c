#include "tests/fuzz/fuzz.h"

#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "fastrpc/registry.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	autofree char *text = strndup((const char *)data, size);
	struct json_object *groups = json_object_new_object();

	log_set_level(LOG_LEVEL_ERROR);
	registry_merge(groups, "fuzz.json", text, &(struct registry_machine){ "MTP", "321" });
	json_object_object_foreach(groups, name, group)
		fuzz_check(group && *name && *name != '.' && !strchr(name, '/'));
	json_object_put(groups);
	return 0;
}
