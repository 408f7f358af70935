/* The SIM: its state, codes and files. */
#include "base/hex.h"
#include "base/text.h"
#include "modem/core/values.h"
#include "modem/drivers/at/at.h"

#define READ_BINARY 176
#define GET_RESPONSE 192
#define FILE_ICCID 0x2FE2
#define ICCID_OCTETS 10
#define ICCID_DIGITS_MIN 18
#define SIM_SECONDS 20

#define CME_SIM_FAILURE 13
#define CME_SIM_WRONG 15

enum code {
	CODE_PIN,
	CODE_PUK,
	CODE_PIN2,
	CODE_PUK2,
	CODE_NETWORK
};

static const char *tries_command(const struct at_profile *profile)
{
	return profile->tries.command ? profile->tries.command : "AT+CPINR";
}

static int tries_in(const struct at_profile *profile, const struct at_reply *reply, enum code code)
{
	static const char *const names[] = { "SIM PIN", "SIM PUK", "SIM PIN2", "SIM PUK2",
					     "PH-NET PIN" };
	const struct at_tries_query *query = &profile->tries;
	const uint8_t places[] = { query->pin, query->puk, query->pin2, query->puk2 };
	struct at_fields fields;

	for (const char *line = reply->lines; *line; line = at_next_line(line)) {
		at_split(line, &fields);
		if (!query->command && at_is(fields.at[0], names[code]))
			return at_int(fields.at[1]);
		if (query->command && code != CODE_NETWORK &&
		    (!query->line_per_code || at_is(fields.at[0], code < CODE_PIN2 ? "SC" : "P2")))
			return at_int(fields.at[places[code] - 1]);
	}
	return MODEM_UNKNOWN;
}

static void got_card_kind(struct at_job *job, const struct at_reply *reply)
{
	struct at_sim_reply header;

	/* Only a USIM wraps a file's header in a template. */
	job->out->sim.usim = at_parse_sim_reply(at_line(reply, "+CRSM"), &header) &&
			     header.length && header.data[0] == 0x62;
	at_finish(job, MODEM_OK);
}

static void got_lock(struct at_job *job, const struct at_reply *reply)
{
	job->out->sim.pin_enabled |= at_reply_int(reply, "+CLCK", 0) == 1;
	at_try(job, got_card_kind, "AT+CRSM=%d,%d%s", GET_RESPONSE, FILE_ICCID,
	       job->at->profile->long_header_read ? ",0,0,255" : "");
}

static void got_sim_tries(struct at_job *job, const struct at_reply *reply)
{
	struct modem_sim *sim = &job->out->sim;

	sim->pin_tries = tries_in(job->at->profile, reply, CODE_PIN);
	sim->puk_tries = tries_in(job->at->profile, reply, CODE_PUK);
	if (sim->state == MODEM_SIM_NEEDS_PUK && sim->puk_tries == 0)
		sim->state = MODEM_SIM_BLOCKED;
	at_try(job, got_lock, "AT+CLCK=\"SC\",2");
}

static enum modem_sim_state state_from_refusal(const struct at_profile *profile,
					       const struct at_result *result)
{
	if (result->error == MODEM_ERROR_NO_SIM ||
	    (result->kind == AT_RESULT_ERROR && profile->error_means_no_sim))
		return MODEM_SIM_ABSENT;
	if (result->error == MODEM_ERROR_NEEDS_PIN)
		return MODEM_SIM_NEEDS_PIN;
	if (result->error == MODEM_ERROR_NEEDS_PUK)
		return MODEM_SIM_NEEDS_PUK;
	if (result->kind == AT_RESULT_CME &&
	    (result->code == CME_SIM_FAILURE || result->code == CME_SIM_WRONG))
		return MODEM_SIM_FAULTY;
	return MODEM_SIM_STARTING;
}

static enum modem_sim_state state_from_name(struct at_field name)
{
	static const struct {
		const char *name;
		enum modem_sim_state state;
	} states[] = {
		{ "READY", MODEM_SIM_READY },	     { "SIM PIN2", MODEM_SIM_READY },
		{ "SIM PUK2", MODEM_SIM_READY },     { "SIM PIN", MODEM_SIM_NEEDS_PIN },
		{ "SIM PUK", MODEM_SIM_NEEDS_PUK },  { "NOT INSERTED", MODEM_SIM_ABSENT },
		{ "SIM REMOVED", MODEM_SIM_ABSENT }, { "BLOCKED", MODEM_SIM_BLOCKED },
	};

	for (size_t i = 0; i < ARRAY_SIZE(states); i++) {
		if (at_is(name, states[i].name))
			return states[i].state;
	}
	return strncmp(name.text, "PH-", 3) == 0 ? MODEM_SIM_NETWORK_LOCKED : MODEM_SIM_STARTING;
}

static void got_state(struct at_job *job, const struct at_reply *reply)
{
	struct at_modem *at = job->at;
	struct modem_sim *sim = &job->out->sim;
	struct at_fields fields;

	if (!reply->result.error && !*reply->lines) {
		at_finish(job, MODEM_ERROR_BAD_REPLY);
		return;
	}
	at_split(at_line(reply, "+CPIN"), &fields);
	sim->state = reply->result.error ? state_from_refusal(at->profile, &reply->result)
					 : state_from_name(fields.at[0]);
	sim->pin_enabled = sim->state == MODEM_SIM_NEEDS_PIN || sim->state == MODEM_SIM_NEEDS_PUK;
	sim->pin_tries = sim->puk_tries = MODEM_UNKNOWN;

	if (sim->state != MODEM_SIM_READY)
		at->known.sms_ready = false;
	else if (at->known.sim_was_locked)
		at_enable_sim_events(at);
	at->known.sim_was_locked = sim->state != MODEM_SIM_READY;

	if (sim->pin_enabled || sim->state == MODEM_SIM_READY)
		at_try(job, got_sim_tries, "%s", tries_command(at->profile));
	else
		at_finish(job, MODEM_OK);
}

static void get_state(struct at_job *job, const struct at_reply *reply)
{
	at_try(job, got_state, "AT+CPIN?");
}

static void got_tries(struct at_job *job, const struct at_reply *reply)
{
	job->out->tries = tries_in(job->at->profile, reply, (enum code)job->value);
	at_finish(job, job->error);
}

static void code_answered(struct at_job *job, const struct at_reply *reply)
{
	job->error = reply->result.error;
	if (!job->error)
		job->at->known.sim_was_locked = true;
	if (job->error != MODEM_ERROR_WRONG_PASSWORD && job->error != MODEM_ERROR_NEEDS_PUK &&
	    job->error != MODEM_ERROR_NEEDS_PUK2) {
		at_done(job, reply);
		return;
	}
	job->has_outcome = true;
	at_try(job, got_tries, "%s", tries_command(job->at->profile));
}

static void enter_pin(struct at_job *job, const struct at_reply *reply)
{
	job->value = CODE_PIN;
	at_try(job, code_answered, "AT+CPIN=\"%s\"", job->in->pin.code);
}

/* +CPIN spends a try of whichever code the SIM is waiting for, so that is looked at first. */
static void enter_if_wanted(struct at_job *job, const struct at_reply *reply)
{
	enum modem_request_kind kind = job->request->kind;
	struct at_fields fields;

	at_split(at_line(reply, "+CPIN"), &fields);
	job->value = kind == MODEM_ENTER_PUK ? CODE_PUK : CODE_PUK2;
	if (!*reply->lines) {
		at_finish(job, MODEM_ERROR_BAD_REPLY);
	} else if (kind == MODEM_ENTER_PIN && at_is(fields.at[0], "SIM PIN")) {
		enter_pin(job, NULL);
	} else if (at_is(fields.at[0], kind == MODEM_ENTER_PUK ? "SIM PUK" : "SIM PUK2") &&
		   kind != MODEM_ENTER_PIN) {
		at_try(job, code_answered, "AT+CPIN=\"%s\",\"%s\"", job->in->pin.code,
		       job->in->pin.new_code);
	} else if (at_is(fields.at[0], "SIM PUK")) {
		at_finish(job, MODEM_ERROR_NEEDS_PUK);
	} else {
		at_reject(job, MODEM_ERROR_FAILED, "the SIM is not waiting for this code");
	}
}

/* A modem that is locked to a network, a part of one, a provider or a company. */
static void unlock_if_wanted(struct at_job *job, const struct at_reply *reply)
{
	static const char *const locks[] = { "PH-NET PIN", "PH-NETSUB PIN", "PH-SP PIN",
					     "PH-CORP PIN" };
	struct at_fields fields;

	at_split(at_line(reply, "+CPIN"), &fields);
	job->value = CODE_NETWORK;
	for (size_t i = 0; i < ARRAY_SIZE(locks); i++) {
		if (at_is(fields.at[0], locks[i])) {
			at_try(job, code_answered, "AT+CPIN=\"%s\"", job->in->pin.code);
			return;
		}
	}
	at_reject(job, MODEM_ERROR_FAILED, "the modem is not waiting for a network's key");
}

static void change_pin(struct at_job *job, const struct at_reply *reply)
{
	enum modem_request_kind kind = job->request->kind;

	/* 27.007 has no command that only verifies PIN2, but changing it to itself does. */
	job->value = kind == MODEM_CHANGE_PIN ? CODE_PIN : CODE_PIN2;
	at_try(job, code_answered, "AT+CPWD=\"%s\",\"%s\",\"%s\"",
	       kind == MODEM_CHANGE_PIN ? "SC" : "P2", job->in->pin.code,
	       kind == MODEM_ENTER_PIN2 ? job->in->pin.code : job->in->pin.new_code);
}

static void got_classes(struct at_job *job, const struct at_reply *reply)
{
	struct at_fields fields;

	for (const char *line = reply->lines; *line; line = at_next_line(line)) {
		at_split(line, &fields);
		if (at_int(fields.at[0]) == 1)
			job->out->number |= at_int(fields.at[1]) > 0 ? at_int(fields.at[1]) : 1;
	}
	at_parsed(job, *reply->lines);
}

static void use_lock(struct at_job *job, const struct at_reply *reply)
{
	const char *facility = job->in->lock.facility, *password = job->in->lock.password;
	bool barring = strchr("AOI", facility[0]);
	char tail[48] = "";

	if (barring)
		job->flags |= AT_SLOW;
	if (barring && job->in->lock.service_class)
		text_format(tail, sizeof(tail), ",\"%s\",%d", password,
			    job->in->lock.service_class);
	else if (job->request->kind == MODEM_SET_LOCK)
		text_format(tail, sizeof(tail), ",\"%s\"", password);

	job->value = strcmp(facility, "FD") == 0 ? CODE_PIN2 : CODE_PIN;
	if (job->request->kind == MODEM_GET_LOCK)
		at_ask(job, got_classes, "AT+CLCK=\"%s\",2%s", facility, tail);
	else
		at_try(job,
		       job->value == CODE_PIN2 || !strcmp(facility, "SC") ? code_answered : at_done,
		       "AT+CLCK=\"%s\",%d%s", facility, job->in->lock.on, tail);
}

static void got_imsi(struct at_job *job, const struct at_reply *reply)
{
	at_take_digits(job, reply, 6, 15);
}

/* Where the file cannot be read, a vendor's command may have it. The first refusal is the one told.
 */
static void got_iccid(struct at_job *job, const struct at_reply *reply)
{
	static const char *const commands[] = { "AT+CCID", "AT+QCCID", "AT+ICCID" };
	struct at_sim_reply file;

	if (job->index && !reply->result.error && *reply->lines) {
		at_take_digits(job, reply, ICCID_DIGITS_MIN, 2 * (size_t)ICCID_OCTETS);
		return;
	}
	if (!job->index && at_parse_sim_reply(at_line(reply, "+CRSM"), &file))
		modem_digits_from_bcd(job->out->text, MODEM_TEXT_SIZE, file.data, file.length);
	if (!job->index)
		job->error = reply->result.error ?: MODEM_ERROR_BAD_REPLY;
	job->flags |= AT_ANY;
	if (job->out->text[0])
		at_finish(job, MODEM_OK);
	else if ((size_t)job->index < ARRAY_SIZE(commands) && job->error != MODEM_ERROR_NO_SIM)
		at_try(job, got_iccid, "%s", commands[job->index++]);
	else
		at_finish(job, job->error);
}

static void get_iccid(struct at_job *job, const struct at_reply *reply)
{
	at_try(job, got_iccid, "AT+CRSM=%d,%d,0,0,%d", READ_BINARY, FILE_ICCID, ICCID_OCTETS);
}

static void got_file(struct at_job *job, const struct at_reply *reply)
{
	struct at_sim_reply file;
	bool understood = at_parse_sim_reply(at_line(reply, "+CRSM"), &file);

	job->out->sim_io.sw1 = file.sw1;
	job->out->sim_io.sw2 = file.sw2;
	job->out->sim_io.length = file.length;
	memcpy(job->out->sim_io.data, file.data, file.length);
	at_parsed(job, understood);
}

static void access_file(struct at_job *job, const struct at_reply *reply);

/* Older modems know no path and find the common files by themselves. */
static void got_file_by_path(struct at_job *job, const struct at_reply *reply)
{
	if (reply->result.error == MODEM_ERROR_FAILED ||
	    reply->result.error == MODEM_ERROR_UNSUPPORTED)
		access_file(job, NULL);
	else if (reply->result.error)
		at_done(job, reply);
	else
		got_file(job, reply);
}

static void access_file(struct at_job *job, const struct at_reply *reply)
{
	const __typeof__(job->in->sim_io) *io = &job->in->sim_io;
	bool long_form = io->command == GET_RESPONSE && job->at->profile->long_header_read;
	char start[48], data[2 * MODEM_SIM_DATA_MAX + 1];

	text_format(start, sizeof(start), "AT+CRSM=%d,%d,%d,%d,%d", io->command, io->file, io->p1,
		    io->p2, long_form ? 255 : io->p3 & 0xFF);
	hex_encode(io->data, io->length, data, true);
	if (io->path[0] && !job->index++)
		at_try(job, got_file_by_path, "%s,\"%s\",\"%s\"", start, data, io->path);
	else if (io->length)
		at_ask(job, got_file, "%s,\"%s\"", start, data);
	else
		at_ask(job, got_file, "%s", start);
}

static void sim_io(struct at_job *job, const struct at_reply *reply)
{
	const char *pin2 = job->in->sim_io.pin2;

	if (*pin2)
		at_ask(job, access_file, "AT+CPWD=\"P2\",\"%s\",\"%s\"", pin2, pin2);
	else
		access_file(job, NULL);
}

const struct at_operation at_sim_operations[] = {
	{ MODEM_GET_SIM, NULL, get_state, 10 },
	{ MODEM_ENTER_PIN, "AT+CPIN?", enter_if_wanted, SIM_SECONDS },
	{ MODEM_ENTER_PUK, "AT+CPIN?", enter_if_wanted, SIM_SECONDS },
	{ MODEM_ENTER_PUK2, "AT+CPIN?", enter_if_wanted, SIM_SECONDS },
	{ MODEM_UNLOCK_NETWORK, "AT+CPIN?", unlock_if_wanted, SIM_SECONDS },
	{ MODEM_CHANGE_PIN, NULL, change_pin, SIM_SECONDS },
	{ MODEM_ENTER_PIN2, NULL, change_pin, SIM_SECONDS },
	{ MODEM_CHANGE_PIN2, NULL, change_pin, SIM_SECONDS },
	{ MODEM_GET_LOCK, NULL, use_lock, AT_SERVICE_SECONDS },
	{ MODEM_SET_LOCK, NULL, use_lock, AT_SERVICE_SECONDS },
	{ MODEM_GET_IMSI, "AT+CIMI", got_imsi, .flags = AT_BARE },
	{ MODEM_GET_ICCID, NULL, get_iccid, 10 },
	{ MODEM_SIM_IO, NULL, sim_io, 10 },
	{ 0 },
};
