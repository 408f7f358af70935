#include "base/log.h"
#include "cli/modem/describe.h"
#include "cli/modem/session.h"

#define SIM_START_NS (30 * NS_PER_S)

static const char *puk, *new_pin;
static bool enable, disable;

static int get_settled_sim(struct modem_request *request)
{
	int64_t deadline_ns = clock_now_ns() + SIM_START_NS;
	struct modem_event event;
	int result;

	do
		result = session_do(request, MODEM_GET_SIM, "read the SIM's state");
	while (!result && request->out.sim.state == MODEM_SIM_STARTING &&
	       session_next_event(&event, deadline_ns) == 0);
	return result;
}

static int submit_code(struct modem_request *request, enum modem_request_kind kind,
		       const char *action)
{
	if (!session_ask(request, kind))
		return 0;

	int result = session_complain(request, action);

	if (request->out.tries != MODEM_UNKNOWN)
		log_error("%d %s left", request->out.tries,
			  request->out.tries == 1 ? "try" : "tries");
	return result;
}

static int use_code(const char *pin)
{
	struct modem_request request = { 0 }, sim;
	union modem_arguments *in = &request.in;

	if (enable || disable) {
		SESSION_SET(in->lock.facility, "SC");
		in->lock.on = enable;
		return session_read_secret(pin, in->lock.password, MODEM_CODE_SIZE)
			       ?: submit_code(&request, MODEM_SET_LOCK, "switch the PIN lock");
	}

	int result = session_read_secret(puk ? puk : pin, in->pin.code, MODEM_CODE_SIZE);

	if (!result && (puk || new_pin))
		result =
			session_read_secret(puk ? pin : new_pin, in->pin.new_code, MODEM_CODE_SIZE);
	if (result || (result = get_settled_sim(&sim)))
		return result;
	if (puk)
		return submit_code(&request, MODEM_ENTER_PUK, "unblock the SIM");
	if (new_pin)
		return submit_code(&request, MODEM_CHANGE_PIN, "change the PIN");
	if (sim.out.sim.state != MODEM_SIM_READY)
		return submit_code(&request, MODEM_ENTER_PIN, "unlock the SIM");
	log_warning("the SIM is not locked, so the PIN was not tried");
	return 0;
}

static int pin(int count, char **operands)
{
	struct modem_request request;
	int actions = !!puk + !!new_pin + enable + disable;

	if (actions > 1)
		return command_misuse("give only one of --puk, --new, --enable and --disable");
	if (actions && !count)
		return command_misuse("the PIN is missing");

	int result = count ? use_code(operands[0]) : 0;

	if (result || (result = get_settled_sim(&request)))
		return result;

	struct json_object *out = json_object_new_object();

	describe_sim(out, &request.out.sim);
	report_print(out);
	return 0;
}

SESSION_COMMAND(pin)

static const struct flag flags[] = {
	FLAG_STRING("puk", "PUK", &puk, "Unblock the SIM, and make PIN its new PIN"),
	FLAG_STRING("new", "PIN", &new_pin, "Change the PIN to this"),
	FLAG_BOOL("enable", &enable, "Have the SIM ask for the PIN at each start"),
	FLAG_BOOL("disable", &disable, "Have it no longer ask"),
};

const struct command modem_pin_command = {
	.name = "pin",
	.operands = "[PIN]",
	.summary = "Unlock the SIM, or show its state and the tries left",
	.details =
		"A code given as - is read from standard input, a line each, the old one first.\n"
		"Each code is tried once.",
	.example = "handset modem --device /dev/ttyUSB2 pin 1234",
	COMMAND_FLAGS(flags),
	.max_operands = 1,
	.run = run_pin,
};
