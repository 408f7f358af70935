/* NAS: the choice of network, signal and time. */
#include <stdlib.h>

#include "base/text.h"
#include "modem/core/values.h"
#include "modem/drivers/qmi/qmi.h"

#define ACTION_AUTOMATIC 1
#define ACTION_MANUAL 2
#define MODE_NR 0x40
#define NO_SIGNAL_DBM (-125)

static void read_name(struct reader *in, struct modem_network *network)
{
	qmi_read_name(in, network->long_name);
	text_copy(network->short_name, sizeof(network->short_name), network->long_name);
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
		qmi_format_plmn(out->plmn, network, qmi_read_about(&digits, network));
		out->technology = qmi_technology(qmi_read_about(&radios, network));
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

/* The bit of each generation that clients know, and those of its kin that they cannot name. */
static const struct {
	enum modem_generation generation;
	uint16_t mode, kin;
} modes[] = {
	{ MODEM_2G, 0x04, 0x01 },
	{ MODEM_3G, 0x08, 0x22 },
	{ MODEM_4G, 0x10, 0xFF80 },
	{ MODEM_5G, MODE_NR },
};

static int generations_of(uint16_t mask)
{
	int generations = 0;

	for (size_t i = 0; i < ARRAY_SIZE(modes); i++)
		generations |= mask & modes[i].mode ? (int)modes[i].generation : 0;
	return generations;
}

static void got_generations(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader in = qmi_tlv(response, NAS_TLV_MODES);

	job->out->number = generations_of(reader_le16(&in));
	qmi_parsed(job, &in);
}

static void put_modes(struct qmi_job *job, qmi_step step)
{
	qmi_begin(job, NAS_SET_PREFERENCE);
	writer_le16(qmi_put(job, NAS_TLV_MODES), (uint16_t)job->value);
	qmi_try(job, step);
}

/* "All up to 5G" is also right for a modem that has none. */
static void modes_set(struct qmi_job *job, const struct qmi_message *response)
{
	if (job->fault && job->fault != QMI_FAULT_NO_EFFECT && job->value & MODE_NR &&
	    job->value != MODE_NR) {
		job->value &= ~MODE_NR;
		put_modes(job, qmi_changed);
	} else {
		qmi_changed(job, response);
	}
}

/* What no client can name follows its generation: off with it, and back on with it. */
static void change_modes(struct qmi_job *job, const struct qmi_message *response)
{
	struct qmi_knowledge *known = &job->qmi->known;
	struct reader in = qmi_tlv(response, NAS_TLV_MODES);
	uint16_t current = reader_le16(&in) | known->dropped_modes;
	int asked = job->in->number,
	    wanted = modem_generations_wanted(asked, generations_of(current));

	for (size_t i = 0; i < ARRAY_SIZE(modes); i++) {
		if (wanted & (int)modes[i].generation)
			job->value |= modes[i].mode | (current & modes[i].kin);
	}
	known->dropped_modes =
		(uint16_t)(current & ~job->value & ~(asked & MODEM_NO_5G ? MODE_NR : 0));
	put_modes(job, modes_set);
}

static void set_generations(struct qmi_job *job, const struct qmi_message *response)
{
	qmi_begin(job, NAS_GET_PREFERENCE);
	qmi_try(job, change_modes);
}

static struct modem_signal signal_from(int byte)
{
	int dbm = byte - 256;

	return modem_signal_from_dbm(dbm > NO_SIGNAL_DBM ? dbm : 0);
}

static struct modem_signal read_signal(const struct qmi_message *message)
{
	struct reader lte = qmi_tlv(message, NAS_TLV_SIGNAL_LTE),
		      nr = qmi_tlv(message, NAS_TLV_SIGNAL_NR);
	int nr_dbm = (int16_t)reader_le16(&nr);

	/* Stand-alone 5G has only the RSRP, so the bars follow that. */
	if (!reader_ok(&lte) && nr_dbm < 0 && nr_dbm != INT16_MIN) {
		struct modem_signal signal = modem_signal_from_dbm(nr_dbm);

		signal.rsrp_dbm = nr_dbm;
		return signal;
	}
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
	qmi_put_u8(job, NAS_TLV_WANT_SYSTEM, !known->screen_off);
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
	{ NAS_SIGNAL, signal_changed },
	{ NAS_TIME, time_received },
	{ 0 },
};

const struct qmi_part qmi_network_part = { QMI_NAS, operations, indications, subscribe };
