#include "sensors/frontends/dbus/polkit.h"

#include "base/log.h"

#define ACTION "net.hadess.SensorProxy.claim-sensor"
#define WITHOUT_PROMPT 0u

int polkit_ask(sd_bus *connection, sd_bus_slot **slot, const char *peer,
	       sd_bus_message_handler_t take_answer, void *data)
{
	return sd_bus_call_method_async(
		connection, slot, "org.freedesktop.PolicyKit1",
		"/org/freedesktop/PolicyKit1/Authority", "org.freedesktop.PolicyKit1.Authority",
		"CheckAuthorization", take_answer, data, "(sa{sv})sa{ss}us", "system-bus-name", 1,
		"name", "s", peer, ACTION, 0, WITHOUT_PROMPT, "");
}

const char *polkit_refusal(sd_bus_message *answer)
{
	const sd_bus_error *error = sd_bus_message_get_error(answer);
	int authorized = 0;

	/* Not installed, so the bus's policy decides. A polkit that is there but fails says no. */
	if (sd_bus_message_is_method_error(answer, SD_BUS_ERROR_SERVICE_UNKNOWN))
		return NULL;
	if (error) {
		log_limited("refusing a claim, because polkit fails: %s\n"
			    "Is data/polkit/net.hadess.SensorProxy.policy installed?",
			    error->message ?: error->name);
		return "polkit could not be asked";
	}
	if (sd_bus_message_enter_container(answer, SD_BUS_TYPE_STRUCT, "bba{ss}") > 0)
		sd_bus_message_read(answer, "b", &authorized);
	return authorized ? NULL : "polkit denies " ACTION;
}
