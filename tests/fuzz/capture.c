/* The input of `handset decode`: hex, escaped strings and strace logs. */
#include "tests/fuzz/fuzz.h"

#include "cli/decode/capture.h"
#include "cli/report.h"

static int decode(const uint8_t *bytes, size_t length, struct json_object *out, const char **cause)
{
	report_hex(out, "bytes", bytes, length);
	return length % 3 ? 0 : -1;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	int status = capture_decode(1, (char *[]){ (char *)fuzz_file(data, size) }, decode);

	fuzz_check(status == EXIT_SUCCESS || status == EXIT_FAILURE);
	return 0;
}
