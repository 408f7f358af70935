/* NAS: registration, operators, signal and time. */
#include <stdlib.h>

#include "base/text.h"
#include "modem/core/values.h"
#include "modem/drivers/qmi/qmi.h"

#define ACTION_AUTOMATIC 1
#define ACTION_MANUAL 2
#define GENERATIONS_SHIFT 2
#define NO_SIGNAL_DBM (-125)

static enum modem_technology technology_of(uint8_t radio)
{
	return radio == NAS_RADIO_GSM	 ? MODEM_TECHNOLOGY_GSM
	       : radio == NAS_RADIO_UMTS ? MODEM_TECHNOLOGY_UMTS
	       : radio == NAS_RADIO_LTE	 ? MODEM_TECHNOLOGY_LTE
	       : radio == NAS_RADIO_NR	 ? MODEM_TECHNOLOGY_NR
					 : MODEM_TECHNOLOGY_UNKNOWN;
}

/* The fastest that the cell offers. */
static enum modem_technology bearer_of(const struct qmi_message *response,
				       enum modem_technology technology)
{
	static const enum modem_technology bearers[] = {
		[NAS_BEARER_GPRS] = MODEM_TECHNOLOGY_GPRS,
		[NAS_BEARER_EDGE] = MODEM_TECHNOLOGY_EDGE,
		[NAS_BEARER_HSDPA] = MODEM_TECHNOLOGY_HSDPA,
		[NAS_BEARER_HSUPA] = MODEM_TECHNOLOGY_HSUPA,
		[NAS_BEARER_HSPA_PLUS] = MODEM_TECHNOLOGY_HSPA_PLUS,
		[NAS_BEARER_DUAL_HSPA_PLUS] = MODEM_TECHNOLOGY_HSPA_PLUS,
	};
	struct reader in = qmi_tlv(response, NAS_TLV_BEARERS);

	if (technology == MODEM_TECHNOLOGY_GSM)
		technology = MODEM_TECHNOLOGY_GPRS;
	for (in = reader_slice(&in, reader_u8(&in)); reader_left(&in);) {
		uint8_t bearer = reader_u8(&in);

		if (bearer < ARRAY_SIZE(bearers))
			technology = MAX(technology, bearers[bearer]);
	}
	return technology;
}

static bool read_serving(const struct qmi_message *response, bool data,
			 struct modem_registration *out)
{
	struct reader in = qmi_tlv(response, NAS_TLV_SERVING);
	int detail = qmi_get_u8(response, NAS_TLV_DETAIL, 0);
	uint8_t head[5];

	reader_copy(&in, head, sizeof(head));
	*out = (struct modem_registration){
		.state = (enum modem_registration_state)MIN(head[0], MODEM_REGISTRATION_UNKNOWN),
		.area = MODEM_UNKNOWN,
		.cell = MODEM_UNKNOWN,
	};
	if (head[0] != NAS_STATE_REGISTERED) {
		out->emergency_only = detail == 1 || detail == 3;
	} else if (data && head[2] != NAS_ATTACHED) {
		out->state = MODEM_REGISTRATION_IDLE;
	} else {
		if (qmi_get_u8(response, NAS_TLV_ROAMING, 1) == 0)
			out->state = MODEM_REGISTRATION_ROAMING;
		out->technology = technology_of(head[4] ? reader_u8(&in) : 0);
	}
	return reader_ok(&in);
}

static void got_registration(struct qmi_job *job, const struct qmi_message *response)
{
	struct modem_registration *out = &job->out->registration;
	bool data = job->request->kind == MODEM_GET_DATA_REGISTRATION;
	bool understood = read_serving(response, data, out);
	struct reader cell = qmi_tlv(response, NAS_TLV_CELL);
	struct reader area = qmi_tlv(response, NAS_TLV_TRACKING_AREA);

	if (!reader_ok(&area) || out->technology < MODEM_TECHNOLOGY_LTE)
		area = qmi_tlv(response, NAS_TLV_AREA);
	if (modem_is_registered(out->state)) {
		if (reader_left(&area) >= 2)
			out->area = reader_le16(&area);
		if (reader_left(&cell) >= 4)
			out->cell = reader_le32(&cell);
		if (data)
			out->technology = bearer_of(response, out->technology);
	}
	qmi_finish(job, understood ? MODEM_OK : MODEM_ERROR_BAD_REPLY);
}

/* A network is MCC and MNC as one le32. Its length of MNC is told apart, since 01 is not 001. */
static void format_plmn(char *plmn, uint32_t network, bool three_digits)
{
	text_format(plmn, MODEM_PLMN_SIZE, three_digits ? "%03u%03u" : "%03u%02u", network & 0xFFFF,
		    network >> 16);
}

/* Reads an entry of the form (network, u8) and gives the byte if it is about this network. */
static uint8_t read_about(struct reader *in, uint32_t network)
{
	uint32_t subject = reader_le32(in);
	uint8_t value = reader_u8(in);

	return subject == network ? value : 0;
}

static void read_name(struct reader *in, struct modem_network *network)
{
	qmi_read_text(in, network->long_name, sizeof(network->long_name));
	text_copy(network->short_name, sizeof(network->short_name), network->long_name);
}

static void got_operator(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader in = qmi_tlv(response, NAS_TLV_OPERATOR);
	struct reader digits = qmi_tlv(response, NAS_TLV_OPERATOR_DIGITS);
	struct modem_network *out = &job->out->network;
	struct modem_registration registration;
	uint32_t network = reader_le32(&in);

	if (read_serving(response, false, &registration) &&
	    modem_is_registered(registration.state) && reader_ok(&in)) {
		format_plmn(out->plmn, network, read_about(&digits, network));
		read_name(&in, out);
		out->state = MODEM_NETWORK_CURRENT;
		out->technology = registration.technology;
	}
	qmi_finish(job, MODEM_OK);
}

static void got_networks(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader in = qmi_tlv(response, NAS_TLV_NETWORKS);
	struct reader radios = qmi_tlv(response, NAS_TLV_NETWORK_RADIOS);
	struct reader digits = qmi_tlv(response, NAS_TLV_NETWORK_DIGITS);
	size_t count = reader_le16(&in);

	reader_le16(&radios);
	reader_le16(&digits);
	job->out->networks.count = MIN(count, MODEM_NETWORKS_MAX);
	for (size_t i = 0; i < job->out->networks.count; i++) {
		struct modem_network *out = &job->out->networks.items[i];
		uint32_t network = reader_le32(&in);
		uint8_t status = reader_u8(&in);

		read_name(&in, out);
		format_plmn(out->plmn, network, read_about(&digits, network));
		out->technology = technology_of(read_about(&radios, network));
		out->state = status & NAS_NETWORK_CURRENT     ? MODEM_NETWORK_CURRENT
			     : status & NAS_NETWORK_FORBIDDEN ? MODEM_NETWORK_FORBIDDEN
			     : status & NAS_NETWORK_AVAILABLE ? MODEM_NETWORK_AVAILABLE
							      : MODEM_NETWORK_UNKNOWN;
	}
	qmi_finish(job, !count || reader_ok(&in) ? MODEM_OK : MODEM_ERROR_BAD_REPLY);
}

void qmi_give_way(void *state, bool emergency)
{
	struct qmi_modem *qmi = state;
	struct qmi_job *job;

	list_for_each_safe(job, modem_jobs(qmi->modem), link) {
		uint16_t transaction = job->transaction;

		if (job->channel->service != QMI_NAS || job->message != NAS_SCAN)
			continue;
		qmi_begin(job, NAS_ABORT);
		writer_le16(qmi_put(job, NAS_TLV_TRANSACTION), transaction);
		qmi_notify(job, MODEM_ERROR_CANCELLED);
	}
}

static void select_network(struct qmi_job *job, const struct qmi_message *response)
{
	bool manual = job->request->kind == MODEM_SELECT_NETWORK;
	const char *plmn = job->in->text;

	qmi_begin(job, NAS_REGISTER);
	qmi_put_u8(job, NAS_TLV_ACTION, manual ? ACTION_MANUAL : ACTION_AUTOMATIC);
	if (manual) {
		struct writer *out = qmi_put(job, NAS_TLV_MANUAL);
		unsigned long number = strtoul(plmn, NULL, 10), scale = plmn[5] ? 1000 : 100;

		writer_le16(out, (uint16_t)(number / scale));
		writer_le16(out, (uint16_t)(number % scale));
		writer_u8(out, NAS_RADIO_ANY);
		qmi_put_u8(job, NAS_TLV_MANUAL_DIGITS, scale == 1000);
	}
	qmi_try(job, qmi_changed);
}

static void got_selection(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader in = qmi_tlv(response, NAS_TLV_SELECTION);

	job->out->on = reader_u8(&in);
	qmi_parsed(job, &in);
}

static void got_generations(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader in = qmi_tlv(response, NAS_TLV_MODES);

	job->out->number = reader_le16(&in) >> GENERATIONS_SHIFT & (MODEM_2G | MODEM_3G | MODEM_4G);
	qmi_parsed(job, &in);
}

static void set_generations(struct qmi_job *job, const struct qmi_message *response)
{
	qmi_begin(job, NAS_SET_PREFERENCE);
	writer_le16(qmi_put(job, NAS_TLV_MODES), (uint16_t)(job->in->number << GENERATIONS_SHIFT));
	qmi_try(job, qmi_changed);
}

static struct modem_signal signal_from(int byte)
{
	int dbm = byte - 256;

	return modem_signal_from_dbm(dbm > NO_SIGNAL_DBM ? dbm : 0);
}

static struct modem_signal read_signal(const struct qmi_message *message)
{
	struct reader lte = qmi_tlv(message, NAS_TLV_SIGNAL_LTE);

	if (!reader_ok(&lte))
		return signal_from(qmi_get_u8(message, NAS_TLV_SIGNAL_UMTS,
					      qmi_get_u8(message, NAS_TLV_SIGNAL_GSM, 0)));

	struct modem_signal signal = signal_from(reader_u8(&lte));

	reader_u8(&lte);
	signal.rsrp_dbm = (int16_t)reader_le16(&lte);
	return signal;
}

static void got_strength(struct qmi_job *job, const struct qmi_message *response)
{
	job->out->signal = signal_from(qmi_get_u8(response, NAS_TLV_STRENGTH, 0));
	qmi_finish(job, MODEM_OK);
}

/* Out of coverage the modem refuses, which leaves the signal unknown. */
static void got_signal(struct qmi_job *job, const struct qmi_message *response)
{
	if (job->fault == QMI_FAULT_INVALID_COMMAND || job->fault == QMI_FAULT_NOT_SUPPORTED) {
		qmi_begin(job, NAS_GET_STRENGTH);
		qmi_try(job, got_strength);
		return;
	}
	job->out->signal = read_signal(response);
	qmi_finish(job, MODEM_OK);
}

static void get_signal(struct qmi_job *job, const struct qmi_message *response)
{
	qmi_begin(job, NAS_GET_SIGNAL);
	qmi_try(job, got_signal);
}

static void get_time(struct qmi_job *job, const struct qmi_message *response)
{
	const struct qmi_knowledge *known = &job->qmi->known;

	job->out->time = known->time;
	if (known->time_ns)
		modem_time_add(&job->out->time, (clock_now_ns() - known->time_ns) / NS_PER_S);
	qmi_finish(job, known->time_ns ? MODEM_OK : MODEM_ERROR_NOT_FOUND);
}

static void choose_events(struct qmi_job *job, const struct qmi_message *response)
{
	struct qmi_knowledge *known = &job->qmi->known;

	known->screen_off = job->request && !job->in->on;
	qmi_begin(job, NAS_SUBSCRIBE);
	qmi_put_u8(job, NAS_TLV_WANT_SERVING, true);
	qmi_put_u8(job, NAS_TLV_WANT_TIME, true);
	qmi_put_u8(job, NAS_TLV_WANT_SIGNAL, !known->screen_off);
	qmi_ask(job, qmi_done);
}

/* The modem reports the signal only when it crosses one of these: about a bar each. */
static void subscribe(struct qmi_job *job, const struct qmi_message *response)
{
	static const int8_t thresholds_dbm[] = { -107, -100, -93, -86, -79, -72, -65 };

	qmi_begin(job, NAS_CONFIGURE_SIGNAL);
	qmi_put_u8(job, NAS_TLV_THRESHOLDS, ARRAY_SIZE(thresholds_dbm));
	writer_bytes(&job->builder.out, thresholds_dbm, sizeof(thresholds_dbm));
	qmi_try(job, choose_events);
}

static void serving_changed(struct qmi_channel *channel, const struct qmi_message *message)
{
	struct qmi_knowledge *known = &channel->qmi->known;
	struct reader in = qmi_tlv(message, NAS_TLV_SERVING);
	uint32_t serving = reader_le32(&in) ^ (uint32_t)qmi_get_u8(message, NAS_TLV_ROAMING, 1)
						      << 31;

	if (!known->screen_off || serving != known->serving)
		modem_announce(channel->qmi->modem, MODEM_EVENT_REGISTRATION);
	known->serving = serving;
}

static void signal_changed(struct qmi_channel *channel, const struct qmi_message *message)
{
	modem_emit(channel->qmi->modem,
		   &(struct modem_event){ MODEM_EVENT_SIGNAL, .signal = read_signal(message) });
}

static void time_received(struct qmi_channel *channel, const struct qmi_message *message)
{
	struct reader in = qmi_tlv(message, NAS_TLV_TIME);
	int zone = qmi_get_u8(message, NAS_TLV_ZONE, 0);
	uint8_t bytes[7];

	reader_copy(&in, bytes, sizeof(bytes));

	struct modem_time time = {
		get_le16(bytes),
		bytes[2],
		bytes[3],
		bytes[4],
		bytes[5],
		bytes[6],
		.zone_quarters = zone < 128 ? zone : zone - 256,
		.summer_hours = qmi_get_u8(message, NAS_TLV_SUMMER, 0),
	};

	if (!modem_time_valid(&time))
		return;
	channel->qmi->known.time = time;
	channel->qmi->known.time_ns = clock_now_ns();
	modem_emit(channel->qmi->modem, &(struct modem_event){ MODEM_EVENT_TIME, .time = time });
}

static const struct qmi_operation operations[] = {
	{ MODEM_SET_SCREEN, CHANNEL_NAS, 0, choose_events },
	{ MODEM_GET_REGISTRATION, CHANNEL_NAS, NAS_SERVING, got_registration },
	{ MODEM_GET_DATA_REGISTRATION, CHANNEL_NAS, NAS_SERVING, got_registration },
	{ MODEM_GET_OPERATOR, CHANNEL_NAS, NAS_SERVING, got_operator },
	{ MODEM_SCAN, CHANNEL_NAS, NAS_SCAN, got_networks, QMI_SEARCH_SECONDS },
	{ MODEM_GET_SELECTION, CHANNEL_NAS, NAS_GET_PREFERENCE, got_selection },
	{ MODEM_SELECT_AUTOMATIC, CHANNEL_NAS, 0, select_network, QMI_SEARCH_SECONDS },
	{ MODEM_SELECT_NETWORK, CHANNEL_NAS, 0, select_network, QMI_SEARCH_SECONDS },
	{ MODEM_GET_GENERATIONS, CHANNEL_NAS, NAS_GET_PREFERENCE, got_generations },
	{ MODEM_SET_GENERATIONS, CHANNEL_NAS, 0, set_generations, 30 },
	{ MODEM_GET_SIGNAL, CHANNEL_NAS, 0, get_signal },
	{ MODEM_GET_TIME, CHANNEL_NAS, 0, get_time },
	{ 0 },
};

static const struct qmi_indication indications[] = {
	{ NAS_SERVING, serving_changed },
	{ NAS_SIGNAL, signal_changed },
	{ NAS_TIME, time_received },
	{ 0 },
};

const struct qmi_part qmi_network_part = { QMI_NAS, operations, indications, subscribe };
