/* Data calls: each client carries one, of one family. The two families of an APN share a bearer. */
#include "modem/drivers/qmi/data.h"
#include "sim/modem/qmi/qmi.h"

#define SET_EVENTS 0x01
#define LIST_PROFILES 0x2A
#define TLV_END_REASON 0x10
#define TLV_STATUS_FAMILY 0x12
#define TLV_SETTINGS_FAMILY 0x2B
#define FAMILY_UNSPECIFIED 8
#define END_UNSPECIFIED 1
#define END_NO_SERVICE 3
#define CAUSE_REGULAR_DEACTIVATION 36

/* Which settings a request wants. */
enum {
	WANT_APN = 0x0008,
	WANT_DNS = 0x0010,
	WANT_ADDRESS = 0x0100,
	WANT_GATEWAY = 0x0200,
	WANT_MTU = 0x2000,
	WANT_FAMILY = 0x8000,
};

static uint8_t family_number(const struct sim_qmi_subscriber *subscriber)
{
	return subscriber->family == FAMILY_6 ? 6 : 4;
}

static int read_family(struct sim_qmi_subscriber *subscriber, struct reader *in)
{
	uint8_t number = reader_ok(in) ? reader_u8(in) : FAMILY_UNSPECIFIED;

	if (number == FAMILY_UNSPECIFIED)
		number = family_number(subscriber);
	if (subscriber->bearer)
		return QMI_FAULT_NO_EFFECT;
	subscriber->family = number == 6 ? FAMILY_6 : FAMILY_4;
	return number == 4 || number == 6 ? 0 : ERROR_INVALID_FAMILY;
}

static int set_family(struct sim_qmi_exchange *exchange)
{
	return read_family(exchange->subscriber, &exchange->in);
}

static void add_end(struct sim_qmi_exchange *exchange, int cause)
{
	writer_le16(sim_qmi_add_tlv(exchange, TLV_END_REASON),
		    cause ? END_UNSPECIFIED : END_NO_SERVICE);
	if (cause) {
		struct writer *out = sim_qmi_add_tlv(exchange, WDS_TLV_END_DETAIL);

		writer_le16(out, WDS_END_3GPP);
		writer_le16(out, (uint16_t)cause);
	}
}

static void report_status(struct sim_qmi_subscriber *subscriber)
{
	struct sim_qmi_exchange indication;

	sim_qmi_indication_start(&indication, subscriber, WDS_STATUS);
	writer_bytes(sim_qmi_add_tlv(&indication, WDS_TLV_STATUS),
		     (uint8_t[]){ subscriber->bearer ? WDS_UP : WDS_DOWN, false }, 2);
	if (!subscriber->bearer)
		add_end(&indication, CAUSE_REGULAR_DEACTIVATION);
	writer_u8(sim_qmi_add_tlv(&indication, TLV_STATUS_FAMILY), family_number(subscriber));
	sim_qmi_exchange_indicate(&indication);
}

static bool read_option(struct sim_qmi_exchange *exchange, uint8_t type,
			char out[static BEARER_TEXT_SIZE])
{
	struct reader in = qmi_tlv(exchange->request, type);

	return !*sim_qmi_reader_text(&in, out, BEARER_TEXT_SIZE) || reader_ok(&in);
}

/* The active bearer that lacks this family of the APN, or else a free one, or NULL. */
static struct bearer *find_bearer(struct baseband *baseband, const struct bearer *wanted)
{
	struct bearer *unused = NULL;

	for (struct bearer *each = baseband->bearers; each < baseband->bearers + BEARERS_MAX;
	     each++) {
		if (each->active && !(each->family & wanted->family) &&
		    each->mux_id == wanted->mux_id && !strcmp(each->apn, wanted->apn))
			return each;
		unused = unused ?: each->active ? NULL : each;
	}
	return unused;
}

static int start(struct sim_qmi_exchange *exchange)
{
	struct sim_qmi_subscriber *subscriber = exchange->subscriber;
	struct reader family = qmi_tlv(exchange->request, WDS_TLV_START_FAMILY);
	int error = read_family(subscriber, &family);
	struct bearer wanted = { .defined = true,
				 .family = subscriber->family,
				 .mux_id = subscriber->mux_id };

	if (error)
		return error;
	if (!read_option(exchange, WDS_TLV_APN, wanted.apn) ||
	    !read_option(exchange, WDS_TLV_USER, wanted.user) ||
	    !read_option(exchange, WDS_TLV_PASSWORD, wanted.password))
		return QMI_FAULT_INVALID_ARGUMENT;

	struct bearer *bearer = find_bearer(exchange->baseband, &wanted);
	enum outcome outcome = bearer ? bearer_activate(exchange->baseband, &wanted) : REFUSED_FULL;

	if (outcome != DONE) {
		add_end(exchange, bearer_cause(outcome));
		return QMI_FAULT_CALL_FAILED;
	}
	wanted.family = bearer->active ? FAMILY_BOTH : wanted.family;
	*bearer = wanted;
	subscriber->bearer = bearer;
	subscriber->handle = 0x40000000 + ++exchange->face->handles;
	writer_le32(sim_qmi_add_tlv(exchange, WDS_TLV_HANDLE), subscriber->handle);
	report_status(subscriber);
	return 0;
}

static void release(struct sim_qmi_subscriber *subscriber)
{
	struct bearer *bearer = subscriber->bearer;

	subscriber->bearer = NULL;
	if (bearer && bearer->family == FAMILY_BOTH)
		bearer->family = FAMILY_BOTH - subscriber->family;
	else if (bearer)
		bearer->active = false;
}

static int stop(struct sim_qmi_exchange *exchange)
{
	struct sim_qmi_subscriber *subscriber = exchange->subscriber;

	if (!subscriber->bearer)
		return QMI_FAULT_NO_EFFECT;
	if (reader_le32(&exchange->in) != subscriber->handle)
		return QMI_FAULT_INVALID_HANDLE;
	release(subscriber);
	report_status(subscriber);
	return 0;
}

static int get_status(struct sim_qmi_exchange *exchange)
{
	writer_u8(sim_qmi_add_tlv(exchange, WDS_TLV_STATUS),
		  exchange->subscriber->bearer ? WDS_UP : WDS_DOWN);
	return 0;
}

/* An IPv4 address goes as a number, an IPv6 one as its bytes. */
static struct writer *add_address(struct sim_qmi_exchange *exchange, uint8_t type_4, uint8_t type_6,
				  const uint8_t *address)
{
	bool four = exchange->subscriber->family == FAMILY_4;
	struct writer *out = sim_qmi_add_tlv(exchange, four ? type_4 : type_6);

	if (four)
		writer_le32(out, get_be32(address));
	else
		writer_bytes(out, address, 16);
	return out;
}

static int get_settings(struct sim_qmi_exchange *exchange)
{
	const struct sim_qmi_subscriber *subscriber = exchange->subscriber;
	struct reader mask = qmi_tlv(exchange->request, WDS_TLV_WANTED);
	uint32_t wanted = reader_ok(&mask) ? reader_le32(&mask) : UINT32_MAX;
	size_t prefix_size = subscriber->family == FAMILY_6;

	if (!subscriber->bearer)
		return QMI_FAULT_OUT_OF_CALL;

	struct bearer_addresses all = bearer_addresses(
		bearer_id(exchange->baseband, subscriber->bearer), subscriber->family);

	if (wanted & WANT_APN)
		sim_qmi_writer_text(sim_qmi_add_tlv(exchange, WDS_TLV_APN),
				    subscriber->bearer->apn);
	for (uint8_t i = 0; wanted & WANT_DNS && i < 2; i++)
		add_address(exchange, WDS_TLV_DNS + i, WDS_TLV_DNS_6 + i, all.dns[i]);
	if (wanted & WANT_ADDRESS)
		writer_bytes(add_address(exchange, WDS_TLV_ADDRESS, WDS_TLV_ADDRESS_6, all.local),
			     &all.prefix, prefix_size);
	if (wanted & WANT_GATEWAY)
		writer_bytes(add_address(exchange, WDS_TLV_GATEWAY, WDS_TLV_GATEWAY_6, all.gateway),
			     &all.prefix, prefix_size);
	if (wanted & WANT_GATEWAY && subscriber->family == FAMILY_4)
		writer_le32(sim_qmi_add_tlv(exchange, WDS_TLV_NETMASK), get_be32(all.mask));
	if (wanted & WANT_MTU)
		writer_le32(sim_qmi_add_tlv(exchange, WDS_TLV_MTU), BEARER_MTU);
	if (wanted & WANT_FAMILY)
		writer_u8(sim_qmi_add_tlv(exchange, TLV_SETTINGS_FAMILY),
			  family_number(subscriber));
	return 0;
}

static void report(struct sim_qmi_subscriber *subscriber, const struct event *event)
{
	if (event->kind == EVENT_BEARER_LOST && event->bearer == subscriber->bearer) {
		subscriber->bearer = NULL;
		report_status(subscriber);
	}
}

static int bind_mux(struct sim_qmi_exchange *exchange)
{
	struct reader endpoint = qmi_tlv(exchange->request, WDS_TLV_MUX_ENDPOINT);
	struct reader id = qmi_tlv(exchange->request, WDS_TLV_MUX_ID);

	if (reader_left(&endpoint) != 8 || !reader_left(&id))
		return QMI_FAULT_MISSING_ARGUMENT;
	if (!exchange->face->simulator->packets.format.aggregation)
		return ERROR_INVALID_OPERATION;
	exchange->subscriber->mux_id = reader_u8(&id);
	return 0;
}

/* The state of a call is reported anyway, its settings never change, and all ports are alike. */
static int accept_request(struct sim_qmi_exchange *exchange)
{
	return 0;
}

/* It offers none for calls: each start names its APN. */
static int list_profiles(struct sim_qmi_exchange *exchange)
{
	writer_u8(sim_qmi_add_tlv(exchange, 1), 0);
	return 0;
}

static const struct sim_qmi_handler handlers[] = {
	{ SET_EVENTS, accept_request },
	{ WDS_SUBSCRIBE, accept_request },
	{ WDS_BIND_PORT, accept_request, 2 },
	{ WDS_BIND_MUX, bind_mux },
	{ WDS_GET_ATTACH_PROFILES, sim_qmi_wds_list_attach_profiles },
	{ WDS_GET_PROFILE, sim_qmi_wds_get_profile, 2 },
	{ WDS_CHANGE_PROFILE, sim_qmi_wds_change_profile, 2 },
	{ LIST_PROFILES, list_profiles },
	{ WDS_START, start },
	{ WDS_STOP, stop, 4 },
	{ WDS_STATUS, get_status },
	{ WDS_GET_SETTINGS, get_settings },
	{ WDS_SET_FAMILY, set_family, 1 },
	{ 0 },
};

const struct sim_qmi_service sim_qmi_wds_service = { QMI_WDS, 1, 36, 0, handlers, report, release };
