/* The card's codes and files, and the locks of +CLCK, which include the network's barrings. */
#include <fnmatch.h>
#include <strings.h>

#include "base/hex.h"
#include "sim/modem/at/at.h"
#include "sim/modem/core/files.h"

#define LOCK_QUERY 2

/* In the order of enum barring. */
static const char *const barring_names[] = { "AO", "OI", "OX", "AI", "IR", "AB", "AG", "AC" };

static int find_barring(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(barring_names); i++) {
		if (!strcasecmp(name, barring_names[i]))
			return (int)i;
	}
	return -1;
}

static bool is_facility(const struct sim_at_request *request, const char *name)
{
	return !strcasecmp(request->texts[0], name);
}

const char *sim_at_pin_state(const struct card *card)
{
	enum outcome state = card_state(card);

	if (state == DONE)
		return card->codes[SIM_CODE_PIN2].tries ? "READY" : "SIM PUK2";
	if (state == REFUSED_NEEDS_PIN)
		return "SIM PIN";
	if (state == REFUSED_NEEDS_NETWORK_KEY)
		return card->key_tries ? "PH-NET PIN" : "PH-NET PUK";
	return state == REFUSED_NEEDS_PUK ? "SIM PUK" : NULL;
}

int sim_at_read_pin_state(struct sim_at_request *request)
{
	const struct card *card = &request->baseband->card;

	return sim_at_pin_state(card) ? sim_at_reply(request, "+CPIN: %s", sim_at_pin_state(card))
				      : card_state(card);
}

/* It takes whichever code is due. With none due, that is PIN2. */
int sim_at_enter_pin(struct sim_at_request *request)
{
	const struct card *card = &request->baseband->card;
	enum code_kind kind = card_state(card) == DONE ? SIM_CODE_PIN2 : SIM_CODE_PIN;

	if (card_state(card) == REFUSED_NEEDS_NETWORK_KEY)
		return card_unlock_network(request->baseband, request->texts[0]);
	if (!card->codes[kind].tries && *request->texts[1])
		return card_unblock(request->baseband, kind, request->texts[0], request->texts[1]);
	if (kind == SIM_CODE_PIN2)
		return REFUSED_NOT_ALLOWED;
	return card_verify(request->baseband, kind, request->texts[0]);
}

static int enter_pin2(struct sim_at_request *request)
{
	if (*request->texts[1])
		return card_unblock(request->baseband, SIM_CODE_PIN2, request->texts[0],
				    request->texts[1]);
	return card_verify(request->baseband, SIM_CODE_PIN2, request->texts[0]);
}

static int list_tries(struct sim_at_request *request)
{
	const struct sim_code *codes = request->baseband->card.codes;
	const struct {
		const char *name;
		int left, at_first;
	} rows[] = {
		{ "SIM PIN", codes[SIM_CODE_PIN].tries, PIN_TRIES },
		{ "SIM PUK", codes[SIM_CODE_PIN].puk_tries, PUK_TRIES },
		{ "SIM PIN2", codes[SIM_CODE_PIN2].tries, PIN_TRIES },
		{ "SIM PUK2", codes[SIM_CODE_PIN2].puk_tries, PUK_TRIES },
	};

	if (!request->baseband->card.present)
		return REFUSED_NO_CARD;
	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		if (!fnmatch(*request->texts[0] ? request->texts[0] : "*", rows[i].name, 0))
			sim_at_reply(request, "+CPINR: %s,%d,%d", rows[i].name, rows[i].left,
				     rows[i].at_first);
	}
	if (request->baseband->card.foreign)
		sim_at_reply(request, "+CPINR: PH-NET PIN,%d,%d", request->baseband->card.key_tries,
			     NETWORK_KEY_TRIES);
	return DONE;
}

static int query_lock(struct sim_at_request *request)
{
	struct baseband *baseband = request->baseband;
	int barring = find_barring(request->texts[0]);

	if (barring >= 0 && barring < BAR_ALL)
		return network_service(baseband)
			       ?: sim_at_reply(request, "+CLCK: %d,1",
					       baseband->services.barred[barring]);
	if (is_facility(request, "PS") || is_facility(request, "PN"))
		return sim_at_reply(request, "+CLCK: %d",
				    is_facility(request, "PN") && baseband->card.foreign);
	if (!baseband->card.present)
		return REFUSED_NO_CARD;
	if (is_facility(request, "SC"))
		return sim_at_reply(request, "+CLCK: %d",
				    baseband->card.codes[SIM_CODE_PIN].enabled);
	if (is_facility(request, "FD"))
		return sim_at_reply(request, "+CLCK: %d", baseband->card.fixed_dialling);
	return REFUSED_UNSUPPORTED;
}

static int set_lock(struct sim_at_request *request)
{
	int barring = find_barring(request->texts[0]), mode = request->numbers[1];
	const char *password = request->texts[2];

	if (mode >= LOCK_QUERY)
		return mode == LOCK_QUERY ? query_lock(request) : REFUSED_INVALID;
	if (barring >= 0)
		return services_bar(request->baseband, (enum barring)barring, mode, password);
	if (is_facility(request, "SC"))
		return card_enable_pin(request->baseband, mode, password);
	if (!is_facility(request, "FD"))
		return REFUSED_UNSUPPORTED;

	enum outcome outcome = *password ? card_verify(request->baseband, SIM_CODE_PIN2, password)
					 : REFUSED_NEEDS_PIN2;

	if (outcome == DONE)
		request->baseband->card.fixed_dialling = mode;
	return outcome;
}

static int change_password(struct sim_at_request *request)
{
	const char *old = request->texts[1], *new = request->texts[2];

	if (find_barring(request->texts[0]) >= 0)
		return services_change_password(request->baseband, old, new);
	if (!is_facility(request, "SC") && !is_facility(request, "P2"))
		return REFUSED_UNSUPPORTED;
	return card_change(request->baseband,
			   is_facility(request, "SC") ? SIM_CODE_PIN : SIM_CODE_PIN2, old, new);
}

static int access_file(struct sim_at_request *request)
{
	struct card *card = &request->baseband->card;
	int command = request->numbers[0], id = request->numbers[1];
	int p1 = MAX(request->numbers[2], 0), p2 = MAX(request->numbers[3], 0);
	int p3 = request->numbers[4];
	bool by_record = command == FILE_READ_RECORD || command == FILE_UPDATE_RECORD;
	bool update = command == FILE_UPDATE_BINARY || command == FILE_UPDATE_RECORD;
	struct file_access access = { (enum file_command)command, (uint16_t)id };
	char hex[2 * FILE_TRANSFER_MAX + 1];

	if (!card->present || !card->selected)
		return card_state(card);
	if (id > 0xFFFF || (p1 | p2) > 0xFF || p3 > 0xFF)
		return REFUSED_INVALID;
	if (p3 < 0 && command != FILE_GET_STATUS &&
	    (command != FILE_GET_HEADER || request->face->profile->needs_header_length))
		return REFUSED_INVALID;
	if (update && hex_decode(request->texts[5], strlen(request->texts[5]), access.data,
				 sizeof(access.data)) != p3)
		return REFUSED_INVALID;
	access.position = (size_t)(by_record ? p1 : p1 << 8 | p2);
	access.length = (size_t)MAX(p3, 0);

	uint16_t status = files_status_words(card, files_access(card, &access));

	if (!access.length)
		return sim_at_reply(request, "+CRSM: %d,%d", status >> 8, status & 0xFF);
	return sim_at_reply(request, "+CRSM: %d,%d,\"%s\"", status >> 8, status & 0xFF,
			    hex_encode(access.data, access.length, hex, true));
}

static int say_iccid(struct sim_at_request *request)
{
	return request->baseband->card.present ? sim_at_reply(request, "+CCID: " CARD_ICCID)
					       : REFUSED_NO_CARD;
}

static int say_presence(struct sim_at_request *request)
{
	return sim_at_reply(request, "+SIMSTATE: %d", request->baseband->card.present);
}

void sim_at_report_card(struct sim_at_channel *channel, const struct event *event)
{
	const char *state = sim_at_pin_state(&sim_at_baseband(channel)->card);

	if (channel->state != AT_EXECUTING || channel->port->face->profile->announces_unlock)
		sim_at_event(channel, "+CPIN: %s", state ?: "NOT READY");
}

const struct sim_at_command sim_at_sim_commands[] = {
	{ "+CPIN", .read = sim_at_read_pin_state, .set = sim_at_enter_pin, .arguments = "Ss" },
	{ "+CPIN2", .set = enter_pin2, .arguments = "Ss" },
	{ "+CPINR", list_tries, .set = list_tries, .arguments = "s" },
	{ "+CLCK", .set = set_lock, .arguments = "SNsn",
	  .values = "(\"SC\",\"FD\",\"AO\",\"OI\",\"OX\",\"AI\",\"IR\",\"AB\",\"AG\",\"AC\")" },
	{ "+CPWD", .set = change_password, .arguments = "SSS",
	  .values = "(\"SC\",8),(\"P2\",8),(\"AB\",4)" },
	{ "+CRSM", .set = access_file, .arguments = "Nnnnnss" },
	{ "+CIMI", .constant = CARD_IMSI, .needs_card = true },
	{ "+CCID", say_iccid },
	{ "+CNUM", .constant = "+CNUM: \"Me\",\"" CARD_OWN_NUMBER "\",145", .needs_card = true },
	/* No standard has this one, but oFono's phonesim plugin asks. */
	{ "+SIMSTATE", .read = say_presence },
	{ NULL },
};
