/* Network access: registration, scans, signal and time. */
#include <stdlib.h>

#include "base/text.h"
#include "sim/modem/qmi/services.h"

#define NETWORK_3GPP 2
#define AREA_ON_LTE 0xFFFE
#define MODES_SHIFT 2 /* from enum generation to the bits of a mode preference */
#define MODE_5G 0x40  /* TD-SCDMA lies between it and 4G */
#define DOMAIN_PACKETS 2
#define DOMAIN_BOTH 3
#define REGISTER_MANUALLY 2
#define TLV_PREFERRED_DIGITS 0x1A

enum {
	STATUS_HOME = 0x04,
	STATUS_ROAMING = 0x08,
	STATUS_ALLOWED = 0x20,
};

enum {
	SERVICE_NONE,
	SERVICE_LIMITED,
	SERVICE_FULL,
};

/* A response and an indication hold the same things under different types. */
struct serving_types {
	uint8_t area, cell, detail, tracking_area, digits;
};

static const struct serving_types in_response = { NAS_TLV_AREA, NAS_TLV_CELL, NAS_TLV_DETAIL,
						  NAS_TLV_TRACKING_AREA, NAS_TLV_OPERATOR_DIGITS };
static const struct serving_types in_indication = { 0x1D, 0x1E, 0x22, 0x25, 0x29 };

static const struct {
	uint8_t radio, bearer;
} technologies[] = {
	[GENERATION_2] = { NAS_RADIO_GSM, NAS_BEARER_GPRS },
	[GENERATION_3] = { NAS_RADIO_UMTS, NAS_BEARER_UMTS },
	[GENERATION_4] = { NAS_RADIO_LTE, NAS_BEARER_LTE },
	[GENERATION_5] = { NAS_RADIO_NR, NAS_BEARER_LTE },
};

/* clang-format off */
static const uint8_t states[] = {
	[REGISTRATION_IDLE] = NAS_STATE_IDLE,
	[REGISTRATION_HOME] = NAS_STATE_REGISTERED,
	[REGISTRATION_SEARCHING] = NAS_STATE_SEARCHING,
	[REGISTRATION_DENIED] = NAS_STATE_DENIED,
	[REGISTRATION_ROAMING] = NAS_STATE_REGISTERED,
};
/* clang-format on */

static bool has_three_digits(const struct network_operator *entry)
{
	return strlen(entry->plmn) == 6;
}

static struct writer *write_plmn(struct writer *out, const struct network_operator *entry)
{
	long number = strtol(entry->plmn, NULL, 10);
	long scale = has_three_digits(entry) ? 1000 : 100;

	writer_le16(out, (uint16_t)(number / scale));
	writer_le16(out, (uint16_t)(number % scale));
	return out;
}

static void add_cell(struct sim_qmi_exchange *exchange, const struct serving_types *types)
{
	const struct network *network = &exchange->baseband->network;
	const struct network_operator *serving = network->serving;
	bool lte = network->generation == GENERATION_4;

	writer_u8(sim_qmi_add_tlv(exchange, NAS_TLV_ROAMING),
		  network->registration == REGISTRATION_HOME);
	writer_bytes(sim_qmi_add_tlv(exchange, NAS_TLV_BEARERS),
		     (uint8_t[]){ 1, technologies[network->generation].bearer }, 2);
	sim_qmi_writer_text8(write_plmn(sim_qmi_add_tlv(exchange, NAS_TLV_OPERATOR), serving),
			     serving->long_name);
	if (network->generation != GENERATION_5)
		writer_le16(sim_qmi_add_tlv(exchange, types->area),
			    lte ? AREA_ON_LTE : network->area);
	writer_le32(sim_qmi_add_tlv(exchange, types->cell), network->cell);
	if (lte)
		writer_le16(sim_qmi_add_tlv(exchange, types->tracking_area), network->area);
	writer_u8(write_plmn(sim_qmi_add_tlv(exchange, types->digits), serving),
		  has_three_digits(serving));
}

static void add_serving(struct sim_qmi_exchange *exchange, const struct serving_types *types)
{
	const struct network *network = &exchange->baseband->network;
	bool in_reach = network_in_reach(exchange->baseband);
	bool circuits = network_has_circuits(network);
	struct writer *out = sim_qmi_add_tlv(exchange, NAS_TLV_SERVING);

	writer_u8(out, states[network->registration]);
	writer_u8(out, network->serving && circuits ? NAS_ATTACHED : NAS_DETACHED);
	writer_u8(out, network_attached(network) ? NAS_ATTACHED : NAS_DETACHED);
	writer_u8(out, in_reach ? NETWORK_3GPP : 0);
	writer_u8(out, 1);
	writer_u8(out, in_reach ? technologies[network->generation].radio : 0);
	if (network->serving)
		add_cell(exchange, types);

	out = sim_qmi_add_tlv(exchange, types->detail);
	writer_u8(out, network->serving ? SERVICE_FULL : in_reach ? SERVICE_LIMITED : SERVICE_NONE);
	writer_u8(out, !network->serving ? 0 : circuits ? DOMAIN_BOTH : DOMAIN_PACKETS);
	writer_zeros(out, 2);
	writer_u8(out, network->registration == REGISTRATION_DENIED);
}

static int get_serving(struct sim_qmi_exchange *exchange)
{
	add_serving(exchange, &in_response);
	return 0;
}

/* Only the part about 5G, whose area has no room in the serving system. */
static int get_system(struct sim_qmi_exchange *exchange)
{
	const struct network *network = &exchange->baseband->network;
	bool served = network->serving && network->generation == GENERATION_5;
	uint8_t service = served ? SERVICE_FULL : SERVICE_NONE;
	char plmn[6];

	if (exchange->baseband->hardware.newest != GENERATION_5)
		return QMI_FAULT_INVALID_COMMAND;
	writer_bytes(sim_qmi_add_tlv(exchange, NAS_TLV_NR_SERVICE),
		     (uint8_t[]){ service, service, 0 }, 3);
	if (!served)
		return 0;

	/* Each value is behind a byte that says whether it is valid. */
	struct writer *out = sim_qmi_add_tlv(exchange, NAS_TLV_NR_SYSTEM);
	bool roams = network->registration == REGISTRATION_ROAMING;

	writer_bytes(out, (uint8_t[]){ 1, DOMAIN_PACKETS, 1, DOMAIN_PACKETS, 1, roams, 1, 0 }, 8);
	writer_zeros(out, 3); /* a location area */
	writer_u8(out, true);
	writer_le32(out, network->cell);
	writer_zeros(out, 3); /* a refusal */
	memset(plmn, 0xFF, sizeof(plmn));
	memcpy(plmn, network->serving->plmn, strlen(network->serving->plmn));
	writer_u8(out, true);
	writer_bytes(out, plmn, sizeof(plmn));
	writer_zeros(out, 3); /* a tracking area of 16 bits */

	out = sim_qmi_add_tlv(exchange, NAS_TLV_NR_AREA);
	writer_u8(out, 0);
	writer_be16(out, network->area);
	return 0;
}

static int get_strength(struct sim_qmi_exchange *exchange)
{
	const struct network *network = &exchange->baseband->network;
	bool in_reach = network_in_reach(exchange->baseband);
	struct writer *out = sim_qmi_add_tlv(exchange, NAS_TLV_STRENGTH);

	writer_u8(out, (uint8_t)(in_reach ? network->dbm : INT8_MIN));
	writer_u8(out, in_reach ? technologies[network->generation].radio : 0);
	return 0;
}

static int get_signal(struct sim_qmi_exchange *exchange)
{
	const struct network *network = &exchange->baseband->network;
	const int ecio_half_db = 12, rsrq_db = -10, snr_tenth_db = 125;
	struct writer *out;

	if (!network_in_reach(exchange->baseband))
		return QMI_FAULT_NO_INFORMATION;
	if (network->generation == GENERATION_2) {
		writer_u8(sim_qmi_add_tlv(exchange, NAS_TLV_SIGNAL_GSM), (uint8_t)network->dbm);
	} else if (network->generation == GENERATION_3) {
		out = sim_qmi_add_tlv(exchange, NAS_TLV_SIGNAL_UMTS);
		writer_u8(out, (uint8_t)network->dbm);
		writer_le16(out, (uint16_t)ecio_half_db);
	} else if (network->generation == GENERATION_5) {
		out = sim_qmi_add_tlv(exchange, NAS_TLV_SIGNAL_NR);
		writer_le16(out, (uint16_t)network_rsrp_dbm(network));
		writer_le16(out, (uint16_t)snr_tenth_db);
	} else {
		out = sim_qmi_add_tlv(exchange, NAS_TLV_SIGNAL_LTE);
		writer_u8(out, (uint8_t)network->dbm);
		writer_u8(out, (uint8_t)rsrq_db);
		writer_le16(out, (uint16_t)network_rsrp_dbm(network));
		writer_le16(out, (uint16_t)snr_tenth_db);
	}
	return 0;
}

static uint8_t scan_status(const struct network *network, const struct network_operator *each)
{
	return (uint8_t)((each == network->serving ? NAS_NETWORK_CURRENT : NAS_NETWORK_AVAILABLE) |
			 (each->grants == REGISTRATION_HOME ? STATUS_HOME : STATUS_ROAMING) |
			 (each->grants == REGISTRATION_DENIED ? NAS_NETWORK_FORBIDDEN
							      : STATUS_ALLOWED));
}

static void add_networks(struct sim_qmi_exchange *exchange, uint8_t type)
{
	const struct network *network = &exchange->baseband->network;
	uint16_t count = network_in_reach(exchange->baseband) ? OPERATORS : 0;
	struct writer *out = sim_qmi_add_tlv(exchange, type);

	writer_le16(out, count);
	for (const struct network_operator *each = network_operators; count--; each++) {
		write_plmn(out, each);
		if (type == NAS_TLV_NETWORKS) {
			writer_u8(out, scan_status(network, each));
			sim_qmi_writer_text8(out, each->long_name);
		} else if (type == NAS_TLV_NETWORK_RADIOS) {
			writer_u8(out, technologies[network->generation].radio);
		} else {
			writer_u8(out, has_three_digits(each));
		}
	}
}

static void end_scan(struct sim_qmi_subscriber *subscriber, int error)
{
	struct sim_qmi_exchange response;

	loop_timer_stop(&subscriber->scan);
	sim_qmi_exchange_start(&response, subscriber, QMI_RESPONSE, subscriber->scan_transaction,
			       NAS_SCAN);
	response.faults = subscriber->scan_faults;
	for (uint8_t type = NAS_TLV_NETWORKS; !error && type <= NAS_TLV_NETWORK_DIGITS; type++)
		add_networks(&response, type);
	sim_qmi_exchange_respond(&response, error);
}

static void finish_scan(struct loop_timer *timer)
{
	end_scan(container_of(timer, struct sim_qmi_subscriber, scan), 0);
}

static int scan(struct sim_qmi_exchange *exchange)
{
	struct sim_qmi_subscriber *subscriber = exchange->subscriber;

	if (!exchange->baseband->radio_on)
		return QMI_FAULT_NO_RADIO;
	if (loop_timer_active(&subscriber->scan))
		return QMI_FAULT_DEVICE_IN_USE;
	subscriber->scan_transaction = exchange->request->transaction;
	subscriber->scan_faults = exchange->faults;
	baseband_wait(exchange->baseband, &subscriber->scan, DELAY_SCAN, finish_scan);
	return PENDING;
}

static int abort_scan(struct sim_qmi_exchange *exchange)
{
	struct sim_qmi_subscriber *subscriber = exchange->subscriber;

	if (!loop_timer_active(&subscriber->scan) ||
	    reader_le16(&exchange->in) != subscriber->scan_transaction)
		return ERROR_INVALID_TRANSACTION;
	end_scan(subscriber, QMI_FAULT_ABORTED);
	return 0;
}

static int select_network(struct sim_qmi_exchange *exchange, struct reader *plmn,
			  uint8_t digits_type)
{
	struct reader three_digits = qmi_tlv(exchange->request, digits_type);
	int country = reader_le16(plmn), network = reader_le16(plmn);
	char text[16];

	if (!reader_ok(plmn))
		return QMI_FAULT_MISSING_ARGUMENT;
	text_format(text, sizeof(text), "%03d%0*d", country, reader_u8(&three_digits) ? 3 : 2,
		    network);
	return sim_qmi_error_of(network_select(exchange->baseband, text));
}

static int initiate_registration(struct sim_qmi_exchange *exchange)
{
	struct reader manual = qmi_tlv(exchange->request, NAS_TLV_MANUAL);

	if (reader_u8(&exchange->in) == REGISTER_MANUALLY)
		return select_network(exchange, &manual, NAS_TLV_MANUAL_DIGITS);
	return sim_qmi_error_of(network_select(exchange->baseband, NULL));
}

static int set_preference(struct sim_qmi_exchange *exchange)
{
	struct reader modes = qmi_tlv(exchange->request, NAS_TLV_MODES);
	struct reader selection = qmi_tlv(exchange->request, NAS_TLV_SELECTION);
	bool has_modes = reader_ok(&modes);
	unsigned int bits = reader_le16(&modes);
	unsigned int generations =
		(bits >> MODES_SHIFT) % GENERATION_5 | (bits & MODE_5G ? GENERATION_5 : 0);

	if (has_modes && network_set_generations(exchange->baseband, generations) != DONE)
		return QMI_FAULT_DEVICE_UNSUPPORTED;
	if (reader_u8(&selection))
		return select_network(exchange, &selection, TLV_PREFERRED_DIGITS);
	return reader_ok(&selection) ? sim_qmi_error_of(network_select(exchange->baseband, NULL))
				     : 0;
}

static int get_preference(struct sim_qmi_exchange *exchange)
{
	const struct network *network = &exchange->baseband->network;

	writer_le16(sim_qmi_add_tlv(exchange, NAS_TLV_MODES),
		    (uint16_t)(network->generations % GENERATION_5 << MODES_SHIFT |
			       (network->generations & GENERATION_5 ? MODE_5G : 0)));
	writer_u8(sim_qmi_add_tlv(exchange, NAS_TLV_SELECTION), network->chosen != NULL);
	return 0;
}

static int subscribe(struct sim_qmi_exchange *exchange)
{
	sim_qmi_exchange_subscribe(exchange, NAS_TLV_WANT_SERVING, TOPIC_SERVING);
	sim_qmi_exchange_subscribe(exchange, NAS_TLV_WANT_TIME, TOPIC_TIME);
	sim_qmi_exchange_subscribe(exchange, NAS_TLV_WANT_SIGNAL, TOPIC_SIGNAL);
	return 0;
}

/* Every change is reported, whatever the thresholds. */
static int accept_thresholds(struct sim_qmi_exchange *exchange)
{
	return 0;
}

static void add_time(struct sim_qmi_exchange *exchange)
{
	const struct network *network = &exchange->baseband->network;
	struct tm now = network_get_time(network, false);
	const int fields[] = { now.tm_mon + 1, now.tm_mday, now.tm_hour,
			       now.tm_min,     now.tm_sec,  (now.tm_wday + 6) % 7 };
	struct writer *out = sim_qmi_add_tlv(exchange, NAS_TLV_TIME);

	writer_le16(out, (uint16_t)(now.tm_year + 1900));
	for (size_t i = 0; i < ARRAY_SIZE(fields); i++)
		writer_u8(out, (uint8_t)fields[i]);
	writer_u8(sim_qmi_add_tlv(exchange, NAS_TLV_ZONE), (uint8_t)network->zone_quarters);
	writer_u8(sim_qmi_add_tlv(exchange, NAS_TLV_SUMMER), (uint8_t)network->summer_hours);
}

static void report(struct sim_qmi_subscriber *subscriber, const struct event *event)
{
	struct sim_qmi_exchange indication;

	if (event->kind == EVENT_REGISTRATION && subscriber->topics & TOPIC_SERVING) {
		sim_qmi_indication_start(&indication, subscriber, NAS_SERVING);
		add_serving(&indication, &in_indication);
	} else if (event->kind == EVENT_SIGNAL && subscriber->topics & TOPIC_SIGNAL) {
		sim_qmi_indication_start(&indication, subscriber, NAS_SIGNAL);
		get_signal(&indication);
	} else if (event->kind == EVENT_TIME && subscriber->topics & TOPIC_TIME) {
		sim_qmi_indication_start(&indication, subscriber, NAS_TIME);
		add_time(&indication);
	} else {
		return;
	}
	sim_qmi_exchange_indicate(&indication);
}

static void release(struct sim_qmi_subscriber *subscriber)
{
	loop_timer_stop(&subscriber->scan);
}

static const struct sim_qmi_handler handlers[] = {
	{ NAS_ABORT, abort_scan, 2 },
	{ NAS_SUBSCRIBE, subscribe },
	{ NAS_GET_STRENGTH, get_strength },
	{ NAS_SCAN, scan },
	{ NAS_REGISTER, initiate_registration, 1 },
	{ NAS_SERVING, get_serving },
	{ NAS_SET_PREFERENCE, set_preference },
	{ NAS_GET_PREFERENCE, get_preference },
	{ NAS_GET_SYSTEM, get_system },
	{ NAS_GET_SIGNAL, get_signal },
	{ NAS_GET_CELLS, sim_qmi_nas_get_cells },
	{ NAS_CONFIGURE_SIGNAL, accept_thresholds },
	{ 0 },
};

const struct sim_qmi_service sim_qmi_nas_service = { QMI_NAS,  1,      25,     TOPIC_SERVING,
						     handlers, report, release };
