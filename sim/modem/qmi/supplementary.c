/* The voice service's supplementary services. */
#include "sim/modem/qmi/qmi.h"

#define CLASS_VOICE 1
#define PASSWORD_LENGTH 4
#define CALLER_ID_SHOWN_BY_DEFAULT 3

static const enum forward_action forward_actions[] = {
	[VOICE_ACTIVATE] = FORWARD_ENABLE,
	[VOICE_DEACTIVATE] = FORWARD_DISABLE,
	[VOICE_REGISTER] = FORWARD_REGISTER,
	[VOICE_ERASE] = FORWARD_ERASE,
};

static enum outcome apply_service(struct sim_qmi_exchange *exchange, int action, int reason)
{
	struct baseband *baseband = exchange->baseband;
	bool forwards = reason < VOICE_REASON_BAR;
	struct reader in =
		qmi_tlv(exchange->request, forwards ? VOICE_TLV_FORWARD_TO : VOICE_TLV_PASSWORD);
	struct reader seconds = qmi_tlv(exchange->request, VOICE_TLV_SECONDS);
	char text[NUMBER_SIZE];

	sim_qmi_reader_text(&in, text, sizeof(text));
	if (action < VOICE_ACTIVATE || action > (forwards ? VOICE_ERASE : VOICE_DEACTIVATE) ||
	    reason < VOICE_REASON_FORWARD || reason > VOICE_REASON_WAITING ||
	    (*text && !reader_ok(&in)))
		return REFUSED_INVALID;
	if (forwards)
		return services_forward(baseband,
					(enum forward_reason)(reason - VOICE_REASON_FORWARD),
					forward_actions[action], text, reader_u8(&seconds));
	if (reason < VOICE_REASON_WAITING)
		return services_bar(baseband, (enum barring)(reason - VOICE_REASON_BAR),
				    action == VOICE_ACTIVATE, text);
	if (baseband->network.serving)
		baseband->services.waiting = action == VOICE_ACTIVATE;
	return network_service(baseband);
}

static int service_error(struct sim_qmi_exchange *exchange, enum outcome outcome)
{
	if (outcome != REFUSED_WRONG_PASSWORD)
		return sim_qmi_error_of(outcome);
	writer_le16(sim_qmi_add_tlv(exchange, VOICE_TLV_SERVICE_END), VOICE_ENDED_WRONG_PASSWORD);
	return ERROR_SERVICE_FAILED;
}

int sim_qmi_voice_set_service(struct sim_qmi_exchange *exchange)
{
	int action = reader_u8(&exchange->in);

	return service_error(exchange, apply_service(exchange, action, reader_u8(&exchange->in)));
}

int sim_qmi_voice_set_barring_password(struct sim_qmi_exchange *exchange)
{
	int reason = reader_u8(&exchange->in);
	char passwords[3][PASSWORD_LENGTH + 1] = { "" };

	for (size_t i = 0; i < ARRAY_SIZE(passwords); i++)
		reader_copy(&exchange->in, passwords[i], PASSWORD_LENGTH);
	if (reason < VOICE_REASON_BAR || reason >= VOICE_REASON_WAITING ||
	    strcmp(passwords[1], passwords[2]) != 0)
		return QMI_FAULT_INVALID_ARGUMENT;
	return service_error(
		exchange, services_change_password(exchange->baseband, passwords[0], passwords[1]));
}

int sim_qmi_voice_get_caller_display(struct sim_qmi_exchange *exchange)
{
	if (exchange->baseband->network.serving)
		writer_bytes(sim_qmi_add_tlv(exchange, VOICE_TLV_DISPLAY),
			     (uint8_t[]){ true, true }, 2);
	return sim_qmi_error_of(network_service(exchange->baseband));
}

static int add_class(struct sim_qmi_exchange *exchange, bool active)
{
	if (exchange->baseband->network.serving)
		writer_u8(sim_qmi_add_tlv(exchange, VOICE_TLV_CLASS), active ? CLASS_VOICE : 0);
	return sim_qmi_error_of(network_service(exchange->baseband));
}

int sim_qmi_voice_get_waiting(struct sim_qmi_exchange *exchange)
{
	return add_class(exchange, exchange->baseband->services.waiting);
}

int sim_qmi_voice_get_barring(struct sim_qmi_exchange *exchange)
{
	int barring = reader_u8(&exchange->in) - VOICE_REASON_BAR;

	if (barring < 0 || barring >= BAR_ALL)
		return QMI_FAULT_INVALID_ARGUMENT;
	return add_class(exchange, exchange->baseband->services.barred[barring]);
}

int sim_qmi_voice_get_forwarding(struct sim_qmi_exchange *exchange)
{
	int reason = reader_u8(&exchange->in) - VOICE_REASON_FORWARD;

	if (reason < 0 || reason >= FORWARD_ALL)
		return QMI_FAULT_INVALID_ARGUMENT;
	if (!exchange->baseband->network.serving)
		return sim_qmi_error_of(network_service(exchange->baseband));

	const struct forwarding *forwarding = &exchange->baseband->services.forwardings[reason];
	struct writer *out = sim_qmi_add_tlv(exchange, VOICE_TLV_FORWARDINGS);

	writer_u8(out, 1);
	writer_u8(out, forwarding->active);
	writer_u8(out, CLASS_VOICE);
	sim_qmi_writer_text8(out, forwarding->number);
	writer_u8(out, (uint8_t)forwarding->seconds);
	return 0;
}

int sim_qmi_voice_get_caller_id(struct sim_qmi_exchange *exchange)
{
	writer_bytes(sim_qmi_add_tlv(exchange, VOICE_TLV_PROVISION),
		     (uint8_t[]){ false, CALLER_ID_SHOWN_BY_DEFAULT }, 2);
	return 0;
}

void sim_qmi_voice_report_notice(struct sim_qmi_subscriber *subscriber, const struct event *event)
{
	/* By the codes of +CSSI and +CSSU; QMI has no counterpart of those that are 0. */
	static const uint8_t kinds[2][11] = {
		{ 0x0B, 0x0C, 0x01, 0x02, 0x03, 0x04, 0x07, 0x0D, 0x05 },
		{ 0x08, 0x06, 0x0E, 0x0F, 0x10, 0, 0, 0x11, 0x11, 0x09, 0x0A },
	};
	uint8_t kind = kinds[event->notice.incoming][event->notice.code];
	struct sim_qmi_exchange indication;

	sim_qmi_indication_start(&indication, subscriber, VOICE_NOTICE);

	const struct sim_call *call = calls_find(indication.baseband, CALLS_ANY);

	writer_bytes(sim_qmi_add_tlv(&indication, VOICE_TLV_NOTICE),
		     (uint8_t[]){ call ? call->id : 0, kind }, 2);
	if (kind)
		sim_qmi_exchange_indicate(&indication);
}
