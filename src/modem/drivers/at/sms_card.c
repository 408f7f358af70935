#include "modem/drivers/at/sms_card.h"

#include <ctype.h>
#include <stdlib.h>

#include "base/log.h"
#include "modem/codec/sms/sms.h"

/* TS 31.102, 4.2.25: a byte of status, and the PDU with FF behind it. */
#define FILE_MESSAGES 0x6F3C
#define RECORD_SIZE 176
#define RECORDS_MAX 255
#define STATUS_USED 1
#define STATUS_READ 1
#define STATUS_UNREAD 3
#define PADDING 0xFF

static void ask_record(struct at_job *job, at_step step, int record)
{
	at_try(job, step, "AT+CRSM=178,%d,%d,4,%d", FILE_MESSAGES, record, RECORD_SIZE);
}

/* The record's status: 0 if it is free, and MODEM_UNKNOWN if the reply holds no record. */
static int read_record(const struct at_reply *reply, struct at_sim_reply *record)
{
	if (!at_parse_sim_reply(at_line(reply, "+CRSM"), record) || record->length != RECORD_SIZE)
		return MODEM_UNKNOWN;
	return record->data[0] != PADDING && record->data[0] & STATUS_USED ? record->data[0] & 7
									   : 0;
}

static bool is_received(int status)
{
	return status == STATUS_READ || status == STATUS_UNREAD;
}

/* A message may end in FF itself, so it is the shortest that decodes. */
static void take_pdu(const struct at_sim_reply *record, struct modem_pdu *pdu)
{
	size_t room = MIN(RECORD_SIZE - 1, sizeof(pdu->bytes));
	struct sms sms;

	memcpy(pdu->bytes, record->data + 1, room);
	for (pdu->length = room; pdu->length > 2 && pdu->bytes[pdu->length - 1] == PADDING;)
		pdu->length--;
	for (size_t length = pdu->length; length <= room; length++) {
		if (sms_decode(pdu->bytes, length, &sms, NULL) == 0) {
			pdu->length = length;
			return;
		}
	}
}

static bool is_listing(const struct at_job *job)
{
	return job->request->kind == MODEM_LIST_SMS;
}

static void end_survey(struct at_job *job, bool complete)
{
	struct at_card *card = &job->at->known.card;

	card->surveyed = true;
	card->readable = job->survey.complete = complete;
	if (is_listing(job) && !complete)
		job->out->slots.count = 0;
	for (size_t i = 0; is_listing(job) && !card->from_zero && i < job->out->slots.count; i++)
		job->out->slots.items[i].index++;
	job->survey.next(job, NULL);
}

/* How many slots the first list of +CMGD=? names, as in "(1-20)" or "(0,2,3)". */
static int count_slots(const char *line, int *first)
{
	const char *at = strchr(line, '(');
	int count = 0;

	while (at && strchr("(,", *at) && *at && isdigit((uint8_t)at[1])) {
		char *end;
		unsigned long low = strtoul(at + 1, &end, 10),
			      high = *end == '-' ? strtoul(end + 1, &end, 10) : low;

		if (low > high || high > RECORDS_MAX)
			return 0;
		if (!count)
			*first = (int)low;
		count += (int)(high - low + 1);
		at = end;
	}
	return count;
}

/* Modems count from 0 or from 1, and name either all their slots or those in use. */
static void got_slots(struct at_job *job, const struct at_reply *reply)
{
	const struct at_survey *survey = &job->survey;
	int first = MODEM_UNKNOWN, count = count_slots(at_line(reply, "+CMGD"), &first);

	if (count != survey->total)
		first = count == survey->used ? first - (survey->first_used - 1) : MODEM_UNKNOWN;

	bool known = (first == 0 || first == 1) && at_reply_int(reply, "+CPMS", 0) == survey->used;

	if (known)
		job->at->known.card.from_zero = !first;
	end_survey(job, known);
}

static void got_record(struct at_job *job, const struct at_reply *reply)
{
	struct at_survey *survey = &job->survey;
	bool readable = job->at->known.card.readable;
	struct at_sim_reply record;
	int status = read_record(reply, &record);

	if (status > 0 && !survey->found++)
		survey->first_used = survey->record;
	if (is_received(status) && is_listing(job))
		job->out->slots.items[job->out->slots.count++] =
			(struct modem_slot){ MODEM_STORAGE_SIM, (uint16_t)(survey->record - 1),
					     status == STATUS_READ };
	/* A call need not wait for a whole SIM. */
	job->started = false;
	if (status < 0 && reply->garbled && readable)
		at_finish(job, MODEM_ERROR_BAD_REPLY);
	else if (survey->found == survey->used && readable)
		end_survey(job, true);
	else if (survey->found == survey->used)
		at_try(job, got_slots, "AT+CPMS=\"SM\";+CMGD=?");
	else if (status < 0 || survey->record == survey->total)
		end_survey(job, false);
	else
		ask_record(job, got_record, ++survey->record);
}

static void got_counts(struct at_job *job, const struct at_reply *reply)
{
	struct at_survey *survey = &job->survey;

	survey->used = at_reply_int(reply, "+CPMS", 0);
	survey->total = at_reply_int(reply, "+CPMS", 1);
	/* An empty SIM shows nothing, but what failed while it was locked may work now. */
	if (!survey->used)
		job->at->known.card.surveyed = job->at->known.card.readable;
	if (!survey->used)
		survey->next(job, NULL);
	else if (survey->used < 0 || survey->total < survey->used || survey->total > RECORDS_MAX)
		end_survey(job, false);
	else
		ask_record(job, got_record, ++survey->record);
}

void at_card_survey(struct at_job *job, at_step step)
{
	const struct at_knowledge *known = &job->at->known;

	job->survey = (struct at_survey){ .next = step };
	if (known->card.misleading ||
	    (is_listing(job) && !(known->storages & 1u << MODEM_STORAGE_SIM)))
		step(job, NULL);
	else
		at_try(job, got_counts, "AT+CPMS=\"SM\"");
}

static void ask_for_slot(struct at_job *job, at_step got, at_step otherwise)
{
	const struct at_card *card = &job->at->known.card;

	job->after_script = otherwise;
	if (card->readable && job->in->slot.storage == MODEM_STORAGE_SIM)
		ask_record(job, got, job->in->slot.index + card->from_zero);
	else
		otherwise(job, NULL);
}

static void got_message(struct at_job *job, const struct at_reply *reply)
{
	struct at_sim_reply record;
	int status = read_record(reply, &record);

	if (is_received(status)) {
		take_pdu(&record, &job->out->pdu);
		at_finish(job, MODEM_OK);
	} else if (status < 0 && reply->garbled) {
		at_finish(job, MODEM_ERROR_BAD_REPLY);
	} else {
		/* The modem may hold a message that has not reached the file. */
		job->at->known.card.surveyed = job->at->known.card.readable = false;
		job->after_script(job, NULL);
	}
}

static void read_surveyed(struct at_job *job, const struct at_reply *reply)
{
	ask_for_slot(job, got_message, job->after_script);
}

void at_card_read(struct at_job *job, at_step step)
{
	job->after_script = step;
	if (job->in->slot.storage == MODEM_STORAGE_SIM && !job->at->known.card.surveyed)
		at_card_survey(job, read_surveyed);
	else
		read_surveyed(job, NULL);
}

/* Either may be padded, and the modem may leave the service centre out. */
static bool same_tpdu(const struct modem_pdu *a, const struct modem_pdu *b)
{
	size_t first_a = 1u + a->bytes[0], first_b = 1u + b->bytes[0];

	return first_a < a->length && first_b < b->length &&
	       memcmp(a->bytes + first_a, b->bytes + first_b,
		      MIN(a->length - first_a, b->length - first_b)) == 0;
}

static void got_slot_to_check(struct at_job *job, const struct at_reply *reply)
{
	const char *header = at_line(reply, "+CMGR");
	struct modem_pdu pdu;

	if (*header && at_parse_pdu(header, at_next_line(header), &pdu) &&
	    same_tpdu(&pdu, &job->out->pdu)) {
		job->after_script(job, NULL);
		return;
	}
	if (!reply->garbled && reply->result.error != MODEM_ERROR_BUSY) {
		log_warning("the modem's slots are not the SIM's records, as it had seemed");
		job->at->known.card.readable = false;
		job->at->known.card.misleading = true;
	}
	at_finish(job, MODEM_ERROR_BAD_REPLY);
}

static void got_record_to_check(struct at_job *job, const struct at_reply *reply)
{
	struct at_sim_reply record;
	int status = read_record(reply, &record);

	if (status <= 0) {
		at_finish(job, status ? reply->result.error ?: MODEM_ERROR_BAD_REPLY : MODEM_OK);
		return;
	}
	take_pdu(&record, &job->out->pdu);
	at_try(job, got_slot_to_check, "AT+CPMS=\"SM\";+CMGR=%d", job->in->slot.index);
}

void at_card_check_slot(struct at_job *job, at_step step)
{
	ask_for_slot(job, got_record_to_check, step);
}
