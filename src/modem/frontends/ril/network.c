/* Registration, operators and signal. */
#include <inttypes.h>
#include <limits.h>

#include "base/text.h"
#include "modem/frontends/ril/job.h"

#define EMERGENCY_ONLY_OFFSET 10
#define SIGNAL_UNKNOWN 99
#define RSRP_MIN 44
#define RSRP_MAX 140

/* This version of the RIL has no number for 5G. */
static const char *const technologies[] = {
	[MODEM_TECHNOLOGY_UNKNOWN] = "0",    [MODEM_TECHNOLOGY_GSM] = "16",
	[MODEM_TECHNOLOGY_GPRS] = "1",	     [MODEM_TECHNOLOGY_EDGE] = "2",
	[MODEM_TECHNOLOGY_UMTS] = "3",	     [MODEM_TECHNOLOGY_HSDPA] = "9",
	[MODEM_TECHNOLOGY_HSUPA] = "10",     [MODEM_TECHNOLOGY_HSPA] = "11",
	[MODEM_TECHNOLOGY_HSPA_PLUS] = "15", [MODEM_TECHNOLOGY_LTE] = "14",
	[MODEM_TECHNOLOGY_NR] = "14",
};

static const char *const network_states[] = {
	[MODEM_NETWORK_UNKNOWN] = "unknown",
	[MODEM_NETWORK_AVAILABLE] = "available",
	[MODEM_NETWORK_CURRENT] = "current",
	[MODEM_NETWORK_FORBIDDEN] = "forbidden",
};

/* Narrowest first: a modem's setting is reported as the first type that covers it. */
static const struct {
	int type, generations;
} network_types[] = {
	{ 1, MODEM_2G },
	{ 2, MODEM_3G },
	{ 11, MODEM_4G },
	{ 0, MODEM_2G | MODEM_3G },
	{ 3, MODEM_2G | MODEM_3G },
	{ 7, MODEM_2G | MODEM_3G },
	{ 12, MODEM_3G | MODEM_4G },
	{ 9, MODEM_2G | MODEM_3G | MODEM_4G },
	{ 10, MODEM_2G | MODEM_3G | MODEM_4G },
};

/* No string is NULL, because oFono stops reading at the first that is. */
static void finish_registration(struct ril_job *job, const union modem_result *out)
{
	const struct modem_registration *registration = &out->registration;
	bool is_voice = job->request.kind == MODEM_GET_REGISTRATION;
	bool registered = registration->state == MODEM_REGISTRATION_HOME ||
			  registration->state == MODEM_REGISTRATION_ROAMING;
	bool emergency_only = is_voice && !registered && registration->emergency_only;
	char state[12], area[20] = "", cell[20] = "", data_calls[12];
	const char *strings[] = {
		state, area, cell, technologies[registration->technology], "0", data_calls,
	};

	text_format(state, sizeof(state), "%d",
		    (int)registration->state + (emergency_only ? EMERGENCY_ONLY_OFFSET : 0));
	if (registration->area >= 0)
		text_format(area, sizeof(area), "%04" PRIx64, (uint64_t)registration->area);
	if (registration->cell >= 0)
		text_format(cell, sizeof(cell), "%08" PRIx64, (uint64_t)registration->cell);
	text_format(data_calls, sizeof(data_calls), "%d", MODEM_DATA_CALLS_MAX);
	job_reply(job, strings, (is_voice ? 4 : ARRAY_SIZE(strings)) * sizeof(*strings));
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

struct ril_signal signal_for_ril(const struct modem_signal *signal)
{
	bool is_lte = signal->rsrp_dbm != 0;

	return (struct ril_signal){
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
	};
}

static void finish_signal(struct ril_job *job, const union modem_result *out)
{
	struct ril_signal signal = signal_for_ril(&out->signal);

	job_reply(job, &signal, sizeof(signal));
}

static int prepare_network_type(struct ril_job *job, const struct arguments *arguments)
{
	int type;

	if (!arguments_int(arguments, 0, &type))
		return RIL_GENERIC_FAILURE;
	for (size_t i = 0; i < ARRAY_SIZE(network_types); i++) {
		if (network_types[i].type == type) {
			job->request.in.number = network_types[i].generations;
			return JOB_SUBMIT;
		}
	}
	return RIL_MODE_NOT_SUPPORTED;
}

static void finish_network_type(struct ril_job *job, const union modem_result *out)
{
	size_t i = 0;

	while (i < ARRAY_SIZE(network_types) - 1 && (out->number & ~network_types[i].generations))
		i++;
	job_reply(job, &network_types[i].type, sizeof(int));
}

const struct ril_handler network_handlers[] = {
	{ RIL_SIGNAL_STRENGTH, MODEM_GET_SIGNAL, NULL, finish_signal },
	{ RIL_VOICE_REGISTRATION_STATE, MODEM_GET_REGISTRATION, NULL, finish_registration },
	{ RIL_DATA_REGISTRATION_STATE, MODEM_GET_DATA_REGISTRATION, NULL, finish_registration },
	{ RIL_OPERATOR, MODEM_GET_OPERATOR, NULL, finish_operator },
	{ RIL_QUERY_AVAILABLE_NETWORKS, MODEM_SCAN, NULL, finish_scan },
	{ RIL_QUERY_NETWORK_SELECTION_MODE, MODEM_GET_SELECTION, NULL, finish_flag },
	{ RIL_SET_NETWORK_SELECTION_AUTOMATIC, MODEM_SELECT_AUTOMATIC },
	{ RIL_SET_NETWORK_SELECTION_MANUAL, MODEM_SELECT_NETWORK, prepare_text },
	{ RIL_SET_PREFERRED_NETWORK_TYPE, MODEM_SET_GENERATIONS, prepare_network_type },
	{ RIL_GET_PREFERRED_NETWORK_TYPE, MODEM_GET_GENERATIONS, NULL, finish_network_type },
	{ 0 },
};
