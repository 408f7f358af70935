/* Registration, operators, signal and time. */
#include "base/text.h"
#include "modem/core/values.h"
#include "modem/drivers/at/at.h"

/* The values of +WS46 for each set of generations. */
static const int systems[] = {
	[MODEM_2G] = 12,
	[MODEM_3G] = 22,
	[MODEM_4G] = 28,
	[MODEM_2G | MODEM_3G] = 29,
	[MODEM_2G | MODEM_4G] = 30,
	[MODEM_3G | MODEM_4G] = 31,
	[MODEM_2G | MODEM_3G | MODEM_4G] = 25,
	[MODEM_5G] = 36,
	[MODEM_2G | MODEM_5G] = 42,
	[MODEM_3G | MODEM_5G] = 40,
	[MODEM_4G | MODEM_5G] = 37,
	[MODEM_2G | MODEM_3G | MODEM_5G] = 41,
	[MODEM_2G | MODEM_4G | MODEM_5G] = 39,
	[MODEM_3G | MODEM_4G | MODEM_5G] = 38,
	[MODEM_2G | MODEM_3G | MODEM_4G | MODEM_5G] = 35,
};

static bool read_registration(const char *line, struct modem_registration *out)
{
	/* From 6 on: for SMS only (home, roaming), for emergencies, without fallback (home,
	 * roaming). */
	static const enum modem_registration_state states[] = {
		MODEM_REGISTRATION_IDLE,   MODEM_REGISTRATION_HOME,    MODEM_REGISTRATION_SEARCHING,
		MODEM_REGISTRATION_DENIED, MODEM_REGISTRATION_UNKNOWN, MODEM_REGISTRATION_ROAMING,
		MODEM_REGISTRATION_HOME,   MODEM_REGISTRATION_ROAMING, MODEM_REGISTRATION_IDLE,
		MODEM_REGISTRATION_HOME,   MODEM_REGISTRATION_ROAMING,
	};
	struct at_registration parsed;

	if (!at_parse_registration(line, &parsed))
		return false;
	*out = (struct modem_registration){
		.state = (size_t)parsed.state < ARRAY_SIZE(states) ? states[parsed.state]
								   : MODEM_REGISTRATION_UNKNOWN,
		.emergency_only = parsed.state == 8 || parsed.state == 3,
		.area = MODEM_UNKNOWN,
		.cell = MODEM_UNKNOWN,
	};
	if (modem_is_registered(out->state)) {
		out->area = parsed.area;
		out->cell = parsed.cell;
		out->technology = at_technology(parsed.technology);
	}
	return true;
}

static void finish_registration(struct at_job *job)
{
	struct modem_registration *out = &job->out->registration;

	if (job->request->kind == MODEM_GET_DATA_REGISTRATION &&
	    out->technology == MODEM_TECHNOLOGY_GSM)
		out->technology = MODEM_TECHNOLOGY_GPRS;
	at_finish(job, MODEM_OK);
}

static void got_technology(struct at_job *job, const struct at_reply *reply)
{
	struct at_operator parsed;

	/* A modem that names none predates UMTS. */
	at_parse_operator(at_line(reply, "+COPS"), &parsed);
	job->out->registration.technology = at_technology(MAX(parsed.technology, 0));
	finish_registration(job);
}

/* Service in any of these counts. A query for data leaves out the first. */
static const struct {
	const char *name;
	enum modem_technology technology; /* if the reply names none */
} domains[] = {
	{ "+CREG" },
	{ "+CGREG" },
	{ "+CEREG", MODEM_TECHNOLOGY_LTE },
	{ "+C5GREG", MODEM_TECHNOLOGY_NR },
};

static void ask_domain(struct at_job *job, const struct at_reply *reply);

/* `value` is set once a domain has answered. */
static void got_domain(struct at_job *job, const struct at_reply *reply)
{
	struct modem_registration *out = &job->out->registration, found;
	int domain = job->index++;

	if (!read_registration(at_line(reply, domains[domain].name), &found)) {
		/* Only a modem that has answered for an older domain surely lacks this one. */
		if (reply->result.kind == AT_RESULT_ERROR && job->value &&
		    domains[domain].technology)
			job->at->known.missing_domains |= 1u << domain;
		job->error = job->error ?: reply->result.error ?: MODEM_ERROR_BAD_REPLY;
		/* A line that noise took may have said otherwise than the next domain does. */
		if (!reply->result.error && !job->value)
			at_finish(job, job->error);
		else
			ask_domain(job, NULL);
	} else if (modem_is_registered(found.state)) {
		*out = found;
		out->packet_only = domain && job->request->kind == MODEM_GET_REGISTRATION;
		out->technology = found.technology ?: domains[domain].technology;
		if (out->technology)
			finish_registration(job);
		else
			at_try(job, got_technology, "AT+COPS?");
	} else {
		if (!job->value++)
			*out = found;
		if (found.state == MODEM_REGISTRATION_SEARCHING)
			out->state = found.state;
		ask_domain(job, NULL);
	}
}

static void ask_domain(struct at_job *job, const struct at_reply *reply)
{
	if (!job->index && job->request->kind == MODEM_GET_DATA_REGISTRATION)
		job->index++;
	while (job->at->known.missing_domains & 1u << job->index)
		job->index++;
	if ((size_t)job->index < ARRAY_SIZE(domains))
		at_try(job, got_domain, "AT%s?", domains[job->index].name);
	else
		at_finish(job, job->value ? MODEM_OK : job->error);
}

static void got_operator(struct at_job *job, const struct at_reply *reply)
{
	struct modem_network *network = &job->out->network;
	struct at_operator parsed;

	if (reply && !reply->result.error) {
		if (!at_parse_operator(at_line(reply, "+COPS"), &parsed)) {
			at_finish(job, MODEM_ERROR_BAD_REPLY);
			return;
		}
		if (parsed.format == 0)
			text_copy(network->long_name, sizeof(network->long_name), parsed.name);
		if (parsed.format == 1)
			text_copy(network->short_name, sizeof(network->short_name), parsed.name);
		if (parsed.format == 2) {
			text_copy(network->plmn, sizeof(network->plmn), parsed.name);
			network->technology = at_technology(parsed.technology);
			network->state =
				parsed.name[0] ? MODEM_NETWORK_CURRENT : MODEM_NETWORK_UNKNOWN;
		}
	}
	/* The number comes first: without one there is no name to ask for. */
	if (job->index == 3 || (reply && !network->plmn[0]))
		at_finish(job, MODEM_OK);
	else
		at_try(job, got_operator, "AT+COPS=3,%d;+COPS?", 2 - job->index++);
}

static void got_networks(struct at_job *job, const struct at_reply *reply)
{
	struct modem_network *networks = job->out->networks.items;
	size_t *count = &job->out->networks.count;
	int technology;

	for (const char *line = reply->lines; *line; line = at_next_line(line)) {
		const char *cursor = line;

		while (*count < MODEM_NETWORKS_MAX &&
		       at_parse_network(&cursor, &networks[*count], &technology))
			++*count;
	}
	at_finish(job, MODEM_OK);
}

static void got_selection(struct at_job *job, const struct at_reply *reply)
{
	int mode = at_reply_int(reply, "+COPS", 0);

	job->out->on = mode == 1 || mode == 4;
	at_parsed(job, mode >= 0);
}

static void select_network(struct at_job *job, const struct at_reply *reply)
{
	at_ask(job, at_done, "AT+COPS=1,2,\"%s\"", job->in->text);
}

/* 0 if the reply names none that is known. */
static int generations_in(const struct at_reply *reply)
{
	int system = at_reply_int(reply, "+WS46", 0);

	for (size_t i = 1; i < ARRAY_SIZE(systems); i++) {
		if (systems[i] == system)
			return (int)i;
	}
	return 0;
}

static void got_generations(struct at_job *job, const struct at_reply *reply)
{
	job->out->number = generations_in(reply);
	at_finish(job, job->out->number ? MODEM_OK : MODEM_ERROR_UNSUPPORTED);
}

static void get_generations(struct at_job *job, const struct at_reply *reply)
{
	at_try(job, got_generations, "AT+WS46?");
}

/* "All up to 5G" is also right for a modem that has none. */
static void generations_set(struct at_job *job, const struct at_reply *reply)
{
	if (reply->result.error && job->value > MODEM_5G)
		at_ask(job, at_done, "AT+WS46=%d", systems[job->value & ~MODEM_5G]);
	else
		at_done(job, reply);
}

static void change_generations(struct at_job *job, const struct at_reply *reply)
{
	struct at_knowledge *known = &job->at->known;
	int asked = job->in->number,
	    current = generations_in(reply) | (known->dropped_5g ? MODEM_5G : 0);

	job->value = modem_generations_wanted(asked, current);
	known->dropped_5g = current & ~job->value & MODEM_5G && !(asked & MODEM_NO_5G);
	at_try(job, generations_set, "AT+WS46=%d", systems[job->value]);
}

static void set_generations(struct at_job *job, const struct at_reply *reply)
{
	at_try(job, change_generations, "AT+WS46?");
}

struct modem_signal at_signal(const struct at_modem *at, const struct at_signal *signal)
{
	struct modem_signal out =
		modem_signal_from_dbm(at_signal_dbm(signal->rssi, at->profile->signal_offset_db));

	if (signal->ber >= 0 && signal->ber <= 7)
		out.ber = signal->ber;
	return out;
}

static void got_signal(struct at_job *job, const struct at_reply *reply)
{
	struct at_signal signal;
	bool understood = at_parse_signal(at_line(reply, "+CSQ"), &signal);

	job->out->signal = at_signal(job->at, &signal);
	at_parsed(job, understood);
}

bool at_time(const char *line, struct modem_time *time)
{
	struct at_time parsed;

	if (!at_parse_time(line, &parsed) || !parsed.has_time)
		return false;
	*time = parsed.time;
	/* 27.007 gives local time; the vendors' events pass on the network's, which is UTC. */
	if (at_values(line, "+CCLK") || at_values(line, "+CTZE"))
		modem_time_add(time, -900 * time->zone_quarters);
	return true;
}

static void got_time(struct at_job *job, const struct at_reply *reply)
{
	/* A clock that no network has set starts years before this code was written. */
	if (!at_time(at_line(reply, "+CCLK"), &job->out->time))
		at_finish(job, MODEM_ERROR_BAD_REPLY);
	else
		at_finish(job, job->out->time.year >= 2020 ? MODEM_OK : MODEM_ERROR_NOT_FOUND);
}

#define SEARCH AT_SEARCH_SECONDS, AT_LANE_NETWORK, AT_ABORTABLE

const struct at_operation at_network_operations[] = {
	{ MODEM_GET_REGISTRATION, NULL, ask_domain },
	{ MODEM_GET_DATA_REGISTRATION, NULL, ask_domain },
	{ MODEM_GET_OPERATOR, NULL, got_operator, 10 },
	{ MODEM_SCAN, "AT+COPS=?", got_networks, SEARCH },
	{ MODEM_GET_SELECTION, "AT+COPS?", got_selection, 10 },
	{ MODEM_SELECT_AUTOMATIC, "AT+COPS=0", at_done, SEARCH },
	{ MODEM_SELECT_NETWORK, NULL, select_network, SEARCH },
	{ MODEM_GET_GENERATIONS, NULL, get_generations },
	{ MODEM_SET_GENERATIONS, NULL, set_generations, 30 },
	{ MODEM_GET_SIGNAL, "AT+CSQ", got_signal },
	{ MODEM_GET_TIME, "AT+CCLK?", got_time },
	{ 0 },
};
