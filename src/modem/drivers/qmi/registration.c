/* NAS: registration, and the operator with its name. */
#include <ctype.h>
#include <stdlib.h>

#include "base/text.h"
#include "base/utf8.h"
#include "modem/codec/alphabet.h"
#include "modem/core/values.h"
#include "modem/drivers/qmi/qmi.h"

#define SERVICE_FULL 2
#define CODING_UCS2 1
#define CODING_UNICODE 4

enum modem_technology qmi_technology(uint8_t radio)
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
		out->packet_only = !data && head[1] == NAS_DETACHED && head[2] == NAS_ATTACHED;
		out->technology = qmi_technology(head[4] ? reader_u8(&in) : 0);
	}
	return reader_ok(&in);
}

/* A value of the system information, which has a byte before it that says whether it is valid. */
static struct reader next_value(struct reader *in, size_t size)
{
	bool valid = reader_u8(in);
	struct reader value = reader_slice(in, size);

	if (!valid)
		reader_fail(&value);
	return value;
}

/* On stand-alone 5G the serving system may say "not registered", and has no room for the area. */
static bool read_5g(const struct qmi_message *response, struct modem_registration *out, char *plmn)
{
	struct reader in = qmi_tlv(response, NAS_TLV_NR_SYSTEM),
		      area = qmi_tlv(response, NAS_TLV_NR_AREA), value;
	const uint8_t *bytes = reader_bytes(&area, 3);

	if (qmi_get_u8(response, NAS_TLV_NR_SERVICE, 0) != SERVICE_FULL)
		return false;
	reader_bytes(&in, 4);
	value = next_value(&in, 1);
	if (reader_ok(&value) || !modem_is_registered(out->state))
		out->state =
			reader_u8(&value) ? MODEM_REGISTRATION_ROAMING : MODEM_REGISTRATION_HOME;
	out->technology = MODEM_TECHNOLOGY_NR;
	out->emergency_only = false;
	if (bytes)
		out->area = bytes[0] << 16 | get_be16(bytes + 1);
	reader_bytes(&in, 5);
	value = next_value(&in, 4);
	if (reader_ok(&value) && out->cell == MODEM_UNKNOWN)
		out->cell = reader_le32(&value);
	reader_bytes(&in, 3);
	value = next_value(&in, MODEM_PLMN_SIZE - 1);
	for (size_t i = 0; i < value.left && isdigit(value.at[i]); i++)
		plmn[i] = (char)value.at[i];
	return true;
}

static void ask_about_5g(struct qmi_job *job, qmi_step step)
{
	if (job->qmi->known.lacks_system_info) {
		qmi_finish(job, MODEM_OK);
		return;
	}
	job->has_outcome = true;
	qmi_begin(job, NAS_GET_SYSTEM);
	qmi_try(job, step);
}

static void got_5g(struct qmi_job *job, const struct qmi_message *response)
{
	char plmn[MODEM_PLMN_SIZE] = "";

	job->qmi->known.lacks_system_info = job->fault == QMI_FAULT_INVALID_COMMAND;
	if (read_5g(response, &job->out->registration, plmn))
		job->out->registration.packet_only = job->request->kind == MODEM_GET_REGISTRATION;
	qmi_finish(job, MODEM_OK);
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
	if (understood && (!out->technology || out->technology == MODEM_TECHNOLOGY_NR))
		ask_about_5g(job, got_5g);
	else
		qmi_finish(job, understood ? MODEM_OK : MODEM_ERROR_BAD_REPLY);
}

void qmi_format_plmn(char *plmn, uint32_t network, bool three_digits)
{
	text_format(plmn, MODEM_PLMN_SIZE, three_digits ? "%03u%03u" : "%03u%02u", network & 0xFFFF,
		    network >> 16);
}

uint8_t qmi_read_about(struct reader *in, uint32_t network)
{
	uint32_t subject = reader_le32(in);
	uint8_t value = reader_u8(in);

	return subject == network ? value : 0;
}

static bool is_printable(const char *text)
{
	for (const char *at = text; *at; at++) {
		if ((uint8_t)*at < ' ' || *at == 0x7F)
			return false;
	}
	return utf8_valid(text);
}

/* Any bytes unpack to some characters, but other text seldom unpacks to those of a name. */
static bool unpack_name(struct reader name, char out[static MODEM_NAME_SIZE])
{
	uint8_t septets[UINT8_MAX * 8 / 7];
	size_t count = name.left * 8 / 7, plain = 0;

	gsm7_unpack(name.at, 0, count, septets);
	while (count && (!septets[count - 1] || septets[count - 1] == '\r'))
		count--;
	for (size_t i = 0; i < count; i++)
		plain += isalnum(septets[i]) || (septets[i] && strchr(" &+-.!", septets[i]));
	gsm7_to_text(septets, count, out, MODEM_NAME_SIZE);
	return count && plain * 5 >= count * 4 && is_printable(out);
}

/* Packed text has the top bit in half of its bytes, and the others are seldom all letters. */
static bool looks_latin1(const char *text)
{
	size_t accented = 0, length = strlen(text);

	for (const char *at = text; *at; at++) {
		if ((uint8_t)*at >= 0xC0)
			accented++;
		else if (!isalnum((uint8_t)*at) && !strchr(" &+-.", *at))
			return false;
	}
	return accented && accented * 4 <= length;
}

static void name_from_ucs2(struct reader name, char out[static MODEM_NAME_SIZE])
{
	uint8_t units[UINT8_MAX];
	size_t length = 0;

	for (; reader_left(&name) >= 2; length += 2)
		put_be16(units + length, reader_le16(&name));
	ucs2_to_text(units, length, out, MODEM_NAME_SIZE);
}

static void decode_name(struct reader name, bool says_ucs2, char out[static MODEM_NAME_SIZE])
{
	char text[UINT8_MAX + 1] = "";
	size_t length = name.left;

	while (length && !name.at[length - 1])
		length--;
	if (length)
		memcpy(text, name.at, length);

	bool plain = strlen(text) == length && is_printable(text);

	if (length && name.left % 2 == 0 && !plain &&
	    (says_ucs2 || (length > 2 && !name.at[1] && !name.at[3])))
		name_from_ucs2(name, out);
	else if (plain || (strlen(text) == length && looks_latin1(text)) || !unpack_name(name, out))
		modem_text_from_bytes(out, MODEM_NAME_SIZE, text, length);
	utf8_make_printable(out, "");
}

void qmi_read_name(struct reader *in, char out[static MODEM_NAME_SIZE])
{
	decode_name(reader_slice(in, reader_u8(in)), false, out);
}

static void read_coded_name(struct reader *in, size_t skipped, char out[static MODEM_NAME_SIZE])
{
	uint8_t coding = reader_u8(in);

	reader_bytes(in, skipped);
	decode_name(reader_slice(in, reader_u8(in)),
		    coding == CODING_UCS2 || coding == CODING_UNICODE, out);
}

static void got_names(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader in = qmi_tlv(response, NAS_TLV_NAMES);
	struct modem_network *out = &job->out->network;
	char provider[MODEM_NAME_SIZE];

	read_coded_name(&in, 0, provider);
	read_coded_name(&in, 2, out->short_name);
	read_coded_name(&in, 2, out->long_name);
	if (!out->long_name[0])
		text_copy(out->long_name, MODEM_NAME_SIZE,
			  out->short_name[0] ? out->short_name : provider);
	if (!out->short_name[0])
		text_copy(out->short_name, MODEM_NAME_SIZE, out->long_name);
	qmi_finish(job, MODEM_OK);
}

static void finish_operator(struct qmi_job *job, enum modem_technology technology)
{
	struct modem_network *out = &job->out->network;
	unsigned long number = strtoul(out->plmn, NULL, 10), scale = out->plmn[5] ? 1000 : 100;

	out->state = MODEM_NETWORK_CURRENT;
	out->technology = technology;
	text_copy(out->short_name, sizeof(out->short_name), out->long_name);
	if (out->long_name[0]) {
		qmi_finish(job, MODEM_OK);
		return;
	}
	job->has_outcome = true;
	qmi_begin(job, NAS_GET_NAME);
	writer_le32(qmi_put(job, NAS_TLV_NAMED_NETWORK),
		    (uint32_t)(number / scale | number % scale << 16));
	qmi_put_u8(job, NAS_TLV_NAMED_DIGITS, scale == 1000);
	qmi_ask(job, got_names);
}

static void got_5g_operator(struct qmi_job *job, const struct qmi_message *response)
{
	struct modem_registration registration = { 0 };

	if (read_5g(response, &registration, job->out->network.plmn) && job->out->network.plmn[0])
		finish_operator(job, registration.technology);
	else
		qmi_finish(job, MODEM_OK);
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
		qmi_format_plmn(out->plmn, network, qmi_read_about(&digits, network));
		qmi_read_name(&in, out->long_name);
		finish_operator(job, registration.technology);
	} else {
		ask_about_5g(job, got_5g_operator);
	}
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

static void system_changed(struct qmi_channel *channel, const struct qmi_message *message)
{
	int service = qmi_get_u8(message, NAS_TLV_NR_SERVICE_NOW, 0);

	if (service != channel->qmi->known.nr_service)
		modem_announce(channel->qmi->modem, MODEM_EVENT_REGISTRATION);
	channel->qmi->known.nr_service = service;
}

static const struct qmi_operation operations[] = {
	{ MODEM_GET_REGISTRATION, CHANNEL_NAS, NAS_SERVING, got_registration },
	{ MODEM_GET_DATA_REGISTRATION, CHANNEL_NAS, NAS_SERVING, got_registration },
	{ MODEM_GET_OPERATOR, CHANNEL_NAS, NAS_SERVING, got_operator },
	{ 0 },
};

static const struct qmi_indication indications[] = {
	{ NAS_SERVING, serving_changed },
	{ NAS_SYSTEM, system_changed },
	{ 0 },
};

const struct qmi_part qmi_registration_part = { QMI_NAS, operations, indications };
