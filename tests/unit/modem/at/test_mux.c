#include <string.h>

#include "base/hex.h"
#include "base/text.h"
#include "modem/drivers/at/mux.h"
#include "tests/rigs/unit.h"

static struct mux mux;
static char sent[1024], received[1024], stray[64];
static bool is_open;

#define APPEND(text, ...) \
	text_format((text) + strlen(text), sizeof(text) - strlen(text), __VA_ARGS__)

static void note_write(struct mux *from, const uint8_t *bytes, size_t length)
{
	hex_encode(bytes, length, sent + strlen(sent), true);
}

static void note_opened(struct mux *from)
{
	is_open = true;
}

static void note_closed(struct mux *from)
{
	is_open = false;
}

static void note_data(struct mux *from, unsigned int channel, const uint8_t *bytes, size_t length)
{
	APPEND(received, "%u:%.*s|", channel, (int)length, (const char *)bytes);
}

static void note_stray(struct mux *from, const uint8_t *bytes, size_t length)
{
	APPEND(stray, "%.*s", (int)length, (const char *)bytes);
}

static void hear(const char *hex)
{
	uint8_t bytes[256];
	ssize_t length = hex_decode_loose(hex, bytes, sizeof(bytes));

	assert_true(length > 0);
	for (ssize_t i = 0; i < length; i++)
		mux_receive(&mux, bytes + i, 1);
}

static void start(void)
{
	static const struct mux_hooks hooks = { note_write, note_opened, note_closed, note_data,
						note_stray };

	sent[0] = received[0] = stray[0] = '\0';
	is_open = false;
	mux.hooks = &hooks;
	mux_start(&mux);
}

static void channels_open_one_after_another(void **state)
{
	start();
	assert_string_equal(sent, "F9033F011CF9");
	hear("F9 03 73 01 D7 F9");
	assert_string_equal(sent, "F9033F011CF9F9073F01DEF9");
	hear("F9 07 73 01 15 F9  F9 0B 73 01 92 F9");
	assert_false(is_open);
	hear("F9 0F 73 01 50 F9");
	assert_true(is_open);
	hear("F9 01 EF 05 C3 01 93 F9");
	assert_false(is_open);
}

static void data_is_cut_into_frames_that_read_back(void **state)
{
	start();
	sent[0] = '\0';
	mux_send(&mux, 1, (const uint8_t *)"AT\r\n", 4);
	assert_string_equal(sent, "F907EF0941540D0A39F9");
	sent[0] = '\0';
	mux_send(&mux, 2, (const uint8_t *)"0123456789012345678901234567890\xF9!", 33);
	hear(sent);
	assert_string_equal(received, "2:0123456789012345678901234567890|2:\xF9!|");
}

static void damage_costs_only_its_own_frame(void **state)
{
	start();
	hear("F9 07 EF 09 41540D0A 38 F9");
	assert_string_equal(received, "");
	stray[0] = '\0';
	hear("0D 0A 524459 0D 0A  F9 07 EF 09 41540D0A 39 F9 07 EF 09 42540D0A 39 F9");
	assert_string_equal(stray, "\r\nRDY\r\n");
	assert_string_equal(received, "1:AT\r\n|1:BT\r\n|");
}

static void the_modem_s_status_command_is_answered(void **state)
{
	start();
	sent[0] = '\0';
	hear("F9 01 EF 09 E3 05 07 8D 9A F9");
	assert_string_equal(sent, "F903EF09E105078DFBF9");
}

UNIT_MAIN(UNIT(channels_open_one_after_another), UNIT(data_is_cut_into_frames_that_read_back),
	  UNIT(damage_costs_only_its_own_frame), UNIT(the_modem_s_status_command_is_answered))
