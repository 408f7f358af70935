#include "tests/fuzz/fuzz.h"

#include "sensors/config/quirks.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct quirk_subject subject = { "iio", "chip", "acme,chip", "1-0068",
					 HANDSET_SENSOR_ACCELEROMETER };
	struct quirks *quirks = quirks_load("/nonexistent/sensors.conf");
	struct mount_matrix matrix;

	fuzz_check(quirks != NULL);

	int error = quirks_add_file(quirks, fuzz_file(data, size));
	bool has_text = quirks_get(quirks, &subject, "mount_matrix");

	fuzz_check(!error || !has_text);
	fuzz_check(has_text == quirks_get_matrix(quirks, &subject, "mount_matrix", &matrix));
	fuzz_check(quirks_get_number(quirks, &subject, "near_level", 1) > 0);
	quirks_free(quirks);
	return 0;
}
