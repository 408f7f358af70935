/* The phone book service, for its emergency numbers alone. */
#include "sim/modem/qmi/qmi.h"

#define EVENT_EMERGENCY_LIST 4
#define TLV_BUILT_IN 0x10
#define CATEGORY_POLICE 1

static int subscribe(struct sim_qmi_exchange *exchange)
{
	exchange->subscriber->topics =
		reader_le32(&exchange->in) & EVENT_EMERGENCY_LIST ? TOPIC_EMERGENCY_NUMBERS : 0;
	return 0;
}

static void add_numbers(struct sim_qmi_exchange *exchange, uint8_t built_in, uint8_t of_network)
{
	const char *number = exchange->baseband->network.emergency_number;
	struct writer *out = sim_qmi_add_tlv(exchange, built_in);

	writer_u8(out, 2);
	sim_qmi_writer_text8(out, "911");
	sim_qmi_writer_text8(out, "112");
	if (!*number)
		return;
	out = sim_qmi_add_tlv(exchange, of_network);
	writer_bytes(out, (uint8_t[]){ 1, UIM_SESSION_PRIMARY, 1, CATEGORY_POLICE }, 4);
	sim_qmi_writer_text8(out, number);
}

static int get_numbers(struct sim_qmi_exchange *exchange)
{
	add_numbers(exchange, TLV_BUILT_IN, PBM_TLV_OF_NETWORK);
	return 0;
}

static void report(struct sim_qmi_subscriber *subscriber, const struct event *event)
{
	struct sim_qmi_exchange indication;

	if (event->kind != EVENT_EMERGENCY_NUMBER ||
	    !(subscriber->topics & TOPIC_EMERGENCY_NUMBERS))
		return;
	sim_qmi_indication_start(&indication, subscriber, PBM_EMERGENCY_CHANGED);
	add_numbers(&indication, 0x01, 0x12);
	sim_qmi_exchange_indicate(&indication);
}

static const struct sim_qmi_handler handlers[] = {
	{ PBM_SUBSCRIBE, subscribe, 4 },
	{ PBM_GET_EMERGENCY, get_numbers },
	{ 0 },
};

const struct sim_qmi_service sim_qmi_pbm_service = { QMI_PBM, 1, 4, 0, handlers, report };
