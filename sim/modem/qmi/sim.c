/* The card: its status, codes and files. */
#include "sim/modem/core/files.h"
#include "sim/modem/qmi/services.h"

#define MASTER_FILE 0x3F00
#define NO_APPLICATION 0xFFFF
#define PERSONALISATION_READY 2
#define PERSONALISATION_KEY_NEEDED 3
#define FEATURE_NETWORK 0
#define FEATURE_UNKNOWN 11
#define STRUCTURE_RECORDS 2
#define SESSION_UNPROVISIONED_1 4

/* The 3GPP provider and application codes of a USIM, then digits of our own. */
static const uint8_t usim_id[] = { 0xA0, 0, 0, 0, 0x87, 0x10, 0x02, 0xFF, 0xFF, 0xFF, 0xFF, 0x01 };

static size_t application_id_length(const struct card *card)
{
	return card->usim ? sizeof(usim_id) : 0;
}

static void write_code(struct writer *out, const struct sim_code *code)
{
	if (!code->tries)
		writer_u8(out, code->puk_tries ? UIM_PIN_BLOCKED : UIM_PIN_DEAD);
	else if (!code->enabled)
		writer_u8(out, UIM_PIN_DISABLED);
	else
		writer_u8(out, code->verified ? UIM_PIN_VERIFIED : UIM_PIN_UNVERIFIED);
	writer_u8(out, (uint8_t)code->tries);
	writer_u8(out, (uint8_t)code->puk_tries);
}

static void write_application(struct writer *out, const struct card *card)
{
	static const uint8_t states[OUTCOMES] = {
		[DONE] = UIM_STATE_READY,
		[REFUSED_CARD_BUSY] = UIM_STATE_DETECTED,
		[REFUSED_NEEDS_PIN] = UIM_STATE_NEEDS_PIN,
		[REFUSED_NEEDS_PUK] = UIM_STATE_NEEDS_PUK,
		[REFUSED_CARD_DEAD] = UIM_STATE_BLOCKED,
		[REFUSED_NEEDS_NETWORK_KEY] = UIM_STATE_PERSONALISED,
	};

	writer_u8(out, card->usim ? UIM_TYPE_USIM : UIM_TYPE_SIM);
	writer_u8(out, states[card_state(card)]);
	if (card_state(card) == REFUSED_NEEDS_NETWORK_KEY) {
		writer_u8(out, PERSONALISATION_KEY_NEEDED);
		writer_u8(out, FEATURE_NETWORK);
		writer_le16(out, (uint16_t)card->key_tries);
	} else {
		writer_u8(out, card_state(card) == DONE ? PERSONALISATION_READY : 0);
		writer_u8(out, FEATURE_UNKNOWN);
		writer_zeros(out, 2);
	}
	writer_u8(out, (uint8_t)application_id_length(card));
	writer_bytes(out, usim_id, application_id_length(card));
	writer_u8(out, false); /* no universal PIN stands in */
	write_code(out, &card->codes[SIM_CODE_PIN]);
	write_code(out, &card->codes[SIM_CODE_PIN2]);
}

static int get_cards(struct sim_qmi_exchange *exchange)
{
	const struct card *card = &exchange->baseband->card;
	struct writer *out = sim_qmi_add_tlv(exchange, UIM_TLV_CARDS);

	for (int session = 0; session < 4; session++)
		writer_le16(out, !session && card->present && card->selected ? 0 : NO_APPLICATION);
	writer_u8(out, 1);
	writer_u8(out, card->present ? UIM_CARD_PRESENT : UIM_CARD_ABSENT);
	writer_zeros(out, 4);
	writer_u8(out, card->present);
	if (card->present)
		write_application(out, card);
	return 0;
}

static int subscribe(struct sim_qmi_exchange *exchange)
{
	uint32_t wanted = reader_le32(&exchange->in) & 1;

	exchange->subscriber->topics = wanted ? TOPIC_CARD : 0;
	writer_le32(sim_qmi_add_tlv(exchange, 0x10), wanted);
	return 0;
}

static int provision(struct sim_qmi_exchange *exchange)
{
	const struct card *card = &exchange->baseband->card;
	struct reader application = qmi_tlv(exchange->request, UIM_TLV_APPLICATION);
	uint8_t session = reader_u8(&exchange->in), slot = reader_u8(&application);
	struct reader id = reader_slice(&application, reader_u8(&application));
	bool on = reader_u8(&exchange->in);

	if (!card->present)
		return QMI_FAULT_NO_SIM;
	if (on && !reader_ok(&id))
		return QMI_FAULT_MISSING_ARGUMENT;
	if (session != UIM_SESSION_PRIMARY ||
	    (on && (slot != 1 || id.left != application_id_length(card) ||
		    memcmp(id.at, usim_id, id.left) != 0)))
		return QMI_FAULT_INVALID_ARGUMENT;
	if (on == card->selected)
		return QMI_FAULT_NO_EFFECT;
	card_select(exchange->baseband, on);
	return 0;
}

static int check_session(struct sim_qmi_exchange *exchange)
{
	const struct card *card = &exchange->baseband->card;
	uint8_t session = reader_u8(&exchange->in);

	if (!card->present)
		return QMI_FAULT_NO_SIM;
	if (session == UIM_SESSION_PRIMARY)
		return card->selected ? 0 : QMI_FAULT_UIM_UNINITIALISED;
	return session == UIM_SESSION_CARD_1 || session == SESSION_UNPROVISIONED_1
		       ? 0
		       : QMI_FAULT_INVALID_ARGUMENT;
}

static const char *read_code(struct reader *in, char code[static CODE_SIZE])
{
	struct reader digits = reader_slice(in, reader_u8(in));

	sim_qmi_reader_text(&digits, code, CODE_SIZE);
	if (!reader_ok(&digits))
		reader_fail(in);
	return code;
}

static enum outcome apply_code(struct sim_qmi_exchange *exchange, enum code_kind kind,
			       struct reader *in)
{
	uint16_t id = exchange->request->id;
	bool on = id == UIM_PROTECT_PIN && reader_u8(in);
	char code[CODE_SIZE], new_code[CODE_SIZE];

	read_code(in, code);
	if (id == UIM_UNBLOCK_PIN || id == UIM_CHANGE_PIN)
		read_code(in, new_code);
	if (!reader_ok(in))
		return REFUSED_INVALID;
	switch (id) {
	case UIM_PROTECT_PIN:
		return kind == SIM_CODE_PIN ? card_enable_pin(exchange->baseband, on, code)
					    : REFUSED_UNSUPPORTED;
	case UIM_UNBLOCK_PIN:
		return card_unblock(exchange->baseband, kind, code, new_code);
	case UIM_CHANGE_PIN:
		return card_change(exchange->baseband, kind, code, new_code);
	default:
		return card_verify(exchange->baseband, kind, code);
	}
}

static int use_code(struct sim_qmi_exchange *exchange)
{
	struct reader in = qmi_tlv(exchange->request, UIM_TLV_PIN);
	int error = check_session(exchange), pin = reader_u8(&in);

	if (error || !reader_ok(&in))
		return error ?: QMI_FAULT_MISSING_ARGUMENT;
	if (pin != UIM_PIN_1 && pin != UIM_PIN_2)
		return ERROR_INVALID_PIN_ID;

	enum code_kind kind = pin == UIM_PIN_1 ? SIM_CODE_PIN : SIM_CODE_PIN2;
	const struct sim_code *code = &exchange->baseband->card.codes[kind];
	enum outcome outcome = apply_code(exchange, kind, &in);

	if (outcome != DONE)
		writer_bytes(sim_qmi_add_tlv(exchange, UIM_TLV_TRIES),
			     (uint8_t[]){ (uint8_t)code->tries, (uint8_t)code->puk_tries }, 2);
	return sim_qmi_error_of(outcome);
}

static int unlock(struct sim_qmi_exchange *exchange)
{
	uint8_t feature = reader_u8(&exchange->in), unblocks = reader_u8(&exchange->in);
	struct reader digits = reader_slice(&exchange->in, reader_u8(&exchange->in));
	char key[sizeof(NETWORK_KEY)];

	sim_qmi_reader_text(&digits, key, sizeof(key));
	if (!reader_ok(&digits) || feature != FEATURE_NETWORK || unblocks)
		return QMI_FAULT_INVALID_ARGUMENT;

	enum outcome outcome = card_unlock_network(exchange->baseband, key);

	if (outcome != DONE)
		writer_le16(sim_qmi_add_tlv(exchange, UIM_TLV_TRIES),
			    (uint16_t)exchange->baseband->card.key_tries);
	return sim_qmi_error_of(outcome);
}

static int get_services(struct sim_qmi_exchange *exchange)
{
	struct reader mask = qmi_tlv(exchange->request, UIM_TLV_SERVICE_MASK);
	int error = check_session(exchange);

	if (error || !reader_ok(&mask))
		return error ?: QMI_FAULT_MISSING_ARGUMENT;
	if (reader_le32(&mask) & 1)
		writer_u8(sim_qmi_add_tlv(exchange, UIM_TLV_FIXED_DIALLING),
			  1 + exchange->baseband->card.fixed_dialling);
	return 0;
}

static int set_services(struct sim_qmi_exchange *exchange)
{
	struct card *card = &exchange->baseband->card;
	struct reader on = qmi_tlv(exchange->request, UIM_TLV_FIXED_DIALLING);
	int error = check_session(exchange);

	if (error || !reader_ok(&on))
		return error ?: QMI_FAULT_MISSING_ARGUMENT;
	if (!card->codes[SIM_CODE_PIN2].verified)
		return QMI_FAULT_ACCESS_DENIED;
	card->fixed_dialling = reader_u8(&on);
	return 0;
}

/* An application's files, 6Fxx, lie in a directory below the master file. */
static bool leads_to_file(struct reader path, uint16_t id)
{
	return reader_le16(&path) == MASTER_FILE &&
	       (id >> 8 != 0x6F || reader_le16(&path) >> 8 == 0x7F);
}

static void add_attributes(struct sim_qmi_exchange *exchange, const struct file_access *access)
{
	struct writer *out = sim_qmi_add_tlv(exchange, UIM_TLV_ATTRIBUTES);

	writer_le16(out, (uint16_t)access->file_size);
	writer_le16(out, access->id);
	writer_u8(out, access->record_length ? STRUCTURE_RECORDS : 0);
	writer_le16(out, (uint16_t)access->record_length);
	writer_le16(
		out,
		(uint16_t)(access->record_length ? access->file_size / access->record_length : 0));
	writer_zeros(out, (size_t)5 * 3); /* the access rules, which the header also holds */
	writer_le16(out, (uint16_t)access->length);
	writer_bytes(out, access->data, access->length);
}

static int add_file_result(struct sim_qmi_exchange *exchange, const struct file_access *access,
			   enum file_status status)
{
	writer_be16(sim_qmi_add_tlv(exchange, UIM_TLV_STATUS_WORDS),
		    files_status_words(&exchange->baseband->card, status));
	if (status == FILE_NOT_FOUND)
		return QMI_FAULT_FILE_NOT_FOUND;
	if (status != FILE_OK)
		return status == FILE_DENIED ? QMI_FAULT_ACCESS_DENIED : QMI_FAULT_INTERNAL;
	if (access->command == FILE_GET_HEADER) {
		add_attributes(exchange, access);
	} else if (access->length) {
		struct writer *out = sim_qmi_add_tlv(exchange, UIM_TLV_CONTENT);

		writer_le16(out, (uint16_t)access->length);
		writer_bytes(out, access->data, access->length);
	}
	return 0;
}

static int access_file(struct sim_qmi_exchange *exchange)
{
	static const enum file_command commands[] = { FILE_READ_BINARY, FILE_READ_RECORD,
						      FILE_UPDATE_BINARY, FILE_UPDATE_RECORD,
						      FILE_GET_HEADER };
	struct file_access access = { commands[exchange->request->id - UIM_READ_BINARY] };
	struct reader file = qmi_tlv(exchange->request, UIM_TLV_FILE);
	struct reader range = qmi_tlv(exchange->request, UIM_TLV_RANGE);
	int error = check_session(exchange);

	access.id = reader_le16(&file);
	access.position = reader_le16(&range);
	access.length = reader_le16(&range);
	if (access.command == FILE_UPDATE_BINARY || access.command == FILE_UPDATE_RECORD)
		reader_copy(&range, access.data, MIN(access.length, sizeof(access.data)));

	struct reader path = reader_slice(&file, reader_u8(&file));

	if (error)
		return error;
	if (!reader_ok(&path) || (!reader_ok(&range) && access.command != FILE_GET_HEADER))
		return QMI_FAULT_MALFORMED;
	if (!leads_to_file(path, access.id))
		return add_file_result(exchange, &access, FILE_NOT_FOUND);
	return add_file_result(exchange, &access, files_access(&exchange->baseband->card, &access));
}

static void report(struct sim_qmi_subscriber *subscriber, const struct event *event)
{
	struct sim_qmi_exchange indication;

	sim_qmi_uim_report_refresh(subscriber, event);
	if (event->kind != EVENT_CARD || !(subscriber->topics & TOPIC_CARD))
		return;
	sim_qmi_indication_start(&indication, subscriber, UIM_CARDS_CHANGED);
	get_cards(&indication);
	sim_qmi_exchange_indicate(&indication);
}

static const struct sim_qmi_handler handlers[] = {
	{ UIM_OPEN_CHANNEL, sim_qmi_uim_open_channel, 1 },
	{ UIM_CLOSE_CHANNEL, sim_qmi_uim_close_channel, 1 },
	{ UIM_SEND_APDU, sim_qmi_uim_send_apdu, 1 },
	{ UIM_WATCH_REFRESH, sim_qmi_uim_watch_refresh, 2 },
	{ UIM_END_REFRESH, sim_qmi_uim_end_refresh, 2 },
	{ UIM_READ_BINARY, access_file, 2 },
	{ UIM_READ_RECORD, access_file, 2 },
	{ UIM_WRITE_BINARY, access_file, 2 },
	{ UIM_WRITE_RECORD, access_file, 2 },
	{ UIM_GET_ATTRIBUTES, access_file, 2 },
	{ UIM_PROTECT_PIN, use_code, 2 },
	{ UIM_VERIFY_PIN, use_code, 2 },
	{ UIM_UNBLOCK_PIN, use_code, 2 },
	{ UIM_CHANGE_PIN, use_code, 2 },
	{ UIM_UNLOCK, unlock, 3 },
	{ UIM_GET_SERVICES, get_services, 2 },
	{ UIM_SET_SERVICES, set_services, 2 },
	{ UIM_SUBSCRIBE, subscribe, 4 },
	{ UIM_GET_CARDS, get_cards },
	{ UIM_PROVISION, provision, 2 },
	{ 0 },
};

const struct sim_qmi_service sim_qmi_uim_service = { QMI_UIM, 1, 36, 0, handlers, report };
