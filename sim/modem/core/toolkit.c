#include "base/hex.h"
#include "base/text.h"
#include "sim/modem/core/baseband.h"

#define HELP_LINE "+15555550100"
#define TAG_ADDRESS 0x06
#define RESULT_REFUSED_BY_USER 0x22

enum item {
	ITEM_BALANCE = 1,
	ITEM_LANGUAGE,
	ITEM_TOP_UP,
	ITEM_CALL,
	ITEM_REGISTER = 0x80,
};

struct draft {
	struct writer out;
	uint8_t bytes[UINT8_MAX];
};

#define ADD(draft, tag, literal) stk_write_item(&(draft)->out, tag, literal, sizeof(literal) - 1)

static void announce(struct loop_timer *timer)
{
	baseband_emit(container_of(timer, struct baseband, toolkit.timer), EVENT_TOOLKIT);
}

/* Behind the reply to what caused it. */
static void announce_soon(struct baseband *baseband)
{
	loop_timer_start(baseband->loop, &baseband->toolkit.timer, 0, announce);
}

bool toolkit_issue(struct baseband *baseband, const uint8_t *bytes, size_t length)
{
	struct sim_toolkit *toolkit = &baseband->toolkit;
	struct stk_message message;

	if (toolkit->waits)
		return false;
	memcpy(toolkit->command, bytes, toolkit->length = length);
	stk_parse(toolkit->command, length, &message);
	toolkit->details = message.details;
	toolkit->waits = true;
	toolkit->commands++;
	announce_soon(baseband);
	return true;
}

static void begin(struct baseband *baseband, struct draft *draft, uint8_t type, uint8_t qualifier,
		  uint8_t to)
{
	uint8_t number = (uint8_t)(baseband->toolkit.commands % 254 + 1);

	draft->out = writer_from(draft->bytes, sizeof(draft->bytes));
	stk_write_item(&draft->out, STK_TAG_DETAILS, (uint8_t[]){ number, type, qualifier }, 3);
	stk_write_item(&draft->out, STK_TAG_DEVICES, (uint8_t[]){ STK_CARD, to }, 2);
}

static void issue(struct baseband *baseband, const struct draft *draft)
{
	uint8_t bytes[TOOLKIT_COMMAND_MAX];
	struct writer out = writer_from(bytes, sizeof(bytes));

	stk_write_item(&out, STK_COMMAND, draft->bytes, draft->out.length);
	toolkit_issue(baseband, bytes, out.length);
}

static void end_dialogue(struct baseband *baseband)
{
	baseband->toolkit.waits = false;
	baseband->toolkit.length = 0;
	announce_soon(baseband);
}

static void display(struct baseband *baseband, const char *text)
{
	uint8_t bytes[200] = { STK_CODING_UCS2 };
	ssize_t length = ucs2_from_text(text, bytes + 1, sizeof(bytes) - 1);
	struct draft draft;

	begin(baseband, &draft, STK_DISPLAY_TEXT, 0x81, STK_DISPLAY);
	stk_write_item(&draft.out, STK_TAG_TEXT, bytes, 1 + (size_t)MAX(length, 0));
	issue(baseband, &draft);
}

void toolkit_update(struct baseband *baseband)
{
	struct sim_toolkit *toolkit = &baseband->toolkit;
	struct draft draft;

	if (!baseband->card.present) {
		loop_timer_stop(&toolkit->timer);
		toolkit->sent_menu = toolkit->waits = false;
	}
	if (!toolkit->on || toolkit->sent_menu || toolkit->waits || card_state(&baseband->card))
		return;
	toolkit->sent_menu = true;
	begin(baseband, &draft, STK_SET_UP_MENU, 0, STK_TERMINAL);
	ADD(&draft, STK_TAG_TITLE, "Handset SIM");
	ADD(&draft, STK_TAG_ITEM, "\001Balance");
	ADD(&draft, STK_TAG_ITEM, "\002\x81\x04\x08\xAF\xB7\xCB\xBA"); /* "Язык" */
	ADD(&draft, STK_TAG_ITEM, "\003Top up");
	ADD(&draft, STK_TAG_ITEM, "\004Call us");
	ADD(&draft, STK_TAG_ITEM, "\200Register\xFF\xFF");
	issue(baseband, &draft);
}

void toolkit_switch_on(struct baseband *baseband)
{
	baseband->toolkit.on = true;
	toolkit_update(baseband);
}

void toolkit_restart(struct baseband *baseband)
{
	struct sim_toolkit *toolkit = &baseband->toolkit;

	loop_timer_stop(&toolkit->timer);
	toolkit->on = toolkit->sent_menu = toolkit->waits = false;
}

static void choose(struct baseband *baseband, uint8_t item)
{
	struct draft draft;

	if (item == ITEM_BALANCE) {
		display(baseband, "Your balance is 12.34 €");
		return;
	}
	if (item == ITEM_LANGUAGE) {
		begin(baseband, &draft, STK_SELECT_ITEM, 0, STK_TERMINAL);
		ADD(&draft, STK_TAG_TITLE, "Language");
		ADD(&draft, STK_TAG_ITEM, "\001English");
		ADD(&draft, STK_TAG_ITEM, "\007\x80\x65\xE5\x67\x2C\x8A\x9E"); /* "日本語" */
	} else if (item == ITEM_TOP_UP) {
		begin(baseband, &draft, STK_GET_INPUT, 0, STK_TERMINAL);
		ADD(&draft, STK_TAG_TEXT, "\004Voucher");
		ADD(&draft, STK_TAG_LENGTHS, "\004\010");
	} else if (item == ITEM_CALL) {
		begin(baseband, &draft, STK_SET_UP_CALL, 0, STK_NETWORK);
		ADD(&draft, STK_TAG_TITLE, "Call us?");
		ADD(&draft, TAG_ADDRESS, "\x91\x51\x55\x55\x05\x01\xF0");
	} else if (item == ITEM_REGISTER) {
		begin(baseband, &draft, STK_SEND_SMS, 0, STK_NETWORK);
		ADD(&draft, STK_TAG_TITLE, "Registering");
		ADD(&draft, 0x0B, "\x01\x00\x03\x81\x21\xF3\x00\x04\x01\x52");
	} else {
		end_dialogue(baseband);
		return;
	}
	issue(baseband, &draft);
}

uint16_t toolkit_take_envelope(struct baseband *baseband, struct reader envelope)
{
	struct stk_message message;

	if (baseband->toolkit.waits)
		return 0x9300;
	if (stk_parse(envelope.at, envelope.left, &message) || message.wrapper <= STK_COMMAND)
		return 0x6F00;

	struct reader item = stk_find(&message, STK_TAG_CHOICE);

	if (message.wrapper == STK_MENU_CHOICE)
		choose(baseband, reader_u8(&item));
	return baseband->toolkit.waits ? (uint16_t)(0x9100 | baseband->toolkit.length) : 0x9000;
}

enum outcome toolkit_respond(struct baseband *baseband, struct reader response)
{
	struct sim_toolkit *toolkit = &baseband->toolkit;
	char input[STK_TEXT_SIZE], text[64];
	struct stk_message message;

	if (!toolkit->waits)
		return REFUSED_NOT_ALLOWED;
	if (response.left > UINT8_MAX || stk_parse(response.at, response.left, &message) ||
	    message.wrapper ||
	    memcmp(&message.details, &toolkit->details, sizeof(message.details)) != 0)
		return REFUSED_INVALID;

	struct reader devices = stk_find(&message, STK_TAG_DEVICES),
		      results = stk_find(&message, STK_TAG_RESULT),
		      item = stk_find(&message, STK_TAG_CHOICE);
	uint8_t result = reader_u8(&results);

	if (reader_be16(&devices) != (STK_TERMINAL << 8 | STK_CARD) || !reader_ok(&results) ||
	    (result == STK_UNABLE && !results.left))
		return REFUSED_INVALID;
	hex_encode(response.at, response.left, toolkit->response, true);
	toolkit->responses++;
	toolkit->waits = false;
	stk_string_text(stk_find(&message, STK_TAG_TEXT), input);
	if (item.left)
		text_format(text, sizeof(text), "You chose %d", *item.at);
	else
		text_format(text, sizeof(text), "Thank you for %.20s", input);
	if (result == STK_DONE && (item.left || *input))
		display(baseband, text);
	else
		end_dialogue(baseband);
	return DONE;
}

static enum outcome respond_for_host(struct baseband *baseband, uint8_t result)
{
	uint8_t bytes[16];
	struct writer out = writer_from(bytes, sizeof(bytes));

	stk_write_response(&out, baseband->toolkit.details, (enum stk_result)result);
	return toolkit_respond(baseband, reader_from(bytes, out.length));
}

void toolkit_carry_out(struct baseband *baseband)
{
	if (baseband->toolkit.details.type != STK_SET_UP_CALL)
		respond_for_host(baseband, STK_DONE);
}

enum outcome toolkit_confirm(struct baseband *baseband, bool agreed)
{
	if (!baseband->toolkit.waits || baseband->toolkit.details.type != STK_SET_UP_CALL)
		return REFUSED_NOT_ALLOWED;
	if (!agreed)
		return respond_for_host(baseband, RESULT_REFUSED_BY_USER);
	return respond_for_host(baseband, calls_dial(baseband, HELP_LINE, SIM_CALLER_ID_DEFAULT)
						  ? STK_UNABLE
						  : STK_DONE);
}
