/*
 * SMS. Messages are routed to storage, where they survive a crash. Only status reports, which many
 * modems store badly, come directly; the network holds those until they are acknowledged.
 */
#include "base/hex.h"
#include "base/log.h"
#include "modem/drivers/at/sms_card.h"

/* After about this long without a verdict, a modem turns its message events off. */
#define VERDICT_MS 20000
#define STORAGE_SECONDS 25
#define SEND_SECONDS 120

const char *at_storage_name(const struct at_modem *at, unsigned int storage)
{
	if (storage == MODEM_STORAGE_DEVICE)
		return at->known.device_storage ? at->known.device_storage : "ME";
	return storage == MODEM_STORAGE_SIM ? "SM" : "SR";
}

bool at_storage_from_name(const struct at_modem *at, struct at_field name, uint16_t *storage)
{
	for (*storage = 0; *storage < AT_STORAGES; ++*storage) {
		if (at_is(name, at_storage_name(at, *storage)))
			return true;
	}
	return false;
}

void at_recheck_messages(struct at_modem *at)
{
	at->known.sms_ready = false;
	modem_sms_check(at->modem);
}

static void verdict_overdue(struct loop_timer *timer)
{
	struct at_modem *at = container_of(timer, struct at_modem, verdict_timer);

	at->known.awaited = 0;
	at_recheck_messages(at);
}

void at_expect_missed_verdict(struct at_modem *at)
{
	loop_timer_start(modem_loop(at->modem), &at->verdict_timer,
			 modem_delay_ns(at->modem, VERDICT_MS), verdict_overdue);
}

void at_direct_message(struct at_modem *at, const char *header, const char *line)
{
	struct modem_pdu pdu;

	at->known.awaited = ++at->known.direct_count;
	if (at->known.sms_verdicts)
		at_expect_missed_verdict(at);
	if (at_parse_pdu(header, line, &pdu))
		modem_sms_arrived(at->modem, &pdu, at->known.sms_verdicts, at->known.awaited);
	else
		log_limited("dropping a message whose PDU is malformed or cut short");
}

static void verdict_taken(struct at_job *job, const struct at_reply *reply)
{
	struct at_modem *at = job->at;

	if (reply->result.error && job->in->acknowledge.taken && !job->index++ &&
	    job->in->acknowledge.transaction == at->known.awaited) {
		/* Some modems know only the form without a parameter, and others only that with. */
		at_try(job, verdict_taken, "AT+CNMA");
		return;
	}
	if (!reply->result.error && job->in->acknowledge.transaction == at->known.awaited)
		loop_timer_stop(&at->verdict_timer);
	at_done(job, reply);
}

/* With a reply, the form with a report has been tried. A bare verdict is better than none. */
static void send_verdict(struct at_job *job, const struct at_reply *reply)
{
	const struct modem_pdu *report = &job->in->acknowledge.report;
	int verdict = job->in->acknowledge.taken ? 1 : 2;

	if (reply && !reply->result.error) {
		verdict_taken(job, reply);
	} else if (job->in->acknowledge.transaction != job->at->known.awaited) {
		/* +CNMA names no message, so a late one would vouch for the next. */
		at_finish(job, MODEM_ERROR_NOT_FOUND);
	} else if (report->length && !reply) {
		hex_encode(report->bytes, report->length, job->command.payload, true);
		at_try(job, send_verdict, "AT+CNMA=%d,%zu", verdict, report->length);
	} else {
		at_try(job, verdict_taken, "AT+CNMA=%d", verdict);
	}
}

static void list_next(struct at_job *job, const struct at_reply *reply)
{
	struct modem_slot *slots = job->out->slots.items;
	size_t *count = &job->out->slots.count;
	struct at_fields fields;

	if (reply) {
		enum modem_error error = reply->result.error;

		for (const char *line = reply->lines; *line; line = at_next_line(line)) {
			at_split(line, &fields);

			int index = at_int(fields.at[0]), status = at_int(fields.at[1]);

			/* Listing marks a message as read, so that means nothing where new ones
			 * arrive. */
			bool kept = status == 1 && job->index == MODEM_STORAGE_SIM &&
				    !job->at->known.sim_receives;

			if (at_values(line, "+CMGL") && job->index == MODEM_STORAGE_SIM && !index)
				job->at->known.card.from_zero = true;
			/* Drafts and sent messages are the user's, and stay. */
			if (at_values(line, "+CMGL") && index == (uint16_t)index &&
			    (status == 0 || status == 1) && *count < MODEM_SLOTS_MAX)
				slots[(*count)++] = (struct modem_slot){ (uint16_t)job->index,
									 (uint16_t)index, kept };
		}
		if (error && error != MODEM_ERROR_NOT_FOUND && job->index != MODEM_STORAGE_REPORTS)
			job->error = error;
		job->index++;
	}
	while (job->index < AT_STORAGES && !(job->at->known.storages & 1u << job->index))
		job->index++;
	if (job->index < AT_STORAGES)
		at_try(job, list_next, "AT+CPMS=\"%s\";+CMGL=4",
		       at_storage_name(job->at, (unsigned int)job->index));
	else
		at_finish(job, *count ? MODEM_OK : job->error);
}

static void list_the_rest(struct at_job *job, const struct at_reply *reply)
{
	job->index = job->survey.complete ? MODEM_STORAGE_SIM + 1 : MODEM_STORAGE_SIM;
	list_next(job, NULL);
}

static void list_card(struct at_job *job, const struct at_reply *reply)
{
	at_card_survey(job, list_the_rest);
}

static void list(struct at_job *job, const struct at_reply *reply)
{
	if (job->at->known.sms_ready)
		list_card(job, NULL);
	else
		at_set_up_messages(job, list_card);
}

static void got_message(struct at_job *job, const struct at_reply *reply)
{
	const char *header = at_line(reply, "+CMGR");
	int status = at_reply_int(reply, "+CMGR", 0);

	/* For an empty slot, some modems answer OK alone or with a length of 0. */
	if (!*header || status >= 2 || at_reply_int(reply, "+CMGR", 2) == 0)
		at_finish(job, reply->garbled ? MODEM_ERROR_BAD_REPLY : MODEM_ERROR_NOT_FOUND);
	else
		at_parsed(job, at_parse_pdu(header, at_next_line(header), &job->out->pdu));
}

/* Storage and slot go in one line, so that nothing can come between them. */
static void use_slot(struct at_job *job, const struct at_reply *reply)
{
	bool reading = job->request->kind == MODEM_READ_SMS;

	at_ask(job, reading ? got_message : at_done, "AT+CPMS=\"%s\";+CMG%c=%d",
	       at_storage_name(job->at, job->in->slot.storage), reading ? 'R' : 'D',
	       job->in->slot.index);
}

static void read_message(struct at_job *job, const struct at_reply *reply)
{
	at_card_read(job, use_slot);
}

static void delete_message(struct at_job *job, const struct at_reply *reply)
{
	at_card_check_slot(job, use_slot);
}

static void sent(struct at_job *job, const struct at_reply *reply)
{
	/* An OK without a reference still means that it went: an error would have it sent again. */
	job->out->number = MAX(at_reply_int(reply, "+CMGS", 0), 0);
	at_finish(job, MODEM_OK);
}

static void submit(struct at_job *job, const struct at_reply *reply)
{
	const struct modem_pdu *pdu = &job->in->sms.pdu;

	job->seconds = SEND_SECONDS;
	hex_encode(pdu->bytes, pdu->length, job->command.payload, true);
	at_ask(job, sent, "AT+CMGS=%zu", pdu->length - 1 - pdu->bytes[0]);
}

static void send_message(struct at_job *job, const struct at_reply *reply)
{
	if (job->in->sms.more)
		at_try(job, submit, "AT+CMMS=1");
	else
		submit(job, NULL);
}

static void got_centre(struct at_job *job, const struct at_reply *reply)
{
	struct at_fields fields;

	at_split(at_line(reply, "+CSCA"), &fields);
	at_number(fields.at[0], at_int(fields.at[1]), job->out->text, sizeof(job->out->text));
	at_parsed(job, *reply->lines);
}

static void set_centre(struct at_job *job, const struct at_reply *reply)
{
	at_ask(job, at_done, "AT+CSCA=\"%s\",%d", job->in->text, at_number_type(job->in->text));
}

const struct at_operation at_sms_operations[] = {
	{ MODEM_SEND_SMS, "AT+CMGF=0", send_message, .lane = AT_LANE_SMS },
	{ MODEM_ACKNOWLEDGE_SMS, NULL, send_verdict, 10, .flags = AT_FIRST },
	{ MODEM_GET_SMSC, "AT+CSCA?", got_centre, 10 },
	{ MODEM_SET_SMSC, NULL, set_centre, 10 },
	{ MODEM_LIST_SMS, NULL, list, STORAGE_SECONDS },
	{ MODEM_READ_SMS, NULL, read_message, 10 },
	{ MODEM_DELETE_SMS, NULL, delete_message, 10 },
	{ 0 },
};
