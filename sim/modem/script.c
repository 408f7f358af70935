/* The control commands: what the world around the modem does to it. */
#include <errno.h>

#include "base/hex.h"
#include "base/text.h"
#include "sim/modem/queries.h"
#include "sim/modem/script_services.h"
#include "sim/modem/words.h"

#define DURATION_MAX_MS 86400000

#define say(request, ...) text_format((request)->reply, CONTROL_LINE_MAX, __VA_ARGS__)
#define refuse(request, cause) (say(request, cause), -EPERM)

static int ring(struct control_request *request)
{
	struct words words = words_of(request);
	const char *number = control_next_word(request), *instead;

	if (words_are_wrong(&words) || (*number && !number_is_valid(number)))
		return -EINVAL;

	const struct sim_call *call = calls_receive(words.baseband, number, &instead);

	if (call)
		say(request, "%d", call->id);
	else
		say(request, "%s", instead);
	return 0;
}

static int answer(struct control_request *request)
{
	struct sim_call *call = calls_find(words_of(request).baseband, CALLS_PLACED);

	if (!call)
		return refuse(request, "no call is being placed");
	call_peer_answers(call);
	return 0;
}

static int hang_up(struct control_request *request)
{
	struct words words = words_of(request);
	int id = (int)take_number_or(&words, 1, CALLS_MAX, 0);
	int cause = (int)take_number_or(&words, 1, 127, CAUSE_NORMAL);
	struct sim_call *call =
		id ? calls_get(words.baseband, id) : calls_find(words.baseband, CALLS_ANY);

	if (words_are_wrong(&words))
		return -EINVAL;
	if (!call)
		return refuse(request, "there is no such call");
	call_peer_hangs_up(call, cause);
	return 0;
}

static int notify(struct control_request *request)
{
	struct words words = words_of(request);
	bool incoming = take_either(&words, "in", "out");
	int code = (int)words_take_number(&words, 0, incoming ? 10 : 8);

	if (words_are_wrong(&words))
		return -EINVAL;
	baseband_emit(words.baseband, EVENT_NOTICE, .notice = { incoming, code });
	return 0;
}

static int say_ids(struct words *words, uint32_t before, int error)
{
	if (!error)
		say(words->request, "%u %u", before + 1, words->baseband->messages.received);
	return error;
}

static int receive_text(struct control_request *request, bool unannounced)
{
	struct words words = words_of(request);
	const char *sender = control_next_word(request), *text = words_take_text(&words);
	uint32_t before = words.baseband->messages.received;
	struct sms_address from;

	if (words_are_wrong(&words) || !*sender ||
	    (sms_address_set_number(&from, sender) && sms_address_set_name(&from, sender)))
		return -EINVAL;
	return say_ids(&words, before,
		       messages_receive_text(words.baseband, &from, text, unannounced));
}

static int send_text(struct control_request *request)
{
	return receive_text(request, false);
}

static int store_text(struct control_request *request)
{
	return receive_text(request, true);
}

static int send_pdu(struct control_request *request)
{
	struct words words = words_of(request);
	uint32_t before = words.baseband->messages.received;
	uint8_t pdu[SMS_PDU_MAX];
	ssize_t length = hex_decode_loose(request->arguments, pdu, sizeof(pdu));

	if (length < 0)
		return (int)length;
	return say_ids(&words, before,
		       messages_receive_pdu(words.baseband, pdu, (size_t)length, false));
}

static int broadcast(struct control_request *request)
{
	struct baseband *baseband = words_of(request).baseband;
	uint8_t bytes[CBS_MESSAGE_MAX];

	if (!strcmp(request->arguments, "end")) {
		baseband->broadcasts.count = 0;
		return 0;
	}

	ssize_t length = hex_decode_loose(request->arguments, bytes, sizeof(bytes));

	return length < 0 ? (int)length : sim_broadcasts_start(baseband, bytes, (size_t)length);
}

static int name_emergency_number(struct control_request *request)
{
	struct baseband *baseband = words_of(request).baseband;
	const char *number = request->arguments;

	if (number[strspn(number, "0123456789")] ||
	    strlen(number) >= sizeof(baseband->network.emergency_number))
		return -EINVAL;
	text_copy(baseband->network.emergency_number, sizeof(baseband->network.emergency_number),
		  number);
	baseband_emit(baseband, EVENT_EMERGENCY_NUMBER);
	return 0;
}

static int push_ussd(struct control_request *request)
{
	static const char *const turns[] = { "notice", "question", "end" };
	struct words words = words_of(request);
	enum dialogue_turn turn = (enum dialogue_turn)take_choice(&words, turns, ARRAY_SIZE(turns));
	const char *text = words_take_text(&words);
	uint8_t coding, octets[USSD_OCTETS_MAX];

	if (words_are_wrong(&words))
		return -EINVAL;
	if (ussd_encode(text, &coding, octets) < 0)
		return -EMSGSIZE;
	dialogue_push(words.baseband, turn, *text ? text : NULL);
	return 0;
}

static int send_time(struct control_request *request)
{
	struct words words = words_of(request);
	struct network *network = &words.baseband->network;
	struct tm utc = network_get_time(network, false);
	const char *rest = control_next_word(request);

	if (*rest)
		rest = strptime(rest, "%Y-%m-%dT%H:%M:%S", &utc);

	int zone = (int)take_number_or(&words, -48, 56, network->zone_quarters);
	int summer = (int)take_number_or(&words, 0, 2, network->summer_hours);

	if (words_are_wrong(&words) || !rest || *rest)
		return -EINVAL;
	network->clock_offset_s = timegm(&utc) - time(NULL);
	network->zone_quarters = zone;
	network->summer_hours = summer;
	baseband_emit(words.baseband, EVENT_TIME);
	return 0;
}

static int set_coverage(struct control_request *request)
{
	struct words words = words_of(request);
	bool covered = take_either(&words, "on", "off");

	if (words_are_wrong(&words))
		return -EINVAL;
	words.baseband->network.covered = covered;
	network_update(words.baseband);
	baseband_emit(words.baseband, EVENT_SIGNAL);
	return 0;
}

static int set_service(struct control_request *request)
{
	struct words words = words_of(request);
	bool packets_only = take_either(&words, "packets", "all");

	if (words_are_wrong(&words))
		return -EINVAL;
	words.baseband->network.packets_only = packets_only;
	baseband_emit(words.baseband, EVENT_REGISTRATION);
	return 0;
}

static int set_5g(struct control_request *request)
{
	struct words words = words_of(request);
	bool on = take_either(&words, "on", "off");

	if (words_are_wrong(&words))
		return -EINVAL;
	if (words.baseband->hardware.newest < GENERATION_4)
		return refuse(request, "only a profile with 4G can have 5G");
	network_offer_5g(words.baseband, on);
	return 0;
}

static int set_signal(struct control_request *request)
{
	struct words words = words_of(request);
	int dbm = (int)words_take_number(&words, -113, -51);

	if (words_are_wrong(&words))
		return -EINVAL;
	words.baseband->network.dbm = dbm;
	baseband_emit(words.baseband, EVENT_SIGNAL);
	return 0;
}

static int set_cell(struct control_request *request)
{
	struct words words = words_of(request);
	uint16_t area = (uint16_t)words_take_number(&words, 1, 0xFFFD);
	uint32_t cell = (uint32_t)words_take_number(&words, 0, 0xFFFFFFF);

	if (words_are_wrong(&words))
		return -EINVAL;
	words.baseband->network.area = area;
	words.baseband->network.cell = cell;
	baseband_emit(words.baseband, EVENT_REGISTRATION);
	return 0;
}

static int move_card(struct control_request *request)
{
	struct words words = words_of(request);
	bool present = take_either(&words, "insert", "remove");

	if (words_are_wrong(&words))
		return -EINVAL;
	card_set_present(words.baseband, present);
	return 0;
}

static int lock_network(struct control_request *request)
{
	card_lock_network(words_of(request).baseband);
	return 0;
}

static int drop_data(struct control_request *request)
{
	bearers_drop(words_of(request).baseband);
	return 0;
}

static int set_delay(struct control_request *request)
{
	struct words words = words_of(request);
	const char *name = control_next_word(request);
	int64_t delay_ms = words_take_number(&words, 1, DURATION_MAX_MS);

	return words_are_wrong(&words) || baseband_set_delay(words.baseband, name, delay_ms)
		       ? -EINVAL
		       : 0;
}

static int set_seed(struct control_request *request)
{
	struct words words = words_of(request);
	struct random random = { (uint64_t)words_take_number(&words, 0, INT64_MAX) };

	if (words_are_wrong(&words))
		return -EINVAL;
	words.simulator->faults.random = words.simulator->trickle_random = random;
	return 0;
}

static int set_fault(struct control_request *request)
{
	struct words words = words_of(request);
	size_t fault = take_choice(&words, fault_names, FAULTS);
	double percent;

	if (words.bad || text_to_double(request->arguments, 0, 100, &percent) < 0)
		return -EINVAL;
	words.simulator->faults.kinds[fault].percent = percent;
	return 0;
}

static int arm_fault(struct control_request *request)
{
	struct words words = words_of(request);
	struct sim_modem_faults *faults = &words.simulator->faults;
	size_t fault = take_choice(&words, fault_names, FAULTS);

	if (words.bad || !text_copy(faults->kinds[fault].match, sizeof(faults->kinds[fault].match),
				    request->arguments))
		return -EINVAL;
	faults->kinds[fault].armed = true;
	return 0;
}

static int calm(struct control_request *request)
{
	struct sim_modem *simulator = request->simulator;

	for (size_t fault = 0; fault < FAULTS; fault++) {
		simulator->faults.kinds[fault].percent = 0;
		simulator->faults.kinds[fault].armed = false;
	}
	simulator_fall_silent(simulator, 0);
	return 0;
}

static int fall_silent(struct control_request *request)
{
	struct words words = words_of(request);
	int64_t duration_ms = words_take_number(&words, 0, DURATION_MAX_MS);

	if (words_are_wrong(&words))
		return -EINVAL;
	simulator_fall_silent(words.simulator, duration_ms);
	return 0;
}

static int unplug(struct control_request *request)
{
	struct words words = words_of(request);
	int64_t duration_ms = take_number_or(&words, 0, DURATION_MAX_MS, -1);

	if (words_are_wrong(&words))
		return -EINVAL;
	simulator_unplug(words.simulator, duration_ms);
	return 0;
}

static int plug(struct control_request *request)
{
	return simulator_plug(request->simulator);
}

static int reset(struct control_request *request)
{
	simulator_restart(request->simulator);
	return 0;
}

#define FAULT_CHOICE "noise|split|interleave|late|missing|ignored"

static const struct control_command commands[] = {
	{ "call", "[NUMBER]", ring },
	{ "answer", NULL, answer },
	{ "hangup", "[ID [CAUSE]]", hang_up },
	{ "notice", "in|out CODE", notify },
	{ "sms", "SENDER TEXT", send_text },
	{ "store", "SENDER TEXT", store_text },
	{ "pdu", "HEX", send_pdu },
	{ "broadcast", "HEX|end", broadcast },
	{ "emergency-number", "[NUMBER]", name_emergency_number },
	{ "ussd", "notice|question|end [TEXT]", push_ussd },
	{ "time", "[YYYY-MM-DDTHH:MM:SS [ZONE_QUARTERS [SUMMER_HOURS]]]", send_time },
	{ "coverage", "on|off", set_coverage },
	{ "signal", "DBM", set_signal },
	{ "cell", "AREA CELL", set_cell },
	{ "service", "all|packets", set_service },
	{ "5g", "on|off", set_5g },
	{ "sim", "insert|remove", move_card },
	{ "network-lock", NULL, lock_network },
	{ "toolkit", "HEX", script_issue_toolkit_command },
	{ "ims", "on|off [qrtr|SOCKET [APN]]", script_offer_ims },
	{ "drop-data", NULL, drop_data },
	{ "delay", "NAME MS", set_delay },
	{ "seed", "NUMBER", set_seed },
	{ "fault", FAULT_CHOICE " PERCENT", set_fault },
	{ "once", FAULT_CHOICE " [MATCH]", arm_fault },
	{ "calm", NULL, calm },
	{ "silence", "MS", fall_silent },
	{ "unplug", "[MS]", unplug },
	{ "plug", NULL, plug },
	{ "reset", NULL, reset },
	{ "state", NULL, query_state },
	{ "messages", NULL, query_messages },
	{ "services", NULL, query_services },
	{ "fate", "ID", query_fate },
	{ "sent", "NUMBER", query_sent },
	{ "faults", NULL, query_faults },
};

struct control *simulator_open_control(struct sim_modem *simulator, const char *path)
{
	return control_open(simulator->baseband.loop, path, commands, ARRAY_SIZE(commands),
			    simulator);
}
