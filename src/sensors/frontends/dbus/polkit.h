/* Asks polkit whether a bus name may claim sensors. */
#pragma once

#include <systemd/sd-bus.h>

int polkit_ask(sd_bus *connection, sd_bus_slot **slot, const char *peer,
	       sd_bus_message_handler_t take_answer, void *data);

/* NULL if the answer lets the peer claim, else the reason. */
const char *polkit_refusal(sd_bus_message *answer);
