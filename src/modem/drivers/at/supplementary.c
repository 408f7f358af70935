/* Supplementary services. */
#include "base/text.h"
#include "modem/drivers/at/at.h"

#define CLASS_VOICE 1
#define DISPLAY_UNKNOWN 2

static void got_caller_id(struct at_job *job, const struct at_reply *reply)
{
	int setting = at_reply_int(reply, "+CLIR", 0);

	job->out->caller_id.setting = (enum modem_caller_id)CLAMP(setting, 0, MODEM_CALLER_ID_SHOW);
	job->out->caller_id.provision = at_reply_int(reply, "+CLIR", 1);
	at_parsed(job, setting >= 0 && job->out->caller_id.provision >= 0);
}

static void set_caller_id(struct at_job *job, const struct at_reply *reply)
{
	at_ask(job, at_done, "AT+CLIR=%d", job->in->number);
}

static void got_caller_display(struct at_job *job, const struct at_reply *reply)
{
	job->out->number = at_reply_int(reply, "+CLIP", 1);
	at_parsed(job, job->out->number >= 0 && job->out->number <= DISPLAY_UNKNOWN);
}

static void change_barring_password(struct at_job *job, const struct at_reply *reply)
{
	at_ask(job, at_done, "AT+CPWD=\"%s\",\"%s\",\"%s\"", job->in->lock.facility,
	       job->in->lock.password, job->in->lock.new_password);
}

static void got_waiting(struct at_job *job, const struct at_reply *reply)
{
	struct at_fields fields;

	for (const char *line = reply->lines; *line; line = at_next_line(line)) {
		at_split(line, &fields);
		job->out->on |= at_int(fields.at[0]) == 1 && at_int(fields.at[1]) & CLASS_VOICE;
	}
	at_parsed(job, *reply->lines);
}

static void set_waiting(struct at_job *job, const struct at_reply *reply)
{
	at_ask(job, at_done, "AT+CCWA=1,%d,%d", job->in->on, CLASS_VOICE);
}

static void got_forwarding(struct at_job *job, const struct at_reply *reply)
{
	struct at_fields fields;

	for (const char *line = reply->lines; *line; line = at_next_line(line)) {
		if (job->out->forwardings.count == MODEM_FORWARDINGS_MAX)
			break;

		struct modem_forwarding *rule =
			&job->out->forwardings.items[job->out->forwardings.count++];

		at_split(line, &fields);
		rule->reason = job->in->forwarding.reason;
		rule->action = at_int(fields.at[0]) == 1;
		rule->service_class = MAX(at_int(fields.at[1]), 0);
		rule->seconds = MAX(at_int(fields.at[6]), 0);
		at_number(fields.at[2], at_int(fields.at[3]), rule->number, sizeof(rule->number));
	}
	at_parsed(job, *reply->lines);
}

static void get_forwarding(struct at_job *job, const struct at_reply *reply)
{
	const struct modem_forwarding *rule = &job->in->forwarding;

	if (rule->service_class)
		at_ask(job, got_forwarding, "AT+CCFC=%d,2,,,%d", rule->reason, rule->service_class);
	else
		at_ask(job, got_forwarding, "AT+CCFC=%d,2", rule->reason);
}

static void set_forwarding(struct at_job *job, const struct at_reply *reply)
{
	const struct modem_forwarding *rule = &job->in->forwarding;
	char target[MODEM_NUMBER_SIZE + 8] = ",", seconds[16] = "";

	if (rule->number[0])
		text_format(target, sizeof(target), "\"%s\",%d", rule->number,
			    at_number_type(rule->number));
	if (rule->seconds)
		text_format(seconds, sizeof(seconds), ",,,%d", rule->seconds);
	at_ask(job, at_done, "AT+CCFC=%d,%d,%s,%d%s", rule->reason, rule->action, target,
	       rule->service_class ? rule->service_class : 7, seconds);
}

static void set_notices(struct at_job *job, const struct at_reply *reply)
{
	at_ask(job, at_done, "AT+CSSN=%d,%d", job->in->on, job->in->on);
}

#define SERVICE AT_SERVICE_SECONDS, AT_LANE_NETWORK

const struct at_operation at_supplementary_operations[] = {
	{ MODEM_GET_CALLER_ID, "AT+CLIR?", got_caller_id, AT_SERVICE_SECONDS, .flags = AT_SLOW },
	{ MODEM_SET_CALLER_ID, NULL, set_caller_id },
	{ MODEM_GET_CALLER_DISPLAY, "AT+CLIP?", got_caller_display, SERVICE },
	{ MODEM_CHANGE_BARRING_PASSWORD, NULL, change_barring_password, SERVICE },
	{ MODEM_GET_WAITING, "AT+CCWA=1,2", got_waiting, SERVICE },
	{ MODEM_SET_WAITING, NULL, set_waiting, SERVICE },
	{ MODEM_GET_FORWARDING, NULL, get_forwarding, SERVICE },
	{ MODEM_SET_FORWARDING, NULL, set_forwarding, SERVICE },
	{ MODEM_SET_CALL_NOTICES, NULL, set_notices },
	{ 0 },
};
