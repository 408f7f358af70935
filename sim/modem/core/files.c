#include "sim/modem/core/files.h"

#include "base/hex.h"
#include "base/text.h"
#include "sim/modem/core/baseband.h"

#define FIXED_NUMBERS_FILE 0x6F3B
#define NUMBER_FIELD_LENGTH 14 /* what follows the name in a record of numbers */

/* Each even offset of this file holds that offset, so a reply shows which read it answers. */
#define PROBE_FILE 0x2F7F

/* Its records are the slots of the SIM's storage. Reading one marks nothing. */
#define MESSAGES_FILE 0x6F3C
#define MESSAGE_RECORD 176

/* Numbered as in a 2G header. */
enum permission {
	ALWAYS,
	PIN,
	PIN2,
	OPERATOR = 4,
};

enum card_kind {
	ANY_CARD,
	SIM_ONLY,
	USIM_ONLY,
};

static const struct file {
	uint16_t id, size;
	uint8_t record_length; /* 0: the file is transparent */
	enum permission read, update;
	const char *content; /* in hex; the rest is FF */
	enum card_kind only;
} files[] = {
	/* clang-format off */
	/* The card's number, and its languages. */
	{ 0x2FE2, 10,  0, ALWAYS, OPERATOR, "980001214365870921F0" },
	{ 0x2F05,  4,  0, ALWAYS, PIN,      "656E" },
	{ 0x6F05,  4,  0, ALWAYS, PIN,      "656E", USIM_ONLY },
	{ 0x6F05,  2,  0, ALWAYS, PIN,      "01", SIM_ONLY },
	/* Emergency numbers. */
	{ 0x6FB7, 16,  8, ALWAYS, OPERATOR, "11F2FFFFFFFFFF0019F1FFFFFFFFFF00", USIM_ONLY },
	{ 0x6FB7,  6,  0, ALWAYS, OPERATOR, "11F2FF19F1FF", SIM_ONLY },
	/* The phase, the length of the MNC, the IMSI and the provider's name. */
	{ 0x6FAE,  1,  0, ALWAYS, OPERATOR, "02", SIM_ONLY },
	{ 0x6FAD,  4,  0, ALWAYS, OPERATOR, "00000002" },
	{ 0x6F07,  9,  0, PIN,    OPERATOR, "080910101032547698" },
	{ 0x6F46, 17,  0, ALWAYS, OPERATOR, "0148616E64736574" },
	/* The services that it has, and those that are enabled. */
	{ 0x6F38,  6,  0, PIN,    OPERATOR, "0A0A140002C0", USIM_ONLY },
	{ 0x6F38,  5,  0, PIN,    OPERATOR, "0300030003", SIM_ONLY },
	{ 0x6F56,  1,  0, PIN,    PIN2,     "00", USIM_ONLY },
	/* Its own, fixed and service numbers. */
	{ 0x6F40, 36, 18, PIN,    PIN,      "4D65FFFF07915155550541F2" },
	{ 0x6F3B, 72, 18, PIN,    PIN2,     "486F6D6507915155550501F0" },
	{ 0x6F49, 18, 18, PIN,    OPERATOR, "48656C7007915155550511F1" },
	/* The mailbox: its number, which record that is, and what waits in it. */
	{ 0x6FC7, 18, 18, PIN,    PIN,      "4D61696C07915155550521F1" },
	{ 0x6FC9,  4,  4, PIN,    PIN,      "01000000" },
	{ 0x6FCA,  5,  5, PIN,    PIN,      "0000000000" },
	{ MESSAGES_FILE, STORAGE_SIM_SLOTS * MESSAGE_RECORD, MESSAGE_RECORD, PIN, OPERATOR, "" },
	{ PROBE_FILE, 0x8000, 0, ALWAYS, OPERATOR, "" },
	/* clang-format on */
};

_Static_assert(ARRAY_SIZE(files) <= CARD_FILES_MAX, "the card has room for each file");

void files_init(struct card *card)
{
	memset(card->files, 0xFF, sizeof(card->files));
	for (size_t i = 0; i < ARRAY_SIZE(files); i++)
		hex_decode(files[i].content, strlen(files[i].content), card->files[i],
			   CARD_FILE_BYTES);
}

static const struct file *find_file(const struct card *card, uint16_t id)
{
	for (size_t i = 0; i < ARRAY_SIZE(files); i++) {
		if (files[i].id == id && files[i].only != (card->usim ? SIM_ONLY : USIM_ONLY))
			return &files[i];
	}
	return NULL;
}

static bool is_permitted(const struct card *card, enum permission permission)
{
	if (permission == ALWAYS || permission == OPERATOR)
		return permission == ALWAYS;
	return card_state(card) == DONE &&
	       (permission == PIN || card->codes[SIM_CODE_PIN2].verified);
}

static void write_sim_header(struct writer *out, const struct file *file)
{
	writer_be16(out, 0);
	writer_be16(out, file->size);
	writer_be16(out, file->id);
	writer_be16(out, 0x0400); /* an elementary file */
	writer_u8(out, (uint8_t)(file->read << 4 | file->update));
	writer_be32(out, 0xF0440102); /* operator's rights, valid, and two more bytes follow */
	writer_u8(out, file->record_length != 0);
	writer_u8(out, file->record_length);
}

/* The file control parameters of ETSI TS 102 221, 11.1.1.3. */
static void write_usim_header(struct writer *out, const struct file *file)
{
	static const uint8_t valid_and_rules[] = { 0x8A, 1, 0x05, 0x8B, 3, 0x6F, 0x06, 0x01 };

	writer_be16(out, 0x6200);
	writer_be32(out, file->record_length ? 0x82054221 : 0x82024121);
	if (file->record_length) {
		writer_be16(out, file->record_length);
		writer_u8(out, (uint8_t)(file->size / file->record_length));
	}
	writer_be32(out, 0x83020000 | file->id);
	writer_bytes(out, valid_and_rules, sizeof(valid_and_rules));
	writer_be32(out, 0x80020000 | file->size);
	out->data[1] = (uint8_t)(out->length - 2);
}

static void read_message_record(struct card *card, struct file_access *access)
{
	static const uint8_t statuses[] = {
		[SLOT_READ] = 1, [SLOT_UNREAD] = 3, [SLOT_SENT] = 5, [SLOT_UNSENT] = 7
	};
	const struct sim_slot *slot =
		storage_slot(&container_of(card, struct baseband, card)->messages, STORAGE_SIM,
			     access->position - 1);

	memset(access->data, 0xFF, MESSAGE_RECORD);
	access->data[0] = slot ? statuses[slot->status] : 0;
	if (slot)
		memcpy(access->data + 1, slot->message.pdu,
		       MIN(slot->message.length, MESSAGE_RECORD - 1));
}

static enum file_status transfer(struct card *card, const struct file *file,
				 struct file_access *access, bool by_record, bool update)
{
	size_t offset = access->position, room = file->size - offset;

	if (by_record != (file->record_length != 0))
		return FILE_WRONG_STRUCTURE;
	if (!is_permitted(card, update ? file->update : file->read))
		return FILE_DENIED;
	if (by_record) {
		room = file->record_length;
		offset = (access->position - 1) * room;
	}
	if (offset >= file->size)
		return by_record ? FILE_NO_SUCH_RECORD : FILE_BAD_OFFSET;
	if (!access->length && !update)
		access->length = MIN(room, FILE_TRANSFER_MAX);
	if (access->length > MIN(room, FILE_TRANSFER_MAX) || (by_record && access->length != room))
		return FILE_WRONG_LENGTH;

	if (file->id == PROBE_FILE) {
		for (size_t i = 0, at = offset; i < access->length; i++, at++)
			access->data[i] = (uint8_t)(at % 2 ? at - 1 : at >> 8);
	} else if (file->id == MESSAGES_FILE) {
		read_message_record(card, access);
	} else if (update) {
		memcpy(&card->files[file - files][offset], access->data, access->length);
		access->length = 0;
	} else {
		memcpy(access->data, &card->files[file - files][offset], access->length);
	}
	return FILE_OK;
}

static enum file_status run_command(struct card *card, const struct file *file,
				    struct file_access *access)
{
	struct writer header = writer_from(access->data, sizeof(access->data));

	switch (access->command) {
	case FILE_GET_HEADER:
		(card->usim ? write_usim_header : write_sim_header)(&header, file);
		access->length = header.length;
		return FILE_OK;
	case FILE_READ_BINARY:
	case FILE_READ_RECORD:
		return transfer(card, file, access, access->command == FILE_READ_RECORD, false);
	case FILE_UPDATE_BINARY:
	case FILE_UPDATE_RECORD:
		return transfer(card, file, access, access->command == FILE_UPDATE_RECORD, true);
	default:
		return FILE_UNKNOWN_COMMAND;
	}
}

enum file_status files_access(struct card *card, struct file_access *access)
{
	const struct file *file = find_file(card, access->id);
	enum file_status status = access->command == FILE_GET_STATUS ? FILE_OK : FILE_NOT_FOUND;

	if (file && access->command != FILE_GET_STATUS) {
		access->file_size = file->size;
		access->record_length = file->record_length;
		status = run_command(card, file, access);
	}
	if (status != FILE_OK || access->command == FILE_GET_STATUS)
		access->length = 0;
	return status;
}

uint16_t files_status_words(const struct card *card, enum file_status status)
{
	static const uint16_t on_sim[][2] = {
		{ FILE_WRONG_STRUCTURE, 0x9408 },
		{ FILE_DENIED, 0x9804 },
		{ FILE_NOT_FOUND, 0x9404 },
		{ FILE_NO_SUCH_RECORD, 0x9402 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(on_sim) && !card->usim; i++) {
		if (on_sim[i][0] == status)
			return on_sim[i][1];
	}
	return (uint16_t)status;
}

bool files_allow_number(struct card *card, const char *number)
{
	struct file_access access = { FILE_READ_RECORD, FIXED_NUMBERS_FILE, .position = 1 };

	for (; card->fixed_dialling && files_access(card, &access) == FILE_OK; access.position++) {
		struct reader in = reader_from(access.data + access.length - NUMBER_FIELD_LENGTH,
					       NUMBER_FIELD_LENGTH);
		struct sms_address allowed;

		sms_address_read_centre(&in, &allowed);
		if (allowed.text[0] && text_after(number, allowed.text))
			return true;
	}
	return !card->fixed_dialling;
}
