#include "base/text.h"
#include "sim/modem/core/baseband.h"

#define HOME_COUNTRY "+1"
#define DEFAULT_RING_SECONDS 20

void services_init(struct services *services)
{
	*services = (struct services){ .waiting = true, .password = "0000" };
}

enum outcome services_forward(struct baseband *baseband, enum forward_reason reason,
			      enum forward_action action, const char *number, int seconds)
{
	size_t first = reason, last = MIN(reason, FORWARD_UNREACHABLE);

	if (reason > FORWARD_ALL_CONDITIONAL ||
	    (action == FORWARD_REGISTER && !number_is_valid(number)))
		return REFUSED_INVALID;
	if (!baseband->network.serving)
		return network_service(baseband);
	if (reason >= FORWARD_ALL)
		first = reason == FORWARD_ALL ? FORWARD_ALWAYS : FORWARD_BUSY;
	for (size_t i = first; i <= last; i++) {
		struct forwarding *forwarding = &baseband->services.forwardings[i];

		if (action == FORWARD_ENABLE && !forwarding->number[0])
			return REFUSED_NOT_ALLOWED;
		if (action == FORWARD_ERASE)
			*forwarding = (struct forwarding){ 0 };
		if (action == FORWARD_REGISTER) {
			text_copy(forwarding->number, NUMBER_SIZE, number);
			forwarding->seconds =
				i == FORWARD_NO_REPLY ? seconds ?: DEFAULT_RING_SECONDS : 0;
		}
		forwarding->active = action == FORWARD_ENABLE || action == FORWARD_REGISTER;
	}
	return DONE;
}

static enum outcome check_password(struct baseband *baseband, const char *password)
{
	if (!baseband->network.serving)
		return network_service(baseband);
	return strcmp(password, baseband->services.password) ? REFUSED_WRONG_PASSWORD : DONE;
}

enum outcome services_bar(struct baseband *baseband, enum barring barring, bool on,
			  const char *password)
{
	enum outcome outcome = check_password(baseband, password);

	if (barring > BAR_ALL_INCOMING || (barring >= BAR_ALL && on))
		return REFUSED_INVALID;
	for (enum barring each = 0; outcome == DONE && each < BAR_ALL; each++) {
		enum barring group = each < BAR_INCOMING ? BAR_ALL_OUTGOING : BAR_ALL_INCOMING;

		if (barring == each || barring == group || barring == BAR_ALL)
			baseband->services.barred[each] = on;
	}
	return outcome;
}

enum outcome services_change_password(struct baseband *baseband, const char *password,
				      const char *new_password)
{
	enum outcome outcome = check_password(baseband, password);

	if (!code_is_valid(new_password) || strlen(new_password) != 4)
		return REFUSED_INVALID;
	if (outcome == DONE)
		text_copy(baseband->services.password, sizeof(baseband->services.password),
			  new_password);
	return outcome;
}

bool services_bar_outgoing(const struct services *services, const char *number)
{
	bool abroad = *number == '+' && !text_after(number, HOME_COUNTRY);

	return services->barred[BAR_OUTGOING] ||
	       (abroad && (services->barred[BAR_INTERNATIONAL] ||
			   services->barred[BAR_INTERNATIONAL_NOT_HOME]));
}
