#include "tests/fuzz/fuzz.h"

#include "cli/qmi/ssc_payload.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static struct ssc_directory directory;
	struct json_object *out = json_object_new_object();
	const char *cause = NULL;

	/* The second time, it knows the sensors that the message names. */
	directory.count = 0;
	for (int i = 0; i < 2; i++)
		fuzz_check(!ssc_report(&directory, (struct ssc_bytes){ data, size }, out, &cause) ||
			   cause);
	json_object_put(out);
	return 0;
}
