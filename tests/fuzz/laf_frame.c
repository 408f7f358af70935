/* The input is one frame, and also all that a phone sends while a file is pulled from it. */
#include "tests/fuzz/fuzz.h"

#include "laf/codec/commands.h"
#include "laf/phone/identity.h"
#include "laf/phone/pull.h"
#include "tests/rigs/laf/script_link.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	uint8_t header[LAF_HEADER_SIZE];
	struct laf_frame frame;
	struct script_link script;
	struct identity identity;
	struct laf_output output;
	const char *cause;
	uint64_t pulled;

	if (!laf_frame_parse(data, size, &frame, &cause)) {
		laf_header_pack(&frame, header);
		fuzz_check(!memcmp(header, data, sizeof(header)));
		laf_command_find(&frame);
	}

	struct laf_session *session = script_open(&script, data, size);

	if (session && !identity_fetch(session, &identity) && !output_open(&output, "/dev/null")) {
		fuzz_check(pull_file(session, "/file", &output, &pulled) < 0 || pulled <= size);
		output_finish(&output, 0);
	}
	laf_session_close(session);
	return 0;
}
