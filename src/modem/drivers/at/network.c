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

static void got_eps_registration(struct at_job *job, const struct at_reply *reply)
{
	struct modem_registration eps;

	job->at->known.no_eps = reply->result.kind == AT_RESULT_ERROR;
	if (read_registration(at_line(reply, "+CEREG"), &eps) && modem_is_registered(eps.state)) {
		job->out->registration = eps;
		if (!eps.technology)
			job->out->registration.technology = MODEM_TECHNOLOGY_LTE;
	}
	at_finish(job, MODEM_OK);
}

static void got_registration(struct at_job *job, const struct at_reply *reply)
{
	struct modem_registration *out = &job->out->registration;
	bool data = job->request->kind == MODEM_GET_DATA_REGISTRATION;

	if (!read_registration(at_line(reply, data ? "+CGREG" : "+CREG"), out))
		at_finish(job, MODEM_ERROR_BAD_REPLY);
	else if (modem_is_registered(out->state) && !out->technology)
		at_try(job, got_technology, "AT+COPS?");
	else if (data && !modem_is_registered(out->state) && !job->at->known.no_eps)
		at_try(job, got_eps_registration, "AT+CEREG?");
	else
		finish_registration(job);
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

static void got_generations(struct at_job *job, const struct at_reply *reply)
{
	int system = at_reply_int(reply, "+WS46", 0);

	for (size_t i = 1; i < ARRAY_SIZE(systems); i++) {
		if (systems[i] == system)
			job->out->number = (int)i;
	}
	at_finish(job, job->out->number ? MODEM_OK : MODEM_ERROR_UNSUPPORTED);
}

static void get_generations(struct at_job *job, const struct at_reply *reply)
{
	at_try(job, got_generations, "AT+WS46?");
}

static void set_generations(struct at_job *job, const struct at_reply *reply)
{
	at_ask(job, at_done, "AT+WS46=%d", systems[job->in->number]);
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
	{ MODEM_GET_REGISTRATION, "AT+CREG?", got_registration },
	{ MODEM_GET_DATA_REGISTRATION, "AT+CGREG?", got_registration },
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
