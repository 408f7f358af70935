/* Registration, operators and signal. */
#include <inttypes.h>
#include <limits.h>
#include <string.h>

#include "base/text.h"
#include "modem/frontends/ril/job.h"

#define EMERGENCY_ONLY_OFFSET 10
#define MCC_DIGITS 3
#define SIGNAL_UNKNOWN 99
#define RSRP_MIN 44
#define RSRP_MAX 140

/* Places in the lists of strings. Those in between are for CDMA, or unknown to the model. */
enum {
	AT_STATE,
	AT_AREA,
	AT_CELL,
	AT_TECHNOLOGY,
	AT_DATA_DENIAL,
	AT_DATA_CALLS,
	AT_DATA_LTE_AREA,
	AT_DATA_LTE_CELL = 8,
	AT_DATA_NETWORK = 11, /* MCC, MNC and both together */
	AT_VOICE_NETWORK = 15,
	REGISTRATION_STRINGS_MAX = 18
};

static const enum ril_technology technologies[] = {
	[MODEM_TECHNOLOGY_UNKNOWN] = RIL_TECHNOLOGY_UNKNOWN,
	[MODEM_TECHNOLOGY_GSM] = RIL_TECHNOLOGY_GSM,
	[MODEM_TECHNOLOGY_GPRS] = RIL_TECHNOLOGY_GPRS,
	[MODEM_TECHNOLOGY_EDGE] = RIL_TECHNOLOGY_EDGE,
	[MODEM_TECHNOLOGY_UMTS] = RIL_TECHNOLOGY_UMTS,
	[MODEM_TECHNOLOGY_HSDPA] = RIL_TECHNOLOGY_HSDPA,
	[MODEM_TECHNOLOGY_HSUPA] = RIL_TECHNOLOGY_HSUPA,
	[MODEM_TECHNOLOGY_HSPA] = RIL_TECHNOLOGY_HSPA,
	[MODEM_TECHNOLOGY_HSPA_PLUS] = RIL_TECHNOLOGY_HSPA_PLUS,
	[MODEM_TECHNOLOGY_LTE] = RIL_TECHNOLOGY_LTE,
	[MODEM_TECHNOLOGY_NR] = RIL_TECHNOLOGY_NR,
};

static const char *const network_states[] = {
	[MODEM_NETWORK_UNKNOWN] = "unknown",
	[MODEM_NETWORK_AVAILABLE] = "available",
	[MODEM_NETWORK_CURRENT] = "current",
	[MODEM_NETWORK_FORBIDDEN] = "forbidden",
};

static int technology_for_ril(const struct ril_job *job, enum modem_technology technology)
{
	if (technology == MODEM_TECHNOLOGY_NR && !job->library->dialect->names_5g)
		return RIL_TECHNOLOGY_LTE;
	return (int)technologies[technology];
}

static bool is_registered(const struct modem_registration *registration)
{
	return registration->state == MODEM_REGISTRATION_HOME ||
	       registration->state == MODEM_REGISTRATION_ROAMING;
}

struct string_list {
	const char *strings[REGISTRATION_STRINGS_MAX];
	char texts[REGISTRATION_STRINGS_MAX][sizeof("-9223372036854775808")];
};

#define LIST_SET(list, place, ...)                                                 \
	(text_format((list)->texts[place], sizeof((list)->texts[0]), __VA_ARGS__), \
	 (list)->strings[place] = (list)->texts[place])

static void list_data_fields(struct string_list *list,
			     const struct modem_registration *registration)
{
	LIST_SET(list, AT_DATA_DENIAL, "0");
	LIST_SET(list, AT_DATA_CALLS, "%d", MODEM_DATA_CALLS_MAX);
	if (registration->technology != MODEM_TECHNOLOGY_LTE)
		return;
	if (registration->area >= 0)
		LIST_SET(list, AT_DATA_LTE_AREA, "%" PRId64, registration->area);
	if (registration->cell >= 0)
		LIST_SET(list, AT_DATA_LTE_CELL, "%" PRId64, registration->cell);
}

static bool is_for_voice(const struct ril_job *job)
{
	return job->handler->kind == MODEM_GET_REGISTRATION;
}

static size_t registration_strings(const struct ril_job *job)
{
	const struct ril_dialect *dialect = job->library->dialect;

	return is_for_voice(job) ? dialect->voice_strings : dialect->data_strings;
}

static size_t network_place(const struct ril_job *job)
{
	return is_for_voice(job) ? AT_VOICE_NETWORK : AT_DATA_NETWORK;
}

static void reply_with_registration(struct ril_job *job, const char *plmn)
{
	const struct modem_registration *registration = &job->kept.registration;
	bool emergency_only =
		is_for_voice(job) && !is_registered(registration) && registration->emergency_only;
	struct string_list list;

	for (size_t i = 0; i < REGISTRATION_STRINGS_MAX; i++)
		list.strings[i] = job->library->dialect->unknown_string;
	LIST_SET(&list, AT_STATE, "%d",
		 (int)registration->state + (emergency_only ? EMERGENCY_ONLY_OFFSET : 0));
	LIST_SET(&list, AT_TECHNOLOGY, "%d", technology_for_ril(job, registration->technology));
	if (registration->area >= 0)
		LIST_SET(&list, AT_AREA, "%04" PRIx64, (uint64_t)registration->area);
	if (registration->cell >= 0)
		LIST_SET(&list, AT_CELL, "%08" PRIx64, (uint64_t)registration->cell);
	if (!is_for_voice(job))
		list_data_fields(&list, registration);
	if (strlen(plmn) > MCC_DIGITS) {
		LIST_SET(&list, network_place(job), "%.*s", MCC_DIGITS, plmn);
		list.strings[network_place(job) + 1] = plmn + MCC_DIGITS;
		list.strings[network_place(job) + 2] = plmn;
	}
	job_reply(job, list.strings, registration_strings(job) * sizeof(*list.strings));
}

/* A phone is in service also if the modem does not name the network. */
static void got_network(struct ril_job *job, const union modem_result *out)
{
	const char *plmn = job->request.error ? "" : out->network.plmn;

	job->request.error = MODEM_OK;
	reply_with_registration(job, plmn);
}

static void finish_registration(struct ril_job *job, const union modem_result *out)
{
	job->kept.registration = out->registration;
	if (is_registered(&out->registration) && registration_strings(job) > network_place(job))
		job_continue(job, MODEM_GET_OPERATOR, got_network);
	else
		reply_with_registration(job, "");
}

static void finish_technology(struct ril_job *job, const union modem_result *out)
{
	job_reply(job, &(int){ technology_for_ril(job, out->registration.technology) },
		  sizeof(int));
}

/* A client shows nothing for a network without a name, so one name stands in for another. */
static void name_network(const struct modem_network *network, const char *strings[static 3])
{
	const char *long_name = null_if_empty(network->long_name);
	const char *short_name = null_if_empty(network->short_name);

	strings[2] = null_if_empty(network->plmn);
	strings[0] = long_name ? long_name : short_name ? short_name : strings[2];
	strings[1] = short_name ? short_name : strings[0];
}

static void finish_operator(struct ril_job *job, const union modem_result *out)
{
	const char *strings[3];

	name_network(&out->network, strings);
	job_reply(job, strings, sizeof(strings));
}

static void finish_scan(struct ril_job *job, const union modem_result *out)
{
	const char *strings[MODEM_NETWORKS_MAX][4];
	size_t count = 0;

	for (size_t i = 0; i < out->networks.count; i++) {
		const struct modem_network *network = &out->networks.items[i];

		name_network(network, strings[count]);
		strings[count][3] = network_states[network->state];
		count += *network->plmn != '\0';
	}
	job_reply(job, strings, count * sizeof(*strings));
}

struct ril_wide_signal signal_for_ril(const struct modem_signal *signal)
{
	bool is_lte = signal->rsrp_dbm != 0;

	return (struct ril_wide_signal){
		.base = {
			.rssi = signal->rssi,
			.bit_error_rate = signal->ber,
			.cdma_dbm = -1,
			.cdma_ecio = -1,
			.evdo_dbm = -1,
			.evdo_ecio = -1,
			.evdo_snr = -1,
			.lte_strength = is_lte ? signal->rssi : SIGNAL_UNKNOWN,
			.lte_rsrp = is_lte ? -CLAMP(signal->rsrp_dbm, -RSRP_MAX, -RSRP_MIN) : INT_MAX,
			.lte_rsrq = INT_MAX,
			.lte_snr = INT_MAX,
			.lte_cqi = INT_MAX,
		},
		.lte_timing_advance = INT_MAX,
		.tdscdma_rscp = INT_MAX,
		.umts_strength = SIGNAL_UNKNOWN,
		.umts_bit_error_rate = SIGNAL_UNKNOWN,
		.nr_rsrp = INT_MAX,
		.nr_rsrq = INT_MAX,
		.nr_sinr = INT_MAX,
		.nr_csi_rsrp = INT_MAX,
		.nr_csi_rsrq = INT_MAX,
		.nr_csi_sinr = INT_MAX,
	};
}

static void finish_signal(struct ril_job *job, const union modem_result *out)
{
	struct ril_wide_signal signal = signal_for_ril(&out->signal);

	job_reply(job, &signal, job->library->dialect->signal_size);
}

/* A string comes with the length of a pointer, which tells it from Cuttlefish's structure. */
static int prepare_manual(struct ril_job *job, const struct arguments *arguments)
{
	const struct ril_manual_network *network = arguments->data;

	if (job->library->dialect->selects_by_structure && arguments->length == sizeof(*network))
		return submit_if(COPY_TEXT(job->request.in.text, network->plmn));
	return prepare_text(job, arguments);
}

const struct ril_handler network_handlers[] = {
	{ RIL_SIGNAL_STRENGTH, MODEM_GET_SIGNAL, NULL, finish_signal, FAILURE_PADDED },
	{ RIL_VOICE_REGISTRATION_STATE, MODEM_GET_REGISTRATION, NULL, finish_registration,
	  FAILURE_PADDED },
	{ RIL_DATA_REGISTRATION_STATE, MODEM_GET_DATA_REGISTRATION, NULL, finish_registration,
	  FAILURE_PADDED },
	{ RIL_VOICE_RADIO_TECH, MODEM_GET_REGISTRATION, NULL, finish_technology },
	{ RIL_OPERATOR, MODEM_GET_OPERATOR, NULL, finish_operator },
	{ RIL_QUERY_AVAILABLE_NETWORKS, MODEM_SCAN, NULL, finish_scan },
	{ RIL_QUERY_NETWORK_SELECTION_MODE, MODEM_GET_SELECTION, NULL, finish_flag },
	{ RIL_SET_NETWORK_SELECTION_AUTOMATIC, MODEM_SELECT_AUTOMATIC },
	{ RIL_SET_NETWORK_SELECTION_MANUAL, MODEM_SELECT_NETWORK, prepare_manual },
	{ 0 },
};
