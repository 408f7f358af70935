/* Registration, operators, signal and time. */
#include "base/text.h"
#include "sim/modem/at/at.h"

#define LEVEL_UNKNOWN 99

enum selection {
	SELECT_AUTOMATIC,
	SELECT_MANUAL,
	SELECT_NONE,
	SELECT_FORMAT_ONLY,
	SELECT_MANUAL_OR_AUTOMATIC,
};

static const int registration_numbers[] = {
	[REGISTRATION_IDLE] = 0,   [REGISTRATION_HOME] = 1,    [REGISTRATION_SEARCHING] = 2,
	[REGISTRATION_DENIED] = 3, [REGISTRATION_ROAMING] = 5,
};

static const int technology_numbers[] = {
	[GENERATION_2] = 0, [GENERATION_3] = 2, [GENERATION_4] = 7, [GENERATION_5] = 11
};

/* The values of +WS46, by the set of generations. */
static const int network_modes[] = {
	0, 12, 22, 29, 28, 30, 31, 25, 36, 42, 40, 41, 37, 39, 38, 35
};

static const struct domain {
	const char *name;
	enum sim_at_setting setting;
} domains[] = {
	{ "+CREG", SETTING_VOICE_REGISTRATION },
	{ "+CGREG", SETTING_DATA_REGISTRATION },
	{ "+CEREG", SETTING_LTE_REGISTRATION },
	{ "+C5GREG", SETTING_5G_REGISTRATION },
};

/* Stand-alone 5G shows in its own domain alone. */
static bool is_outside(const struct network *network, enum sim_at_setting setting)
{
	if ((setting == SETTING_5G_REGISTRATION) != (network->generation == GENERATION_5))
		return true;
	return (setting != SETTING_VOICE_REGISTRATION && network->detached) ||
	       (setting == SETTING_LTE_REGISTRATION && network->generation != GENERATION_4);
}

/* What follows the name in an event, and the mode in a reply. */
static void format_registration(const struct sim_at_channel *channel, enum sim_at_setting setting,
				char *out, size_t size)
{
	const struct network *network = &sim_at_baseband(channel)->network;
	const char *quote = channel->port->face->profile->bare_cell ? "" : "\"";
	bool outside = is_outside(network, setting);
	bool denied =
		setting == SETTING_VOICE_REGISTRATION && network->serving && network->packets_only;
	int state = outside ? 0
			    : registration_numbers[denied ? REGISTRATION_DENIED
							  : network->registration];

	if (outside || denied || !network->serving || channel->settings[setting] < 2)
		text_format(out, size, "%d", state);
	else
		text_format(out, size, "%d,%s%04X%s,%s%04X%s,%d", state, quote, network->area,
			    quote, quote, network->cell, quote,
			    technology_numbers[network->generation]);
}

static int read_registration(struct sim_at_request *request)
{
	enum sim_at_setting setting = request->command->setting;
	char state[48];

	format_registration(request->channel, setting, state, sizeof(state));
	return sim_at_reply(request, "%s: %d,%s", request->command->name,
			    request->channel->settings[setting], state);
}

static const char *operator_name(const struct network_operator *entry, int format)
{
	const char *names[] = { entry->long_name, entry->short_name, entry->plmn };

	return names[format];
}

static int read_operator(struct sim_at_request *request)
{
	const struct network *network = &request->baseband->network;
	int format = request->channel->settings[SETTING_OPERATOR_FORMAT];
	int mode = network->deregistered ? SELECT_NONE : network->chosen != NULL;

	if (!network->serving)
		return sim_at_reply(request, "+COPS: %d", mode);
	return sim_at_reply(request, "+COPS: %d,%d,\"%s\",%d", mode, format,
			    operator_name(network->serving, format),
			    technology_numbers[network->generation]);
}

static int select_by_name(struct baseband *baseband, const char *name, int format)
{
	for (size_t i = 0; i < OPERATORS; i++) {
		if (!strcmp(operator_name(&network_operators[i], format), name))
			return network_select(baseband, network_operators[i].plmn);
	}
	return REFUSED_NO_NETWORK;
}

static int select_operator(struct sim_at_request *request)
{
	uint8_t *format = &request->channel->settings[SETTING_OPERATOR_FORMAT];
	struct baseband *baseband = request->baseband;
	int mode = request->numbers[0];

	if (mode > SELECT_MANUAL_OR_AUTOMATIC || request->numbers[1] > 2)
		return REFUSED_INVALID;
	if (request->numbers[1] >= 0)
		*format = (uint8_t)request->numbers[1];
	if (mode == SELECT_NONE)
		network_deregister(baseband);
	if (mode == SELECT_NONE || mode == SELECT_FORMAT_ONLY)
		return DONE;
	if (mode == SELECT_MANUAL)
		return select_by_name(baseband, request->texts[2], *format);
	if (mode == SELECT_AUTOMATIC ||
	    select_by_name(baseband, request->texts[2], *format) != DONE)
		return network_select(baseband, NULL);
	return DONE;
}

static int list_operators(struct sim_at_request *request)
{
	const struct network *network = &request->baseband->network;
	char list[AT_STRING_SIZE] = "";

	for (size_t i = 0; i < OPERATORS && network_in_reach(request->baseband); i++) {
		const struct network_operator *each = &network_operators[i];
		int state =
			each->grants == REGISTRATION_DENIED ? 3 : 1 + (each == network->serving);
		size_t length = strlen(list);

		text_format(list + length, sizeof(list) - length, "(%d,\"%s\",\"%s\",\"%s\",%d),",
			    state, each->long_name, each->short_name, each->plmn,
			    technology_numbers[network->generation]);
	}
	return sim_at_reply(request, "+COPS: %s,(0-4),(0-2)", list);
}

static int scan(struct sim_at_request *request)
{
	if (!request->baseband->radio_on)
		return REFUSED_RADIO_OFF;
	return sim_at_work(request, DELAY_SCAN, list_operators);
}

static int read_generations(struct sim_at_request *request)
{
	return sim_at_reply(request, "+WS46: %d",
			    network_modes[request->baseband->network.generations]);
}

static int set_generations(struct sim_at_request *request)
{
	size_t known = request->baseband->hardware.newest == GENERATION_5
			       ? ARRAY_SIZE(network_modes)
			       : GENERATION_5;

	for (unsigned int set = 1; set < known; set++) {
		if (network_modes[set] == request->numbers[0])
			return network_set_generations(request->baseband, set);
	}
	return REFUSED_INVALID;
}

int sim_at_signal_level(const struct baseband *baseband)
{
	return network_in_reach(baseband) ? (baseband->network.dbm + 113) / 2 : LEVEL_UNKNOWN;
}

static int signal_bars(const struct baseband *baseband)
{
	return network_in_reach(baseband) ? sim_at_signal_level(baseband) * 5 / 31 : 0;
}

static int say_signal(struct sim_at_request *request)
{
	return sim_at_reply(request, "+CSQ: %d,99", sim_at_signal_level(request->baseband));
}

static int say_extended_signal(struct sim_at_request *request)
{
	const struct network *network = &request->baseband->network;
	unsigned int generation = network_in_reach(request->baseband) ? network->generation : 0;

	return sim_at_reply(request, "+CESQ: %d,99,%d,255,255,%d",
			    generation == GENERATION_2 ? MAX(network->dbm + 111, 0) : LEVEL_UNKNOWN,
			    generation == GENERATION_3 ? network->dbm + 121 : 255,
			    generation == GENERATION_4 ? network_rsrp_dbm(network) + 141 : 255);
}

static int read_indicators(struct sim_at_request *request)
{
	return sim_at_reply(request, "+CIND: 5,%d,%d", signal_bars(request->baseband),
			    request->baseband->network.serving != NULL);
}

static int set_indicator_events(struct sim_at_request *request)
{
	request->channel->settings[SETTING_INDICATORS] =
		request->numbers[0] > 0 && request->numbers[3] > 0;
	return DONE;
}

static int read_clock(struct sim_at_request *request)
{
	struct tm now = network_get_time(&request->baseband->network, true);

	return sim_at_reply(request, "+CCLK: \"%02d/%02d/%02d,%02d:%02d:%02d%+03d\"",
			    now.tm_year % 100, now.tm_mon + 1, now.tm_mday, now.tm_hour, now.tm_min,
			    now.tm_sec, request->baseband->network.zone_quarters);
}

static int read_emergency_numbers(struct sim_at_request *request)
{
	const char *number = request->baseband->network.emergency_number;

	sim_at_reply(request, "+CEN1: %d,001", request->channel->settings[SETTING_NUMBER_REPORTS]);
	return *number ? sim_at_reply(request, "+CEN2: 1,\"%s\"", number) : DONE;
}

static void report_time(struct sim_at_channel *channel)
{
	const struct network *network = &sim_at_baseband(channel)->network;
	int mode = channel->settings[SETTING_ZONE_REPORTS];
	struct tm now = network_get_time(network, mode == 2);
	char time[32];

	strftime(time, sizeof(time), "%Y/%m/%d,%H:%M:%S", &now);
	if (mode == 1)
		sim_at_event(channel, "+CTZV: \"%+03d\"", network->zone_quarters);
	else if (mode)
		sim_at_event(channel, "%s: \"%+03d\",%d,\"%s\"", mode == 2 ? "+CTZE" : "+CTZEU",
			     network->zone_quarters, network->summer_hours, time);
}

void sim_at_report_network(struct sim_at_channel *channel, const struct event *event)
{
	char state[48];

	if (event->kind == EVENT_EMERGENCY_NUMBER && channel->settings[SETTING_NUMBER_REPORTS]) {
		const char *number = sim_at_baseband(channel)->network.emergency_number;

		sim_at_event(channel, "+CEN1: 1,001");
		if (*number)
			sim_at_event(channel, "+CEN2: 1,\"%s\"", number);
	}
	if (event->kind == EVENT_TIME)
		report_time(channel);
	if (event->kind == EVENT_SIGNAL && channel->settings[SETTING_INDICATORS])
		sim_at_event(channel, "+CIEV: 2,%d", signal_bars(sim_at_baseband(channel)));
	for (size_t i = 0; event->kind == EVENT_REGISTRATION && i < ARRAY_SIZE(domains); i++) {
		format_registration(channel, domains[i].setting, state, sizeof(state));
		if (channel->settings[domains[i].setting] &&
		    (domains[i].setting != SETTING_5G_REGISTRATION ||
		     sim_at_baseband(channel)->hardware.newest == GENERATION_5))
			sim_at_event(channel, "%s: %s", domains[i].name, state);
	}
}

const struct sim_at_command sim_at_network_commands[] = {
	{ "+CREG", .read = read_registration, .setting = SETTING_VOICE_REGISTRATION, .max = 2 },
	{ "+CGREG", .read = read_registration, .setting = SETTING_DATA_REGISTRATION, .max = 2 },
	{ "+CEREG", .read = read_registration, .setting = SETTING_LTE_REGISTRATION, .max = 2 },
	{ "+C5GREG", .read = read_registration, .setting = SETTING_5G_REGISTRATION, .max = 2 },
	{ "+COPS", .read = read_operator, .set = select_operator, .test = scan,
	  .arguments = "Nnsn" },
	{ "+WS46", .read = read_generations, .set = set_generations, .arguments = "N",
	  .values = "(12,22,25,28,29,30,31)" },
	{ "+CSQ", say_signal, .values = "(0-31,99),(0-7,99)" },
	{ "+CESQ", say_extended_signal },
	{ "+CIND", .read = read_indicators,
	  .values = "(\"battchg\",(0-5)),(\"signal\",(0-5)),(\"service\",(0-1))" },
	{ "+CMER", .set = set_indicator_events, .arguments = "nnnnn",
	  .values = "(0-3),(0),(0),(0-2),(0-1)" },
	{ "+CEN", .read = read_emergency_numbers, .setting = SETTING_NUMBER_REPORTS, .max = 1 },
	{ "+CCLK", .read = read_clock },
	{ "+CTZR", .setting = SETTING_ZONE_REPORTS, .max = 3 },
	{ "+CTZU", .setting = SETTING_ZONE_UPDATES, .max = 1 },
	{ NULL },
};
