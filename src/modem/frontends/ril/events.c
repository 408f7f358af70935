/* The modem's events as the RIL's. */
#include <string.h>

#include "base/android.h"
#include "base/text.h"
#include "modem/frontends/ril/job.h"

static const int radio_states[] = {
	[MODEM_RADIO_UNAVAILABLE] = RIL_RADIO_UNAVAILABLE,
	[MODEM_RADIO_OFF] = RIL_RADIO_OFF,
	[MODEM_RADIO_ON] = RIL_RADIO_ON,
};

static int radio_state_of(const struct library *library, enum modem_radio radio)
{
	if (radio != MODEM_RADIO_ON || !library->dialect->radio_tells_sim)
		return radio_states[radio];

	int sim = modem_known_sim_state(library->modem);

	if (sim == MODEM_UNKNOWN || sim == MODEM_SIM_STARTING)
		return RIL_RADIO_SIM_NOT_READY;
	return sim == MODEM_SIM_READY ? RIL_RADIO_SIM_READY : RIL_RADIO_SIM_LOCKED_OR_ABSENT;
}

static void send_radio(struct library *library, int number, const struct modem_event *event)
{
	library->radio_state = radio_state_of(library, event->radio);
	library->env->event(number, NULL, 0);
}

static void send_sim(struct library *library, int number, const struct modem_event *event)
{
	if (library->dialect->radio_tells_sim)
		send_radio(library, RIL_EVENT_RADIO_STATE_CHANGED,
			   &(struct modem_event){ .radio = modem_radio(library->modem) });
	library->env->event(number, NULL, 0);
}

static void send_signal(struct library *library, int number, const struct modem_event *event)
{
	struct ril_wide_signal signal = signal_for_ril(&event->signal);

	library->env->event(number, &signal, library->dialect->signal_size);
}

static void send_time(struct library *library, int number, const struct modem_event *event)
{
	const struct modem_time *time = &event->time;
	char text[64];

	text_format(text, sizeof(text), "%02d/%02d/%02d,%02d:%02d:%02d%+03d,%d", time->year % 100,
		    time->month, time->day, time->hour, time->minute, time->second,
		    time->zone_quarters, MAX(time->summer_hours, 0));
	/* libril keeps a copy of this length for a client that comes later. */
	library->env->event(number, text, strlen(text) + 1);
}

static void send_notice(struct library *library, int number, const struct modem_event *event)
{
	struct ril_service_notice notice = {
		.incoming = event->notice.incoming,
		.code = event->notice.code,
		.index = MAX(event->notice.index, 0),
		.address_type = address_type_of(event->notice.number),
		.number = null_if_empty(event->notice.number),
	};

	library->env->event(number, &notice, sizeof(notice));
}

static void offer_sms(struct library *library, int number, const struct modem_event *event)
{
	sms_ack_offer(&library->acks, &(struct sms_ack_message){
					      .pdu = event->sms.pdu,
					      .status_report = event->sms.status_report,
				      });
}

static void send_slot(struct library *library, int number, const struct modem_event *event)
{
	if (event->slot.storage == MODEM_STORAGE_SIM)
		library->env->event(number,
				    &(int){ sms_record_of_slot(library, event->slot.index) },
				    sizeof(int));
}

static void send_ussd(struct library *library, int number, const struct modem_event *event)
{
	ussd_pass_on(library, event);
}

/* oFono takes a call that is merely missing to be still up, so lost ones are listed once as down.
 */
static void send_data_calls(struct library *library, int number, const struct modem_event *event)
{
	struct modem_data_call all[2 * MODEM_DATA_CALLS_MAX];
	struct ril_wide_data_call calls[ARRAY_SIZE(all)];
	size_t active = event->data_calls.count, count = active;

	memcpy(all, event->data_calls.items, active * sizeof(*all));
	for (size_t i = 0; i < MODEM_DATA_CALLS_MAX; i++) {
		if (event->lost_data_calls[i])
			all[count++] = (struct modem_data_call){ event->lost_data_calls[i] };
	}
	if (count > active)
		library->env->event(number, calls,
				    data_calls_for_ril(library->dialect, all, count, calls));
	library->env->event(number, calls,
			    data_calls_for_ril(library->dialect, all, active, calls));
}

static void send_broadcast(struct library *library, int number, const struct modem_event *event)
{
	library->env->event(number, event->broadcast.bytes, event->broadcast.length);
}

static const struct {
	enum ril_event number;
	/* NULL for an event without a payload. */
	void (*send)(struct library *library, int number, const struct modem_event *event);
} events[MODEM_EVENT_KINDS] = {
	[MODEM_EVENT_RADIO] = { RIL_EVENT_RADIO_STATE_CHANGED, send_radio },
	[MODEM_EVENT_SIM] = { RIL_EVENT_SIM_STATUS_CHANGED, send_sim },
	[MODEM_EVENT_REGISTRATION] = { RIL_EVENT_NETWORK_STATE_CHANGED },
	[MODEM_EVENT_SIGNAL] = { RIL_EVENT_SIGNAL_STRENGTH, send_signal },
	[MODEM_EVENT_TIME] = { RIL_EVENT_NITZ_TIME_RECEIVED, send_time },
	[MODEM_EVENT_CALLS] = { RIL_EVENT_CALL_STATE_CHANGED },
	[MODEM_EVENT_RING] = { RIL_EVENT_CALL_RING },
	[MODEM_EVENT_CALL_NOTICE] = { RIL_EVENT_SUPP_SVC_NOTIFICATION, send_notice },
	[MODEM_EVENT_SMS] = { RIL_EVENT_NEW_SMS, offer_sms },
	[MODEM_EVENT_SMS_STORED] = { RIL_EVENT_NEW_SMS_ON_SIM, send_slot },
	[MODEM_EVENT_SMS_FULL] = { RIL_EVENT_SIM_SMS_STORAGE_FULL },
	[MODEM_EVENT_USSD] = { RIL_EVENT_ON_USSD, send_ussd },
	[MODEM_EVENT_DATA_CALLS] = { RIL_EVENT_DATA_CALL_LIST_CHANGED, send_data_calls },
	[MODEM_EVENT_BROADCAST] = { RIL_EVENT_NEW_BROADCAST_SMS, send_broadcast },
	[MODEM_EVENT_IMS] = { RIL_EVENT_IMS_NETWORK_STATE_CHANGED },
	[MODEM_EVENT_TOOLKIT] = { RIL_EVENT_STK_PROACTIVE_COMMAND, stk_pass_on },
	[MODEM_EVENT_TOOLKIT_END] = { RIL_EVENT_STK_SESSION_END },
	[MODEM_EVENT_SIM_REFRESH] = { RIL_EVENT_SIM_REFRESH, stk_pass_on_refresh },
};

/* Android's dialler looks for the modem's emergency numbers in a property. */
static void publish_emergency_numbers(const struct modem_event *event)
{
	char list[sizeof(event->numbers)];

	memcpy(list, event->numbers, sizeof(list));
	for (char *space = list; (space = strchr(space, ' '));)
		*space = ',';
	android_set_list("ril.ecclist", list);
}

void library_on_modem_event(void *user, const struct modem_event *event)
{
	struct library *library = user;
	int number = (int)events[event->kind].number;

	if (event->kind == MODEM_EVENT_EMERGENCY_NUMBERS)
		publish_emergency_numbers(event);
	if (event->kind == MODEM_EVENT_REGISTRATION || event->kind == MODEM_EVENT_SIGNAL)
		cells_changed(library);
	if (events[event->kind].send)
		events[event->kind].send(library, number, event);
	else if (number)
		library->env->event(number, NULL, 0);
}
