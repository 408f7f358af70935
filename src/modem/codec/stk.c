#include "modem/codec/stk.h"

#define MUST_UNDERSTAND 0x80
#define LONG_TAG 0x7F
#define LONG_LENGTH 0x81
#define FILLER 0xFF
#define LAST_WRAPPER 0xDF

enum name_form {
	NAME_UCS2 = 0x80,
	NAME_HALF_PAGE, /* a count, and bits 14 to 7 of the characters */
	NAME_OFFSETS,	/* a count, and a 16-bit base */
};

static struct reader read_value(struct reader *in)
{
	size_t length = reader_u8(in);

	if (length == LONG_LENGTH)
		length = reader_u8(in);
	else if (length & 0x80)
		reader_fail(in);
	return reader_slice(in, length);
}

bool stk_next(struct reader *items, unsigned int *tag, struct reader *value)
{
	/* Cards pad a command inside its stated length. */
	while (items->left && (*items->at == 0 || *items->at == FILLER))
		reader_u8(items);
	if (!items->left)
		return false;
	*tag = reader_u8(items);
	*tag = *tag == LONG_TAG ? reader_be16(items) & 0x7FFFu : *tag & 0x7Fu;
	*value = read_value(items);
	return reader_ok(items);
}

struct reader stk_find(const struct stk_message *message, enum stk_tag tag)
{
	struct reader items = message->items, value;
	unsigned int found;

	while (stk_next(&items, &found, &value)) {
		if (found == tag)
			return value;
	}
	return (struct reader){ .bad = true };
}

const char *stk_parse(const uint8_t *bytes, size_t length, struct stk_message *out)
{
	struct reader in = reader_from(bytes, length), value;
	bool cut = false;
	unsigned int tag;

	*out = (struct stk_message){ .items = in };
	if (length && *bytes >= STK_COMMAND && *bytes <= LAST_WRAPPER) {
		out->wrapper = reader_u8(&in);

		struct reader rest = in;

		out->items = read_value(&in);
		cut = !reader_ok(&in);
		if (cut && reader_u8(&rest) == LONG_LENGTH)
			reader_u8(&rest);
		if (cut)
			out->items = rest;
	}
	value = stk_find(out, STK_TAG_DETAILS);
	out->has_details = reader_left(&value) >= sizeof(out->details);
	reader_copy(&value, &out->details, sizeof(out->details));
	if (cut)
		return "it is shorter than its stated length";
	for (in = out->items; stk_next(&in, &tag, &value);)
		continue;
	if (!reader_ok(&in))
		return "an item runs past the end";
	return out->has_details || out->wrapper > STK_COMMAND ? NULL : "it has no command details";
}

static void read_gsm(struct reader in, char *out, size_t size)
{
	while (in.left && in.at[in.left - 1] == FILLER)
		in.left--;
	gsm7_to_text(in.at, in.left, out, size);
}

static void read_ucs2(struct reader in, char *out, size_t size)
{
	for (in.left -= in.left % 2; in.left && get_be16(in.at + in.left - 2) == 0xFFFF;)
		in.left -= 2;
	ucs2_to_text(in.at, in.left, out, size);
}

/* Runs of the GSM alphabet, between offsets from `base`. */
static void read_mixed(struct reader in, unsigned int base, char out[static STK_TEXT_SIZE])
{
	size_t used = 0;

	while (in.left) {
		uint8_t unit[2];
		size_t run = 0;

		while (run < in.left && !(in.at[run] & 0x80))
			run++;
		used += gsm7_to_text(reader_bytes(&in, run), run, out + used, STK_TEXT_SIZE - used);
		if (!in.left)
			break;
		put_be16(unit, (uint16_t)(base + (reader_u8(&in) & 0x7Fu)));
		used += ucs2_to_text(unit, sizeof(unit), out + used, STK_TEXT_SIZE - used);
	}
}

void stk_name_text(struct reader in, char out[static STK_TEXT_SIZE])
{
	*out = '\0';
	if (!in.left || *in.at < NAME_UCS2 || *in.at > NAME_OFFSETS) {
		read_gsm(in, out, STK_TEXT_SIZE);
		return;
	}

	uint8_t form = reader_u8(&in);

	if (form == NAME_UCS2) {
		read_ucs2(in, out, STK_TEXT_SIZE);
		return;
	}

	size_t count = reader_u8(&in);
	unsigned int base = form == NAME_HALF_PAGE ? reader_u8(&in) * 128u : reader_be16(&in);

	in.left = MIN(in.left, count);
	read_mixed(in, base, out);
}

/* The coding is that of an SMS (3GPP TS 23.038, section 4). */
void stk_string_text(struct reader in, char out[static STK_TEXT_SIZE])
{
	uint8_t coding = reader_u8(&in), septets[UINT8_MAX * 8 / 7];
	int alphabet = coding >= 0xF0 ? coding & STK_CODING_GSM : coding & 0x0C;
	size_t count = MIN(in.left * 8 / 7, sizeof(septets));

	if (alphabet == STK_CODING_UCS2) {
		read_ucs2(in, out, STK_TEXT_SIZE);
	} else if (alphabet == STK_CODING_GSM) {
		read_gsm(in, out, STK_TEXT_SIZE);
	} else {
		gsm7_unpack(in.at, 0, count, septets);
		/* Seven spare bits are filled with a CR, or with zeros. */
		if (count && count % 8 == 0 && (septets[count - 1] == '\r' || !septets[count - 1]))
			count--;
		gsm7_to_text(septets, count, out, STK_TEXT_SIZE);
	}
}

const char *stk_type_name(uint8_t type)
{
	static const char *const names[] = {
		[STK_REFRESH] = "refresh",
		[0x02] = "more-time",
		[0x03] = "poll-interval",
		[0x04] = "polling-off",
		[STK_SET_UP_EVENTS] = "set-up-events",
		[STK_SET_UP_CALL] = "set-up-call",
		[0x11] = "send-ss",
		[0x12] = "send-ussd",
		[STK_SEND_SMS] = "send-sms",
		[0x14] = "send-tones",
		[STK_LAUNCH_BROWSER] = "launch-browser",
		[STK_PLAY_TONE] = "play-tone",
		[STK_DISPLAY_TEXT] = "display-text",
		[STK_GET_KEY] = "get-key",
		[STK_GET_INPUT] = "get-input",
		[STK_SELECT_ITEM] = "select-item",
		[STK_SET_UP_MENU] = "set-up-menu",
		[0x26] = "provide-information",
		[0x27] = "manage-timer",
		[STK_SET_UP_IDLE_TEXT] = "set-up-idle-text",
		[0x35] = "language",
		[STK_OPEN_CHANNEL] = "open-channel",
		[0x41] = "close-channel",
		[0x42] = "receive-data",
		[0x43] = "send-data",
		[0x44] = "channel-status",
	};

	return type < ARRAY_SIZE(names) ? names[type] : NULL;
}

void stk_write_item(struct writer *out, uint8_t tag, const void *value, size_t length)
{
	out->bad |= length > UINT8_MAX;
	writer_u8(out, tag | MUST_UNDERSTAND);
	if (length >= 0x80)
		writer_u8(out, LONG_LENGTH);
	writer_u8(out, (uint8_t)length);
	writer_bytes(out, value, length);
}

void stk_write_response(struct writer *out, struct stk_details command, enum stk_result result)
{
	stk_write_item(out, STK_TAG_DETAILS, &command, sizeof(command));
	stk_write_item(out, STK_TAG_DEVICES, (const uint8_t[]){ STK_TERMINAL, STK_CARD }, 2);
	/* "Unable" must give a cause, and 0 is "none that can be named". */
	stk_write_item(out, STK_TAG_RESULT, (const uint8_t[]){ (uint8_t)result, 0 },
		       result == STK_UNABLE ? 2 : 1);
}

void stk_write_menu_choice(struct writer *out, uint8_t item)
{
	uint8_t bytes[7];
	struct writer items = writer_from(bytes, sizeof(bytes));

	stk_write_item(&items, STK_TAG_DEVICES, (const uint8_t[]){ STK_KEYPAD, STK_CARD }, 2);
	stk_write_item(&items, STK_TAG_CHOICE, &item, 1);
	stk_write_item(out, STK_MENU_CHOICE, bytes, items.length);
}
