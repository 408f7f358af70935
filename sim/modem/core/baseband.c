#include "sim/modem/core/baseband.h"

#include <errno.h>

static const struct {
	const char *name;
	int64_t default_ms;
} delays[DELAYS] = {
	[DELAY_REGISTER] = { "register", 50 },
	[DELAY_SCAN] = { "scan", 500 },
	[DELAY_CARD] = { "card", 300 },
	[DELAY_ALERT] = { "alert", 100 },
	[DELAY_ANSWER] = { "answer", 300 },
	[DELAY_RING] = { "ring", 3000 },
	[DELAY_USSD] = { "ussd", 200 },
	[DELAY_ACKNOWLEDGE] = { "acknowledge", 15000 },
	[DELAY_REDELIVER] = { "redeliver", 1000 },
	[DELAY_LATE] = { "late", 2000 },
	[DELAY_REPLUG] = { "replug", 200 },
	[DELAY_SLEEP] = { "sleep", 6000 },
};

int baseband_set_delay(struct baseband *baseband, const char *name, int64_t delay_ms)
{
	for (size_t i = 0; i < DELAYS; i++) {
		if (!strcmp(delays[i].name, name)) {
			baseband->delays_ms[i] = delay_ms;
			return 0;
		}
	}
	return -ENOENT;
}

int baseband_start(struct baseband *baseband, const char *pin)
{
	for (size_t i = 0; i < DELAYS; i++)
		baseband->delays_ms[i] = delays[i].default_ms;
	if (messages_init(baseband) < 0)
		return -ENOMEM;
	baseband->radio_on = true;
	card_init(baseband, pin);
	services_init(&baseband->services);
	network_init(baseband);
	return 0;
}

void baseband_stop(struct baseband *baseband)
{
	for (size_t i = 0; i < CALLS_MAX; i++)
		loop_timer_stop(&baseband->calls.items[i].timer);
	loop_timer_stop(&baseband->card.busy);
	loop_timer_stop(&baseband->network.search);
	loop_timer_stop(&baseband->dialogue.timer);
	loop_timer_stop(&baseband->broadcasts.timer);
	loop_timer_stop(&baseband->toolkit.timer);
	messages_free(baseband);
}

static void ignore(struct baseband *baseband, const struct event *event)
{
}

void baseband_restart(struct baseband *baseband)
{
	void (*notify)(struct baseband *, const struct event *) = baseband->notify;

	/* A modem that crashes says no goodbyes. */
	baseband->notify = ignore;
	baseband_set_radio(baseband, false);
	card_power_up(baseband);
	messages_restart(baseband);
	sim_broadcasts_restart(baseband);
	baseband->calls.muted = false;
	baseband->calls.sound_path = NULL;
	baseband->applets = (struct applets){ 0 };
	baseband->ims.registered = false;
	toolkit_restart(baseband);
	baseband_set_radio(baseband, true);
	baseband->notify = notify;
	baseband_emit(baseband, EVENT_RESTARTED);
}

void baseband_set_radio(struct baseband *baseband, bool on)
{
	if (baseband->radio_on == on)
		return;
	baseband->radio_on = on;
	baseband_emit(baseband, EVENT_RADIO);
	network_update(baseband);
}
