/* What the multiplexer makes of a stream must not depend on where reads cut it. */
#include "modem/drivers/at/mux.h"
#include "tests/fuzz/fuzz.h"

static uint32_t digest;

static void mix(unsigned int kind, const uint8_t *bytes, size_t length)
{
	for (size_t i = 0; i < length; i++)
		digest = digest * 31 + kind * 256 + bytes[i];
}

static void written(struct mux *mux, const uint8_t *bytes, size_t length)
{
	fuzz_check(length <= MUX_SEND_MAX + 6);
	mix(4, bytes, length);
}

static void changed(struct mux *mux)
{
	digest++;
}

static void received(struct mux *mux, unsigned int channel, const uint8_t *bytes, size_t length)
{
	fuzz_check(channel >= 1 && channel <= MUX_CHANNELS);
	mix(channel, bytes, length);
}

static void stray(struct mux *mux, const uint8_t *bytes, size_t length)
{
	mix(5, bytes, length);
}

static uint32_t run(const uint8_t *data, size_t size, size_t step)
{
	static const struct mux_hooks hooks = { written, changed, changed, received, stray };
	struct mux mux = { &hooks };

	digest = 0;
	mux_start(&mux);
	for (size_t at = 0; at < size; at += step)
		mux_receive(&mux, data + at, MIN(step, size - at));
	return digest;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	fuzz_check(run(data, size, size) == run(data, size, 3));
	return 0;
}
