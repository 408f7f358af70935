/* The card's files (3GPP TS 31.102, or 51.011 on a 2G card), found by their id alone. */
#pragma once

#include "sim/modem/core/card.h"

#define FILE_TRANSFER_MAX 256

enum file_command {
	FILE_READ_BINARY = 176,
	FILE_READ_RECORD = 178,
	FILE_GET_HEADER = 192,
	FILE_UPDATE_BINARY = 214,
	FILE_UPDATE_RECORD = 220,
	FILE_GET_STATUS = 242,
};

enum file_status {
	FILE_OK = 0x9000,
	FILE_WRONG_LENGTH = 0x6700,
	FILE_WRONG_STRUCTURE = 0x6981,
	FILE_DENIED = 0x6982,
	FILE_NOT_FOUND = 0x6A82,
	FILE_NO_SUCH_RECORD = 0x6A83,
	FILE_BAD_OFFSET = 0x6B00,
	FILE_UNKNOWN_COMMAND = 0x6D00,
};

struct file_access {
	enum file_command command;
	uint16_t id;
	size_t position; /* an offset, or a record from 1 */
	size_t length;	 /* of `data`, before and after; 0 reads all that there is */
	uint8_t data[FILE_TRANSFER_MAX];
	size_t file_size, record_length; /* set whenever the file is found */
};

void files_init(struct card *card);
enum file_status files_access(struct card *card, struct file_access *access);

/* The status words that this generation of card uses for it. */
uint16_t files_status_words(const struct card *card, enum file_status status);

/* Whether fixed dialling, if it is on, lets the number through. */
bool files_allow_number(struct card *card, const char *number);
