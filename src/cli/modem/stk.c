/* `toolkit`. */
#include <errno.h>

#include "base/log.h"
#include "base/text.h"
#include "cli/modem/describe_services.h"
#include "cli/modem/session.h"

#define MENU_NS (2 * NS_PER_S)
#define CARD_NS (30 * NS_PER_S)
#define ANSWER_MAX 240

/* Bits of the qualifier of a request for input. */
#define WANTS_UCS2 0x02
#define WANTS_YES_OR_NO 0x04 /* of a key */
#define WANTS_PACKED 0x08    /* of a text */

struct walk {
	char **answers;
	int count;
	int fault; /* the first wrong answer's exit status */
};

static const char *next_answer(struct walk *walk)
{
	if (walk->fault || !walk->count)
		return NULL;
	walk->count--;
	return *walk->answers++;
}

/* By its number or its name. Without a menu at hand, any number will do. */
static int find_item(const struct stk_message *menu, const char *answer)
{
	struct reader items = menu->items, value;
	char name[STK_TEXT_SIZE];
	int64_t number = MODEM_UNKNOWN;
	unsigned int tag;

	if (text_to_int(answer, 0, UINT8_MAX, &number) < 0)
		number = MODEM_UNKNOWN;
	while (stk_next(&items, &tag, &value)) {
		uint8_t id = reader_u8(&value);

		stk_name_text(value, name);
		if (tag == STK_TAG_ITEM && (id == number || strcasecmp(name, answer) == 0))
			return id;
	}
	if (!menu->has_details && number >= 0)
		return (int)number;
	log_error("the menu has no item '%s'", answer);
	return MODEM_UNKNOWN;
}

/* The coding and the text, or a negative errno. */
static ssize_t encode_input(const struct stk_message *command, const char *answer, uint8_t *out)
{
	struct reader lengths = stk_find(command, STK_TAG_LENGTHS);
	bool key = command->details.type == STK_GET_KEY, yes;
	uint8_t wants = command->details.qualifier, septets[ANSWER_MAX];
	ssize_t min = key ? 1 : reader_u8(&lengths), max = key ? 1 : reader_u8(&lengths);

	*out = wants & WANTS_UCS2 ? STK_CODING_UCS2 : STK_CODING_GSM;
	if (key && wants & WANTS_YES_OR_NO) {
		if (text_to_bool(answer, &yes) < 0)
			return log_fail(-EINVAL, "the card wants yes or no");
		out[0] = STK_CODING_GSM;
		out[1] = yes;
		return 2;
	}

	ssize_t length = wants & WANTS_UCS2 ? ucs2_from_text(answer, out + 1, ANSWER_MAX - 1)
					    : gsm7_from_text(answer, out + 1, ANSWER_MAX - 1);
	ssize_t characters = wants & WANTS_UCS2 ? length / 2 : length;

	if (length < 0 || characters < min || characters > max)
		return log_fail(-EINVAL, "the card wants %zd to %zd characters%s", min, max,
				wants & WANTS_UCS2 ? "" : " of the GSM alphabet");
	if (key || !(wants & WANTS_PACKED) || wants & WANTS_UCS2)
		return 1 + length;
	memcpy(septets, out + 1, (size_t)length);
	memset(out, STK_CODING_PACKED, ANSWER_MAX);
	gsm7_pack(septets, (size_t)length, out + 1, 0);
	return 1 + (ssize_t)gsm7_packed_length((size_t)length);
}

/* A question that is left without an answer ends the dialogue. */
static void write_answer(struct walk *walk, const struct stk_message *command, struct writer *out)
{
	uint8_t type = command->details.type, value[ANSWER_MAX];
	bool asks = type >= STK_GET_KEY && type <= STK_SELECT_ITEM;
	const char *answer = asks ? next_answer(walk) : NULL;
	ssize_t length = MODEM_UNKNOWN;

	if (answer && type == STK_SELECT_ITEM) {
		int item = find_item(command, answer);

		*value = (uint8_t)item;
		length = item < 0 ? item : 1;
	} else if (answer) {
		length = encode_input(command, answer, value);
	}
	if (answer && length < 0)
		walk->fault = EXIT_USAGE;

	bool shown = type == STK_DISPLAY_TEXT || type == STK_SET_UP_MENU || type == STK_PLAY_TONE ||
		     type == STK_SET_UP_IDLE_TEXT;

	stk_write_response(out, command->details,
			   shown || length >= 0 ? STK_DONE
			   : asks		? STK_ENDED_BY_USER
						: STK_BEYOND_TERMINAL);
	if (length >= 0)
		stk_write_item(out, type == STK_SELECT_ITEM ? STK_TAG_CHOICE : STK_TAG_TEXT, value,
			       (size_t)length);
}

static int take_command(struct walk *walk, const struct modem_event *event,
			struct stk_message *command)
{
	struct modem_request request = { 0 };
	struct writer bytes = writer_from(request.in.apdu.bytes, MODEM_APDU_MAX);
	struct json_object *out = json_object_new_object();

	stk_parse(event->toolkit.command.bytes, event->toolkit.command.length, command);
	describe_toolkit(out, command);
	report_print(out);
	if (event->toolkit.need == MODEM_TOOLKIT_NEEDS_NOTHING)
		return 0;
	if (event->toolkit.need == MODEM_TOOLKIT_NEEDS_CONSENT) {
		if (text_to_bool(next_answer(walk) ?: "no", &request.in.on) < 0)
			walk->fault = command_misuse("the card wants yes or no");
		return session_do(&request, MODEM_CONFIRM_TOOLKIT, "answer the card");
	}
	write_answer(walk, command, &bytes);
	request.in.apdu.length = bytes.length;
	return session_do(&request, MODEM_ANSWER_TOOLKIT, "answer the card");
}

/* Until the menu has come, which then stays in `event`; or, without `menu`, until the end. */
static int follow(struct walk *walk, struct modem_event *event, struct stk_message *menu)
{
	int64_t patience_ns = menu ? MENU_NS : CARD_NS, deadline_ns = clock_now_ns() + patience_ns;
	struct stk_message command;
	bool begun = false;
	int result;

	while (!(result = session_next_event(event, deadline_ns))) {
		/* An end before the first command is that of the card's own start. */
		if (event->kind == MODEM_EVENT_TOOLKIT_END && !menu && begun)
			return 0;
		if (event->kind == MODEM_EVENT_TOOLKIT_END && !menu)
			deadline_ns = clock_now_ns() + MENU_NS;
		if (event->kind != MODEM_EVENT_TOOLKIT)
			continue;
		if ((result = take_command(menu ? &(struct walk){ 0 } : walk, event, &command)))
			return result;
		if (menu && command.details.type == STK_SET_UP_MENU) {
			*menu = command;
			return 0;
		}
		begun = true;
		deadline_ns = clock_now_ns() + patience_ns;
	}
	return result == -EINTR ? result : 0;
}

static int toolkit(int count, char **operands)
{
	struct walk walk = { operands, count };
	struct modem_request request = { 0 };
	struct writer envelope = writer_from(request.in.apdu.bytes, MODEM_APDU_MAX);
	struct stk_message menu = { 0 };
	struct modem_event event;

	session_listen_to_toolkit();

	int result = session_do(&request, MODEM_START_TOOLKIT, "start the SIM toolkit")
			     ?: follow(&walk, &event, &menu);

	if (!result && !count && !menu.has_details)
		return log_fail(-ENOENT, "the card has sent no menu\nIt sends one only once after "
					 "it starts, but an item's number still opens it.");
	if (result || !count)
		return result;

	int item = find_item(&menu, next_answer(&walk));

	if (item < 0)
		return EXIT_USAGE;
	stk_write_menu_choice(&envelope, (uint8_t)item);
	request.in.apdu.length = envelope.length;
	result = session_do(&request, MODEM_SEND_ENVELOPE, "choose the item")
			 ?: follow(&walk, &event, NULL) ?: walk.fault;
	if (!result && walk.count)
		return log_fail(-EIO, "the card ended the dialogue before answer %d",
				count - walk.count + 1);
	return result;
}

static int run_toolkit(int count, char **operands)
{
	session_options.uses_toolkit = true;
	return session_run(toolkit, count, operands);
}

const struct command modem_stk_command = {
	.name = "toolkit",
	.operands = "[ITEM [ANSWER...]]",
	.summary = "Show the SIM's menu, or walk through it",
	.details =
		"Items are numbers or names. A question without an answer ends the dialogue, and a\n"
		"call is placed only on 'yes'. The card may send an SMS without asking.",
	.example = "handset modem --device /dev/cdc-wdm0 toolkit 1 2",
	.max_operands = OPERANDS_ANY,
	.run = run_toolkit,
};
