/* A request's number and payload. What a library would echo must be read back the same. */
#include "modem/rild/parcel.h"

#include <stdalign.h>

#include "modem/rild/messages.h"
#include "tests/fuzz/fuzz.h"

static const struct {
	payload_read_fn *read;
	payload_write_fn *write;
} mirrors[] = {
	{ payload_read_integers, payload_write_integers },
	{ payload_read_string, payload_write_string },
	{ payload_read_strings, payload_write_strings },
	{ payload_read_bytes, payload_write_bytes },
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	alignas(void *) uint8_t buffer[PAYLOAD_STORE_SIZE], echo[RIL_REQUEST_MAX];
	struct writer store = writer_from(buffer, sizeof(buffer));
	struct reader in = reader_from(data, MIN(size, RIL_REQUEST_MAX));
	const struct ril_message *message = ril_request_find(parcel_read_int(&in));

	if (!message)
		return 0;

	struct reader original = in;
	struct rild_payload payload = message->read(&in, &store);

	fuzz_check(writer_ok(&store));
	for (size_t i = 0; i < ARRAY_SIZE(mirrors) && reader_ok(&in) && payload.length; i++) {
		struct writer out = writer_from(echo, sizeof(echo));

		if (mirrors[i].read != message->read)
			continue;
		fuzz_check(mirrors[i].write(&out, &payload) && writer_ok(&out));

		/* Only padding may differ, which we write as zeros. */
		size_t used = original.left - in.left;

		fuzz_check(out.length >= used && out.length - used < sizeof(int32_t));
		for (size_t at = 0; at < used; at++)
			fuzz_check(echo[at] == original.at[at] || !echo[at]);
	}
	return 0;
}
