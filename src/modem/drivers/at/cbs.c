/* Cell broadcast (27.005, 3.3.4 and 3.4.1). */
#include "modem/codec/cbs.h"

#include "base/log.h"
#include "base/text.h"
#include "modem/drivers/at/at.h"

void at_broadcast_received(struct at_modem *at, const char *hex)
{
	uint8_t bytes[CBS_MESSAGE_MAX];
	ssize_t length = at_bytes((struct at_field){ hex, strlen(hex) }, bytes, sizeof(bytes));

	if (length < 0)
		log_limited(
			"dropping a malformed cell broadcast: it is too long, or not whole bytes");
	else
		modem_broadcast_arrived(at->modem, bytes, (size_t)length, false);
}

static void forget(struct at_job *job, const struct at_reply *reply)
{
	at_finish(job, MODEM_OK);
}

static void got_stored(struct at_job *job, const struct at_reply *reply)
{
	const char *header = at_line(reply, "+CMGR");

	if (*header)
		at_broadcast_received(job->at, at_next_line(header));
	at_try(job, forget, "AT+CPMS=\"BM\";+CMGD=%d", job->index);
}

void at_broadcast_stored(struct at_modem *at, const char *line)
{
	struct at_fields fields;
	struct at_job *job;

	at_split(line, &fields);
	if (!at->known.wants_broadcasts || at_int(fields.at[1]) < 0 || !(job = at_job_new(at)))
		return;
	job->index = at_int(fields.at[1]);
	at_try(job, got_stored, "AT+CPMS=\"BM\";+CMGR=%d", job->index);
}

static void routed(struct at_job *job, const struct at_reply *reply)
{
	const struct at_knowledge *known = &job->at->known;

	if (!job->error && known->wants_broadcasts && !known->routes_broadcasts)
		at_reject(job, MODEM_ERROR_UNSUPPORTED, "+CNMI has no route for broadcasts");
	else
		at_finish(job, job->error);
}

/* A modem that refuses the list may still pass warnings on, so the route is set all the same. */
static void chosen(struct at_job *job, const struct at_reply *reply)
{
	if (reply->result.error && job->at->known.wants_broadcasts && !job->value++) {
		/* Not all take an empty list of codings. */
		char command[AT_COMMAND_MAX];

		text_copy(command, strlen(job->command.text) + 1 - strlen(",\"\""),
			  job->command.text);
		at_try(job, chosen, "%s", command);
		return;
	}
	job->error = job->at->known.wants_broadcasts ? reply->result.error : MODEM_OK;
	at_set_routes(job, routed);
}

static void choose(struct at_job *job, const struct at_reply *reply)
{
	const struct modem_broadcasts *wanted = &job->in->broadcasts;
	char list[MODEM_BROADCAST_RANGES_MAX * sizeof("65535-65535")] = "";

	job->at->known.wants_broadcasts = wanted->on && wanted->count;
	for (size_t i = 0; wanted->on && i < wanted->count; i++) {
		const struct modem_broadcast_range *range = &wanted->ranges[i];
		size_t used = strlen(list);

		text_format(list + used, sizeof(list) - used,
			    range->first == range->last ? "%s%d" : "%s%d-%d", i ? "," : "",
			    range->first, range->last);
	}
	at_try(job, chosen, "AT+CSCB=0,\"%s\",\"\"", list);
}

/* Qualcomm's firmware adds to its list, unless that has been emptied. */
static void set_broadcasts(struct at_job *job, const struct at_reply *reply)
{
	at_run(job, choose, "AT+CMGF=0 AT+CSCB=0");
}

const struct at_operation at_cbs_operations[] = {
	{ MODEM_SET_BROADCASTS, NULL, set_broadcasts, 10 },
	{ 0 },
};
