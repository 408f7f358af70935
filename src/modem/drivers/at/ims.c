/* IMS, which runs inside the modem: its registration (27.007, 8.71) and Quectel's switch. */
#include "modem/drivers/at/at.h"

#define CARRIES_VOICE 1
#define CARRIES_SMS 4

enum quectel_setting {
	AS_CARRIER_SAYS,
	FORCED_ON,
	FORCED_OFF,
};

static bool parse_quectel(const struct at_fields *fields, struct modem_ims *ims)
{
	int setting = at_int(fields->at[1]);

	if (!at_is(fields->at[0], "ims") || setting < 0 || setting > FORCED_OFF)
		return false;
	ims->enabled = setting == AS_CARRIER_SAYS ? MODEM_UNKNOWN : setting == FORCED_ON;
	if (at_int(fields->at[2]) == 1) {
		ims->state = MODEM_IMS_REGISTERED;
		ims->voice = true;
	}
	return true;
}

bool at_parse_ims(const char *line, struct modem_ims *ims)
{
	struct at_fields fields;

	at_split(line, &fields);
	if (at_values(line, "+QCFG"))
		return parse_quectel(&fields, ims);

	/* The reply begins with the setting. */
	const struct at_field *field = fields.at + !!at_values(line, "+CIREG");
	int registered = at_int(field[0]);
	int64_t carried = MAX(at_hex(field[1]), INT64_C(0));

	if (registered < 0 || registered > 1)
		return false;
	ims->state = registered ? MODEM_IMS_REGISTERED : MODEM_IMS_UNREGISTERED;
	ims->voice = registered && carried & CARRIES_VOICE;
	ims->sms = registered && carried & CARRIES_SMS;
	return true;
}

static void got_switch(struct at_job *job, const struct at_reply *reply)
{
	bool understood = at_parse_ims(at_line(reply, "+QCFG"), &job->out->ims);

	at_finish(job, understood ? MODEM_OK : job->error);
}

static void got_registration(struct at_job *job, const struct at_reply *reply)
{
	job->out->ims.enabled = MODEM_UNKNOWN;
	if (!at_parse_ims(at_line(reply, "+CIREG"), &job->out->ims))
		job->error = reply->result.kind == AT_RESULT_ERROR ? MODEM_ERROR_UNSUPPORTED
			     : reply->result.error		   ? reply->result.error
								   : MODEM_ERROR_BAD_REPLY;
	if (job->at->profile->has_ims_switch)
		at_try(job, got_switch, "AT+QCFG=\"ims\"");
	else
		at_finish(job, job->error);
}

static void get_ims(struct at_job *job, const struct at_reply *reply)
{
	at_try(job, got_registration, "AT+CIREG?");
}

static void set_ims(struct at_job *job, const struct at_reply *reply)
{
	if (job->at->profile->has_ims_switch)
		at_ask(job, at_done, "AT+QCFG=\"ims\",%d", job->in->on ? FORCED_ON : FORCED_OFF);
	else
		at_reject(job, MODEM_ERROR_UNSUPPORTED, "no command for it is known on this modem");
}

const struct at_operation at_ims_operations[] = {
	{ MODEM_GET_IMS, NULL, get_ims },
	{ MODEM_SET_IMS, NULL, set_ims },
	{ 0 },
};
