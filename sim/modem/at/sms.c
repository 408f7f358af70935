/* Short messages in PDU mode (27.005). */
#include <strings.h>

#include "base/hex.h"
#include "base/text.h"
#include "sim/modem/at/charset.h"

#define LIST_ALL 4
#define DELETE_ALL 4 /* the lower flags spare what is unread */
#define HEX_SIZE (2 * SMS_PDU_MAX + 1)

/* The arguments of +CNMI. */
enum {
	INDICATE_MODE,
	INDICATE_MESSAGES,
	INDICATE_BROADCASTS,
	INDICATE_REPORTS,
	INDICATE_BUFFER,
};

enum {
	MESSAGES_STORED = 1,
	MESSAGES_DIRECT = 2,
	BROADCASTS_DIRECT = 2,
	REPORTS_DIRECT = 1,
	REPORTS_STORED = 2,
};

static const char *const storage_names[SIM_STORAGES] = { "SM", "ME", "SR" };

static int tpdu_length(const struct sim_message *message)
{
	return (int)message->length - 1 - message->pdu[0];
}

static char *pdu_hex(const struct sim_message *message, char hex[static HEX_SIZE])
{
	return hex_encode(message->pdu, message->length, hex, true);
}

static int first_index(const struct sim_at_face *face)
{
	return !face->profile->slots_from_zero;
}

static enum sim_storage read_storage(const struct sim_at_request *request)
{
	return request->channel->settings[SETTING_READ_STORAGE];
}

static struct sim_slot *slot_at(struct sim_at_request *request, int index)
{
	return storage_slot(&request->baseband->messages, read_storage(request),
			    (size_t)(index - first_index(request->face)));
}

static int read_service(struct sim_at_request *request)
{
	return sim_at_reply(request, "+CSMS: %d,1,1,0",
			    request->baseband->messages.routing.client_acknowledges);
}

static int set_service(struct sim_at_request *request)
{
	if (request->numbers[0] > 1)
		return REFUSED_UNSUPPORTED;
	request->baseband->messages.routing.client_acknowledges = request->numbers[0];
	return sim_at_reply(request, "+CSMS: 1,1,0");
}

static int say_storages(struct sim_at_request *request, bool named)
{
	const struct messages *messages = &request->baseband->messages;
	const enum sim_storage chosen[] = { read_storage(request),
					    request->channel->settings[SETTING_WRITE_STORAGE],
					    messages->routing.storage };
	char items[ARRAY_SIZE(chosen)][24];

	for (size_t i = 0; i < ARRAY_SIZE(chosen); i++)
		text_format(items[i], sizeof(items[i]), named ? "\"%s\",%zu,%zu" : "%.0s%zu,%zu",
			    storage_names[chosen[i]], storage_used(messages, chosen[i]),
			    storage_capacity(chosen[i]));
	return sim_at_reply(request, "+CPMS: %s,%s,%s", items[0], items[1], items[2]);
}

static int read_storages(struct sim_at_request *request)
{
	return say_storages(request, true);
}

/* SIM_STORAGES if there is none of that name. */
static enum sim_storage find_storage(const char *name, enum sim_storage otherwise)
{
	enum sim_storage storage = 0;

	while (storage < SIM_STORAGES && strcasecmp(name, storage_names[storage]) != 0)
		storage++;
	return *name ? storage : otherwise;
}

static int set_storages(struct sim_at_request *request)
{
	uint8_t *settings = request->channel->settings;
	struct routing *routing = &request->baseband->messages.routing;
	enum sim_storage read = find_storage(request->texts[0], SIM_STORAGES);
	enum sim_storage write = find_storage(request->texts[1], settings[SETTING_WRITE_STORAGE]);
	enum sim_storage receive = find_storage(request->texts[2], routing->storage);

	if (read == SIM_STORAGES || write >= STORAGE_REPORTS || receive >= STORAGE_REPORTS)
		return REFUSED_NOT_ALLOWED;
	settings[SETTING_READ_STORAGE] = (uint8_t)read;
	settings[SETTING_WRITE_STORAGE] = (uint8_t)write;
	routing->storage = receive;
	messages_deliver(request->baseband);
	return say_storages(request, false);
}

static int read_centre(struct sim_at_request *request)
{
	const struct sms_address *centre = &request->baseband->card.centre;
	char string[AT_STRING_SIZE];

	at_charset_encode(request->channel->settings[SETTING_CHARSET], centre->text, string);
	return sim_at_reply(request, "+CSCA: \"%s\",%d", string, centre->type);
}

static int set_centre(struct sim_at_request *request)
{
	char number[1 + AT_STRING_SIZE] = "+";

	if (!at_charset_decode(request->channel->settings[SETTING_CHARSET], request->texts[0],
			       number + 1))
		return REFUSED_INVALID;

	bool lacks_plus = request->numbers[1] == SMS_ADDRESS_INTERNATIONAL && number[1] != '+';

	return card_set_centre(&request->baseband->card, number + !lacks_plus);
}

void sim_at_route_messages(struct sim_at_face *face)
{
	const uint8_t *indications = face->memory.indications;
	struct baseband *baseband = &face->simulator->baseband;

	baseband->messages.routing.messages_direct =
		indications[INDICATE_MODE] && indications[INDICATE_MESSAGES] == MESSAGES_DIRECT;
	baseband->messages.routing.reports_direct =
		indications[INDICATE_MODE] && indications[INDICATE_REPORTS] == REPORTS_DIRECT;
	baseband->broadcasts.routed =
		indications[INDICATE_MODE] && indications[INDICATE_BROADCASTS] == BROADCASTS_DIRECT;
	sim_broadcasts_update(baseband);
	messages_deliver(baseband);
}

static int read_indications(struct sim_at_request *request)
{
	const uint8_t *values = request->face->memory.indications;

	return sim_at_reply(request, "+CNMI: %d,%d,%d,%d,%d", values[0], values[1], values[2],
			    values[3], values[4]);
}

static int set_indications(struct sim_at_request *request)
{
	struct sim_at_memory *memory = &request->face->memory;

	for (size_t i = 0; i < sizeof(memory->indications); i++) {
		if (request->numbers[i] > (i == INDICATE_BUFFER ? 1 : 2))
			return REFUSED_UNSUPPORTED;
	}
	if (request->numbers[INDICATE_MODE] == 2 && request->face->profile->refuses_buffering)
		return REFUSED_UNSUPPORTED;
	for (size_t i = 0; i < sizeof(memory->indications); i++)
		memory->indications[i] = (uint8_t)MAX(request->numbers[i], 0);
	memory->message_channel = request->channel;
	sim_at_route_messages(request->face);
	return DONE;
}

static int acknowledge(struct sim_at_request *request)
{
	return messages_acknowledge(request->baseband, true);
}

static int refuse(struct sim_at_request *request)
{
	return messages_acknowledge(request->baseband, false);
}

/* A report may follow the verdict; the network does not read it. */
static int give_verdict(struct sim_at_request *request)
{
	at_handler_fn verdict = request->numbers[0] == 2 ? refuse : acknowledge;

	if (request->numbers[0] > 2)
		return REFUSED_INVALID;
	return request->numbers[1] > 0 ? sim_at_prompt(request, verdict) : verdict(request);
}

static int list(struct sim_at_request *request)
{
	int wanted = MAX(request->numbers[0], SLOT_UNREAD);
	char hex[HEX_SIZE];

	if (wanted > LIST_ALL)
		return REFUSED_INVALID;
	for (int index = 0; index <= STORAGE_SLOTS_MAX; index++) {
		struct sim_slot *slot = slot_at(request, index);

		if (!slot || (wanted != LIST_ALL && wanted != (int)slot->status))
			continue;
		sim_at_reply(request, "+CMGL: %d,%d,,%d\r\n%s", index, slot->status,
			     tpdu_length(&slot->message), pdu_hex(&slot->message, hex));
		storage_mark_read(slot);
	}
	return DONE;
}

static int read_one(struct sim_at_request *request)
{
	struct sim_slot *slot = slot_at(request, request->numbers[0]);
	char hex[HEX_SIZE];

	if (!slot)
		return REFUSED_NOT_FOUND;
	sim_at_reply(request, "+CMGR: %d,,%d\r\n%s", slot->status, tpdu_length(&slot->message),
		     pdu_hex(&slot->message, hex));
	storage_mark_read(slot);
	return DONE;
}

static int erase(struct sim_at_request *request)
{
	int chosen = request->numbers[0], flag = MAX(request->numbers[1], 0);
	size_t position = (size_t)(chosen - first_index(request->face));

	if (!flag && position >= storage_capacity(read_storage(request)))
		return REFUSED_NOT_FOUND;
	for (int index = 0; index <= STORAGE_SLOTS_MAX; index++) {
		struct sim_slot *slot = slot_at(request, index);

		if (slot &&
		    (flag ? flag >= DELETE_ALL || slot->status == SLOT_READ : index == chosen))
			storage_delete(request->baseband, slot);
	}
	return DONE;
}

/* Those that count from 0 name the slots in use, and the others all of them. */
static int say_slots(struct sim_at_request *request)
{
	char list[4 * STORAGE_SLOTS_MAX] = "";

	if (first_index(request->face))
		return sim_at_reply(request, "+CMGD: (1-%zu),(0-4)",
				    storage_capacity(read_storage(request)));
	for (int index = 0; index < STORAGE_SLOTS_MAX; index++) {
		size_t used = strlen(list);

		if (slot_at(request, index))
			text_format(list + used, sizeof(list) - used, "%s%d", used ? "," : "",
				    index);
	}
	return sim_at_reply(request, "+CMGD: (%s),(0-4)", list);
}

static int submit(struct sim_at_request *request)
{
	const char *hex = request->texts[0];
	uint8_t pdu[SMS_PDU_MAX], reference;
	ssize_t length = hex_decode(hex, strlen(hex), pdu, sizeof(pdu));

	if (length < 1 || (size_t)length != 1 + pdu[0] + request->channel->announced_length)
		return REFUSED_INVALID;
	return messages_submit(request->baseband, pdu, (size_t)length, &reference)
		       ?: sim_at_reply(request, "+CMGS: %d", reference);
}

static int send_message(struct sim_at_request *request)
{
	request->channel->announced_length = (size_t)request->numbers[0];
	return sim_at_prompt(request, submit);
}

static int keep(struct sim_at_request *request)
{
	const char *hex = request->texts[0];
	uint8_t pdu[SMS_PDU_MAX];
	ssize_t length = hex_decode(hex, strlen(hex), pdu, sizeof(pdu));
	int index;

	if (length < 1 || (size_t)length != 1 + pdu[0] + request->channel->announced_length)
		return REFUSED_INVALID;
	return storage_write(request->baseband, request->channel->settings[SETTING_WRITE_STORAGE],
			     request->channel->announced_status, pdu, (size_t)length, &index)
		       ?: sim_at_reply(request, "+CMGW: %d", index + first_index(request->face));
}

static int write_message(struct sim_at_request *request)
{
	request->channel->announced_length = (size_t)request->numbers[0];
	request->channel->announced_status =
		request->numbers[1] < 0 ? SLOT_UNSENT : (enum slot_status)request->numbers[1];
	return sim_at_prompt(request, keep);
}

static void report_direct(struct sim_at_channel *channel, const struct sim_message *message)
{
	char hex[HEX_SIZE];

	sim_at_event(channel, "%s%d\r\n%s", message->report ? "+CDS: " : "+CMT: ,",
		     tpdu_length(message), pdu_hex(message, hex));
}

static void report_stored(struct sim_at_channel *channel, const struct event *event)
{
	const struct sim_at_face *face = channel->port->face;
	const uint8_t *indications = face->memory.indications;
	bool report = event->stored.report, misplaced = report && face->profile->misplaces_reports;

	if (indications[INDICATE_MODE] && (report ? indications[INDICATE_REPORTS] == REPORTS_STORED
						  : indications[INDICATE_MESSAGES]))
		sim_at_event(channel, "%s: \"%s\",%d", report ? "+CDSI" : "+CMTI",
			     storage_names[misplaced ? STORAGE_DEVICE : event->stored.storage],
			     (int)event->stored.index + first_index(face));
}

void sim_at_report_message(struct sim_at_channel *channel, const struct event *event)
{
	struct sim_at_face *face = channel->port->face;

	if (event->kind == EVENT_MESSAGE) {
		report_direct(channel, event->message);
	} else if (event->kind == EVENT_BROADCAST) {
		char hex[2 * CBS_MESSAGE_MAX + 1];

		sim_at_event(
			channel, "+CBM: %zu\r\n%s", event->broadcast->length,
			hex_encode(event->broadcast->bytes, event->broadcast->length, hex, true));
	} else if (event->kind == EVENT_STORED) {
		report_stored(channel, event);
	} else if (event->kind == EVENT_UNACKNOWLEDGED) {
		/* 27.005, 3.4.4: a host that fails to acknowledge gets no more until it asks again.
		 */
		face->memory.indications[INDICATE_MESSAGES] = 0;
		face->memory.indications[INDICATE_REPORTS] = 0;
		sim_at_route_messages(face);
	}
}

#define ON_CARD .needs_card = true, .about_messages = true

const struct sim_at_command sim_at_sms_commands[] = {
	{ "+CMGF", .setting = SETTING_MESSAGE_FORMAT, .about_messages = true },
	{ "+CMMS", .setting = SETTING_MORE_MESSAGES, .max = 2, .about_messages = true },
	{ "+CSMS", .read = read_service, .set = set_service, .arguments = "N", .values = "(0-1)",
	  ON_CARD },
	{ "+CPMS", .read = read_storages, .set = set_storages, .arguments = "Sss",
	  .values = "(\"SM\",\"ME\",\"SR\"),(\"SM\",\"ME\"),(\"SM\",\"ME\")", ON_CARD },
	{ "+CSCA", .read = read_centre, .set = set_centre, .arguments = "Sn", ON_CARD },
	{ "+CNMI", .read = read_indications, .set = set_indications, .arguments = "nnnnn",
	  .values = "(0-2),(0-2),(0,2),(0-2),(0-1)", ON_CARD },
	{ "+CNMA", acknowledge, .set = give_verdict, .arguments = "nn", .values = "(0-2)",
	  ON_CARD },
	{ "+CMGL", list, .set = list, .values = "(0-4)", ON_CARD },
	{ "+CMGR", .set = read_one, .arguments = "N", ON_CARD },
	{ "+CMGD", .set = erase, .test = say_slots, .arguments = "Nn", ON_CARD },
	{ "+CMGW", .set = write_message, .arguments = "Nn", ON_CARD },
	{ "+CMGS", .set = send_message, .arguments = "N", ON_CARD },
	{ NULL },
};
