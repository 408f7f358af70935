/* What a modem says without being asked. */
#include "base/hash.h"
#include "base/text.h"
#include "modem/drivers/at/at.h"

#define REPEAT_WINDOW_NS NS_PER_S

static void calls_changed(struct at_modem *at, const char *line)
{
	struct at_fields fields;
	struct at_result result;

	at_split(line, &fields);
	if (at_result_parse(line, &result))
		at->known.call_cause = MAX(result.code, at->known.call_cause);
	else if (at_values(line, "^CEND"))
		at->known.call_cause = MAX(at_int(fields.at[3]), 0);
	modem_refresh(at->modem, MODEM_TOPIC_CALLS);
}

static void caller(struct at_modem *at, const char *line)
{
	struct at_caller parsed;

	if (at_parse_caller(line, &parsed) && (parsed.number[0] || parsed.validity > 0))
		at->known.caller = parsed;
	/* The first sign goes out at once; the list that follows tells the rest. */
	if (!at->known.ringing) {
		at->known.ringing = true;
		at->known.call_cause = 0;
		modem_announce(at->modem, MODEM_EVENT_CALLS);
	}
	modem_refresh(at->modem, MODEM_TOPIC_CALLS);
}

static void ring(struct at_modem *at, const char *line)
{
	modem_announce(at->modem, MODEM_EVENT_RING);
	caller(at, at_values(line, "+CRING") ? line : "+CRING:");
}

static void call_notice(struct at_modem *at, const char *line)
{
	struct modem_event event = { MODEM_EVENT_CALL_NOTICE };
	struct at_fields fields;

	at_split(line, &fields);
	event.notice.incoming = at_values(line, "+CSSU");
	event.notice.code = at_int(fields.at[0]);
	event.notice.index = MAX(at_int(fields.at[1]), 0);
	at_number(fields.at[2], at_int(fields.at[3]), event.notice.number, MODEM_NUMBER_SIZE);
	if (event.notice.code >= 0)
		modem_emit(at->modem, &event);
}

static void registration(struct at_modem *at, const char *line)
{
	modem_announce(at->modem, MODEM_EVENT_REGISTRATION);
	/* The standard has no event for the signal, but it changes with the cell. */
	if (!at->profile->signal_on && !at->known.screen_off && at_values(line, "+CREG"))
		modem_refresh(at->modem, MODEM_TOPIC_SIGNAL);
	if (at->known.own_contexts)
		modem_refresh(at->modem, MODEM_TOPIC_DATA_CALLS);
}

static void numbers_changed(struct at_modem *at, const char *line)
{
	modem_refresh(at->modem, MODEM_TOPIC_EMERGENCY_NUMBERS);
}

static void ims_changed(struct at_modem *at, const char *line)
{
	modem_announce(at->modem, MODEM_EVENT_IMS);
}

static void signal_strength(struct at_modem *at, const char *line)
{
	struct at_signal signal;

	if (at_parse_signal(line, &signal))
		modem_emit(at->modem, &(struct modem_event){ MODEM_EVENT_SIGNAL,
							     .signal = at_signal(at, &signal) });
}

static void network_time(struct at_modem *at, const char *line)
{
	struct modem_event event = { MODEM_EVENT_TIME };

	if (at_time(line, &event.time))
		modem_emit(at->modem, &event);
	else
		modem_refresh(at->modem, MODEM_TOPIC_TIME);
}

static void sim_changed(struct at_modem *at, const char *line)
{
	modem_refresh(at->modem, MODEM_TOPIC_SIM);
	/* The ids are kept on the SIM, whose state may be "ready" before and after. */
	modem_refresh(at->modem, MODEM_TOPIC_BROADCASTS);
	at_recheck_messages(at);
}

static void radio_changed(struct at_modem *at, const char *line)
{
	struct at_fields fields;

	at_split(line, &fields);
	modem_emit(at->modem,
		   &(struct modem_event){
			   MODEM_EVENT_RADIO,
			   .radio = at_int(fields.at[0]) == 1 ? MODEM_RADIO_ON : MODEM_RADIO_OFF,
		   });
}

static void stored(struct at_modem *at, const char *line)
{
	struct at_fields fields;
	struct modem_slot slot = { 0 };

	at_split(line, &fields);

	int index = at_int(fields.at[1]);

	slot.index = (uint16_t)index;
	if (index == slot.index && at_storage_from_name(at, fields.at[0], &slot.storage))
		modem_sms_stored(at->modem, slot);
	else
		modem_sms_check(at->modem);
}

static void storage_full(struct at_modem *at, const char *line)
{
	if (at_values(line, "+CIEV") && !strcasestr(line, "smsfull\",1") &&
	    !strcasestr(line, "smsfull,1"))
		return;
	modem_announce(at->modem, MODEM_EVENT_SMS_FULL);
	modem_sms_check(at->modem);
}

static void indication(struct at_modem *at, const char *line)
{
	if (strcasestr(line, "smsfull"))
		storage_full(at, line);
	else if (strstr(line, "DONE"))
		sim_changed(at, line);
}

static void ussd(struct at_modem *at, const char *line)
{
	struct modem_event event = { MODEM_EVENT_USSD };
	struct at_ussd parsed;

	if (!at_parse_ussd(line, at->profile->packed_ussd, &parsed))
		return;
	event.ussd.state = parsed.state <= MODEM_USSD_TIMEOUT ? (enum modem_ussd_state)parsed.state
							      : MODEM_USSD_ENDED;
	text_copy(event.ussd.text, sizeof(event.ussd.text), parsed.text);
	modem_emit(at->modem, &event);
}

static void data_changed(struct at_modem *at, const char *line)
{
	modem_refresh(at->modem, MODEM_TOPIC_DATA_CALLS);
}

static void powered_down(struct at_modem *at, const char *line)
{
	modem_drop(at->modem, "it has powered down");
}

/* Names differ between vendors and never clash, so one table serves every profile. */
static const struct {
	const char *name;
	void (*handle)(struct at_modem *at, const char *line);
} events[] = {
	{ "RING", ring },
	{ "+CRING", ring },
	{ "+CLIP", caller },
	{ "+CCWA", caller },
	{ "NO CARRIER", calls_changed },
	{ "BUSY", calls_changed },
	{ "NO ANSWER", calls_changed },
	{ "NO DIALTONE", calls_changed },
	{ "+CLCC", calls_changed },
	{ "+COLP", calls_changed },
	{ "%CPI", calls_changed },
	{ "^ORIG", calls_changed },
	{ "^CONF", calls_changed },
	{ "^CONN", calls_changed },
	{ "^CEND", calls_changed },
	{ "VOICE CALL", calls_changed },
	{ "MISSED_CALL", calls_changed },
	{ "+CSSI", call_notice },
	{ "+CSSU", call_notice },
	{ "+CREG", registration },
	{ "+CGREG", registration },
	{ "+CEREG", registration },
	{ "+C5GREG", registration },
	{ "+CEN1", numbers_changed },
	{ "+CEN2", numbers_changed },
	{ "+CIREGU", ims_changed },
	{ "+CSQ", signal_strength },
	{ "%CSQ", signal_strength },
	{ "_OSIGQ", signal_strength },
	{ "^RSSI", signal_strength },
	{ "+CTZV", network_time },
	{ "+CTZE", network_time },
	{ "+CTZEU", network_time },
	{ "*PSUTTZ", network_time },
	{ "^NWTIME", network_time },
	{ "+CPIN", sim_changed },
	{ "%CSTAT", sim_changed },
	{ "$QCSIMSTAT", sim_changed },
	{ "^SIMST", sim_changed },
	{ "+QUSIM", sim_changed },
	{ "+QSIMSTAT", sim_changed },
	{ "+SIMCARD", sim_changed },
	{ "Call Ready", sim_changed },
	{ "SMS Ready", sim_changed },
	{ "SMS DONE", sim_changed },
	{ "PB DONE", sim_changed },
	{ "+QIND", indication },
	{ "+CFUN", radio_changed },
	{ "+CMTI", stored },
	{ "+CDSI", stored },
	{ "+CBMI", at_broadcast_stored },
	{ "^SMMEMFULL", storage_full },
	{ "+SMS FULL", storage_full },
	{ "+CIEV", storage_full },
	{ "+CUSD", ussd },
	{ "+CGEV", data_changed },
	{ "^NDISSTAT", at_link_changed },
	{ "_OWANCALL", at_link_changed },
	{ "POWERED DOWN", powered_down },
	{ "NORMAL POWER DOWN", powered_down },
};

bool at_is_start_message(const char *line)
{
	return strcmp(line, "RDY") == 0 || strcmp(line, "START") == 0 ||
	       strcmp(line, "^SYSSTART") == 0 || strcmp(line, "AT-Command Interpreter ready") == 0;
}

/* Some modems send each event on all their ports. */
static bool is_repeat(struct at_modem *at, const struct at_channel *channel, const char *text)
{
	int64_t now_ns = clock_now_ns();

	if (at->channel_count == 1)
		return false;

	uint32_t hash = hash_text(text, strlen(text));

	for (size_t i = 0; i < AT_RECENT_EVENTS; i++) {
		if (at->recent[i].hash == hash && at->recent[i].channel != channel &&
		    now_ns - at->recent[i].time_ns < REPEAT_WINDOW_NS)
			return true;
	}

	size_t next = at->next_recent++ % AT_RECENT_EVENTS;

	at->recent[next].hash = hash;
	at->recent[next].channel = channel;
	at->recent[next].time_ns = now_ns;
	return false;
}

bool at_handle_event(struct at_modem *at, const struct at_channel *channel, const char *line,
		     const char *pdu)
{
	if (pdu) {
		if (is_repeat(at, channel, pdu))
			return true;
		if (at_values(line, "+CBM"))
			at_broadcast_received(at, pdu);
		else
			at_direct_message(at, line, pdu);
		return true;
	}
	if (at_is_start_message(line)) {
		/* Before the channel has had a command, no setting can have been lost. */
		if (channel->used)
			modem_drop(at->modem, "it has restarted");
		return true;
	}
	/* Also during the setup: the card waits for an answer. */
	if (at_is_toolkit_event(line)) {
		if (!is_repeat(at, channel, line))
			at_toolkit_event(at, line);
		return true;
	}
	for (size_t i = 0; i < ARRAY_SIZE(events); i++) {
		if (strcmp(line, events[i].name) != 0 && !at_values(line, events[i].name))
			continue;
		if (modem_is_set_up(at->modem) && !is_repeat(at, channel, line))
			events[i].handle(at, line);
		return true;
	}
	return false;
}
