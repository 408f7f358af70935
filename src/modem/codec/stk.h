/* Commands, responses and envelopes of the SIM toolkit (ETSI TS 102 223). */
#pragma once

#include "base/bytes.h"
#include "modem/codec/alphabet.h"

/* Packed text has the most characters: 8 in each 7 of 255 bytes. */
#define STK_TEXT_SIZE ALPHABET_TEXT_SIZE(292)

enum stk_wrapper {
	STK_RESPONSE = 0, /* has none */
	STK_COMMAND = 0xD0,
	STK_MENU_CHOICE = 0xD3,
};

enum stk_type {
	STK_REFRESH = 0x01,
	STK_SET_UP_EVENTS = 0x05,
	STK_SET_UP_CALL = 0x10,
	STK_SEND_SMS = 0x13,
	STK_LAUNCH_BROWSER = 0x15,
	STK_PLAY_TONE = 0x20,
	STK_DISPLAY_TEXT = 0x21,
	STK_GET_KEY = 0x22,
	STK_GET_INPUT = 0x23,
	STK_SELECT_ITEM = 0x24,
	STK_SET_UP_MENU = 0x25,
	STK_SET_UP_IDLE_TEXT = 0x28,
	STK_OPEN_CHANNEL = 0x40,
};

/* Without the bit that says that the receiver must understand the item. */
enum stk_tag {
	STK_TAG_DETAILS = 0x01,
	STK_TAG_DEVICES = 0x02,
	STK_TAG_RESULT = 0x03,
	STK_TAG_TITLE = 0x05,
	STK_TAG_TEXT = 0x0D,
	STK_TAG_ITEM = 0x0F,
	STK_TAG_CHOICE = 0x10,
	STK_TAG_LENGTHS = 0x11,
	STK_TAG_FILES = 0x12,
	STK_TAG_DEFAULT_TEXT = 0x17,
	STK_TAG_EVENTS = 0x19,
};

enum stk_device {
	STK_KEYPAD = 0x01,
	STK_DISPLAY = 0x02,
	STK_CARD = 0x81,
	STK_TERMINAL = 0x82,
	STK_NETWORK = 0x83,
};

enum stk_result {
	STK_DONE = 0x00,
	STK_ENDED_BY_USER = 0x10,
	STK_WENT_BACK = 0x11,
	STK_NO_ANSWER = 0x12,
	STK_UNABLE = 0x20,
	STK_BEYOND_TERMINAL = 0x30,
	STK_NOT_UNDERSTOOD = 0x32,
};

/* Of the text in STK_TAG_TEXT. */
enum stk_coding {
	STK_CODING_PACKED = 0x00,
	STK_CODING_GSM = 0x04,
	STK_CODING_UCS2 = 0x08,
};

/* A response repeats those of its command. */
struct stk_details {
	uint8_t number, type, qualifier;
};

/* It points into the bytes that it was parsed from. */
struct stk_message {
	uint8_t wrapper;
	bool has_details;
	struct stk_details details;
	struct reader items;
};

/* NULL, or what is wrong. Even then, `out` holds what came before the fault. */
const char *stk_parse(const uint8_t *bytes, size_t length, struct stk_message *out);

/* Takes the next item. False at the end, and on an overrun, which leaves `items` bad. */
bool stk_next(struct reader *items, unsigned int *tag, struct reader *value);

/* The first item with this tag. If there is none, the reader is bad from the start. */
struct reader stk_find(const struct stk_message *message, enum stk_tag tag);

/* A title or an item's name, in any of the four forms of ETSI TS 102 221, annex A. */
void stk_name_text(struct reader in, char out[static STK_TEXT_SIZE]);

/* A coding byte and text. */
void stk_string_text(struct reader in, char out[static STK_TEXT_SIZE]);

/* "display-text", or NULL for a type that has no name here. */
const char *stk_type_name(uint8_t type);

void stk_write_item(struct writer *out, uint8_t tag, const void *value, size_t length);

/* The items that every response begins with. */
void stk_write_response(struct writer *out, struct stk_details command, enum stk_result result);
void stk_write_menu_choice(struct writer *out, uint8_t item);
