/* Where messages go: the service, the storages and the routes, each from the modem's own ranges. */
#include "base/text.h"
#include "modem/drivers/at/at.h"

/* The arguments of +CNMI. */
enum {
	ROUTE_MODE,
	ROUTE_MESSAGES,
	ROUTE_BROADCASTS,
	ROUTE_REPORTS,
	ROUTE_BUFFER,
	ROUTES
};

/* For a modem that does not tell. */
static const struct at_ranges usual_ranges = { { 0x6, 0x2, 0x5, 0x7, 0x3 }, ROUTES };

/* The values that would do for one argument, best first. */
static const char *wishes(const struct at_modem *at, size_t argument)
{
	bool receives = modem_config(at->modem)->receive_sms;

	switch (argument) {
	case ROUTE_MODE:
		return at->profile->refuses_buffered_events ? "123" : "213";
	case ROUTE_MESSAGES:
		/* 1 is to storage, and the others hand some or all of them over. */
		return modem_takes_direct_sms(at->modem) ? "132" : "13";
	case ROUTE_BROADCASTS:
		return at->known.wants_broadcasts ? "2310" : "0231";
	case ROUTE_REPORTS:
		/* 1 is direct, and 2 to storage. */
		return !receives ? "20" : at->known.sms_verdicts ? "120" : "210";
	default:
		return "01";
	}
}

/* The wishes that the modem offers. Of two arguments, only the best is worth a try. */
static size_t choices(const struct at_modem *at, size_t argument, char out[static 4])
{
	const char *wish = wishes(at, argument);
	size_t count = 0;

	for (const char *value = wish; *value; value++) {
		if (at->known.routes.values[argument] & 1u << (*value - '0'))
			out[count++] = *value;
	}
	if (!count)
		out[count++] =
			wish[argument == ROUTE_MESSAGES ? 0 : strcspn(wish, "0") % strlen(wish)];
	if (argument == ROUTE_MESSAGES ||
	    (argument == ROUTE_BROADCASTS && !at->known.wants_broadcasts))
		return 1;
	return count;
}

/* Modems refuse combinations that their ranges allow. False once all have been tried. */
static bool combination(const struct at_modem *at, size_t number, char values[static ROUTES])
{
	/* What matters least is varied first. */
	static const uint8_t order[ROUTES] = { ROUTE_REPORTS, ROUTE_MODE, ROUTE_BUFFER,
					       ROUTE_BROADCASTS, ROUTE_MESSAGES };

	for (size_t i = 0; i < ROUTES; i++) {
		char offered[4];
		size_t count = choices(at, order[i], offered);

		values[order[i]] = offered[number % count];
		number /= count;
	}
	return !number;
}

static void try_routes(struct at_job *job, const struct at_reply *reply)
{
	struct at_knowledge *known = &job->at->known;
	char values[ROUTES], list[2 * ROUTES];

	if (reply && reply->result.error == MODEM_ERROR_BUSY) {
		at_done(job, reply);
		return;
	}
	if ((reply && !reply->result.error) ||
	    !combination(job->at, (size_t)job->index++, values)) {
		/* Without events, storage is still drained, and the error has this tried again. */
		if (!reply || reply->result.error)
			job->error = MODEM_ERROR_FAILED;
		known->routes_broadcasts = !job->error && job->value;
		job->index = job->value = 0;
		job->after_routes(job, NULL);
		return;
	}
	job->value = values[ROUTE_BROADCASTS] != '0';
	text_format(list, sizeof(list), "%c,%c,%c,%c,%c", values[0], values[1], values[2],
		    values[3], values[4]);
	at_try(job, try_routes, "AT+CNMI=%.*s", 2 * (int)MIN(known->routes.count, ROUTES) - 1,
	       list);
}

static void got_ranges(struct at_job *job, const struct at_reply *reply)
{
	if (!at_parse_ranges(at_line(reply, "+CNMI"), &job->at->known.routes))
		job->at->known.routes = usual_ranges;
	try_routes(job, NULL);
}

void at_set_routes(struct at_job *job, at_step step)
{
	job->after_routes = step;
	job->index = 0;
	at_try(job, got_ranges, "AT+CNMI=?");
}

static void routes_set(struct at_job *job, const struct at_reply *reply)
{
	job->at->known.sms_ready = !job->error;
	job->after_script(job, NULL);
}

static void storage_chosen(struct at_job *job, const struct at_reply *reply)
{
	if (reply->result.error == MODEM_ERROR_BUSY)
		job->error = MODEM_ERROR_BUSY;
	else if (reply->result.error && job->at->known.storages & 1u << MODEM_STORAGE_SIM)
		job->at->known.sim_receives = true;
	at_set_routes(job, routes_set);
}

/* One of the three lists of +CPMS=?: for reading, writing and receiving. NULL if there are fewer.
 */
static const char *find_list(const char *line, size_t index, char *out, size_t size)
{
	if (!strchr(line, ')'))
		return line;
	for (; index && strchr(line, ')'); index--)
		line = strchr(line, ')') + 1;
	text_format(out, size, "%.*s", (int)strcspn(line, ")"), line);
	return !index && strpbrk(out, "SM") ? out : NULL;
}

/* The modem's own memory is larger than the SIM's, and does not wear it. "MT" is both in one. */
static const char *best_storage(const struct at_knowledge *known, const char *list)
{
	if (known->storages & 1u << MODEM_STORAGE_DEVICE && strstr(list, "ME"))
		return "ME";
	if (known->storages & 1u << MODEM_STORAGE_DEVICE && strstr(list, "MT"))
		return "MT";
	return "SM";
}

static void got_storages(struct at_job *job, const struct at_reply *reply)
{
	struct at_knowledge *known = &job->at->known;
	const char *line = at_values(at_line(reply, "+CPMS"), "+CPMS"), *list;
	char buffer[96], names[16] = "";

	if (!line || !(list = find_list(line, 0, buffer, sizeof(buffer)))) {
		at_finish(job, MODEM_ERROR_BAD_REPLY);
		return;
	}
	/* Beside "SM", reading "MT" would show the SIM's messages twice. */
	known->device_storage = strstr(list, "ME") ? "ME" : "MT";
	known->storages = 0;
	for (unsigned int storage = 0; storage < AT_STORAGES; storage++)
		known->storages |=
			strstr(list, at_storage_name(job->at, storage)) ? 1u << storage : 0;
	if (!strstr(list, "ME") && strstr(list, "SM"))
		known->storages &= ~(1u << MODEM_STORAGE_DEVICE);

	for (size_t i = 0; i < 3 && (list = find_list(line, i, buffer, sizeof(buffer))); i++) {
		const char *name = best_storage(known, list);

		text_format(names + strlen(names), sizeof(names) - strlen(names), "%s\"%s\"",
			    i ? "," : "", name);
		known->sim_receives = i < 2 || strcmp(name, "SM") == 0;
	}
	at_try(job, storage_chosen, "AT+CPMS=%s", names);
}

static void service_chosen(struct at_job *job, const struct at_reply *reply)
{
	if (reply->result.error == MODEM_ERROR_BUSY) {
		at_done(job, reply);
		return;
	}
	job->at->known.sms_verdicts = !reply->result.error;
	at_ask(job, got_storages, "AT+CPMS=?");
}

static void choose_service(struct at_job *job, const struct at_reply *reply)
{
	struct at_modem *at = job->at;

	/* The program before this one may have left a verdict owing. */
	if (!at->known.sms_verdicts && at_reply_int(reply, "+CSMS", 0) == 1)
		at_expect_missed_verdict(at);
	at_try(job, service_chosen, "AT+CSMS=1");
}

static void get_service(struct at_job *job, const struct at_reply *reply)
{
	at_try(job, choose_service, "AT+CSMS?");
}

void at_set_up_messages(struct at_job *job, at_step step)
{
	job->after_script = step;
	at_ask(job, get_service, "AT+CMGF=0");
}
