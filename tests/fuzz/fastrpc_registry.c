#include "tests/fuzz/fuzz.h"

#include <string.h>

#include "base/cleanup.h"
#include "fastrpc/configs.h"
#include "fastrpc/registry.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	autofree char *text = strndup((const char *)data, size);
	struct json_object *groups = json_object_new_object();

	log_set_level(LOG_LEVEL_ERROR);

	struct json_object *config = config_parse("fuzz.json", text, LOG_LEVEL_DEBUG);
	struct json_object *socinfo = json_tokener_parse("{'hw_platform': 'MTP', 'soc_id': '321'}");

	if (config && !config_misfit(config, socinfo))
		registry_merge(groups, "fuzz.json", config);
	json_object_put(socinfo);
	json_object_put(config);
	json_object_object_foreach(groups, name, group)
		fuzz_check(group && *name && *name != '.' && !strchr(name, '/'));
	json_object_put(groups);
	return 0;
}
