#include "tests/fuzz/fuzz.h"

#include "sensors/config/config.h"
#include "sensors/model/mount_matrix.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct config *config;

	if (config_load(fuzz_file(data, size), &config) < 0)
		return 0;

	const char *matrix = config_get(config, "a", "mount_matrix");

	fuzz_check(!matrix || !mount_matrix_parse(matrix, &(struct mount_matrix){ 0 }));
	config_free(config);
	return 0;
}
