/* Which generations the modem may use: as one of Android's numbered types, or as a bitmap. */
#include "modem/frontends/ril/job.h"

#define TECHNOLOGY(name) (1 << RIL_TECHNOLOGY_##name)

/*
 * A modem's setting is reported as the first type that covers it, so the narrowest come first.
 * Behind those are the types that add CDMA or TD-SCDMA, which the model leaves to the modem.
 */
static const struct {
	int type, generations;
} types[] = {
	{ 1, MODEM_2G },
	{ 2, MODEM_3G },
	{ 11, MODEM_4G },
	{ 0, MODEM_2G | MODEM_3G },
	{ 12, MODEM_3G | MODEM_4G },
	{ 9, MODEM_2G | MODEM_3G | MODEM_4G },
	{ 23, MODEM_5G },
	{ 24, MODEM_4G | MODEM_5G },
	{ 28, MODEM_3G | MODEM_4G | MODEM_5G },
	{ 26, MODEM_2G | MODEM_3G | MODEM_4G | MODEM_5G },

	{ 3, MODEM_2G | MODEM_3G },
	{ 7, MODEM_2G | MODEM_3G },
	{ 8, MODEM_4G },
	{ 10, MODEM_2G | MODEM_3G | MODEM_4G },
	{ 14, MODEM_3G },
	{ 15, MODEM_4G },
	{ 16, MODEM_2G },
	{ 17, MODEM_2G | MODEM_4G },
	{ 18, MODEM_2G | MODEM_3G },
	{ 19, MODEM_3G | MODEM_4G },
	{ 20, MODEM_2G | MODEM_3G | MODEM_4G },
	{ 21, MODEM_2G | MODEM_3G },
	{ 22, MODEM_2G | MODEM_3G | MODEM_4G },
	{ 25, MODEM_4G | MODEM_5G },
	{ 27, MODEM_2G | MODEM_3G | MODEM_4G | MODEM_5G },
	{ 29, MODEM_4G | MODEM_5G },
	{ 30, MODEM_2G | MODEM_4G | MODEM_5G },
	{ 31, MODEM_3G | MODEM_4G | MODEM_5G },
	{ 32, MODEM_2G | MODEM_3G | MODEM_4G | MODEM_5G },
	{ 33, MODEM_2G | MODEM_3G | MODEM_4G | MODEM_5G },
};

static const struct {
	int generation, bits;
} families[] = {
	{ MODEM_2G, TECHNOLOGY(GSM) | TECHNOLOGY(GPRS) | TECHNOLOGY(EDGE) },
	{ MODEM_3G, TECHNOLOGY(UMTS) | TECHNOLOGY(HSDPA) | TECHNOLOGY(HSUPA) | TECHNOLOGY(HSPA) |
			    TECHNOLOGY(HSPA_PLUS) },
	{ MODEM_4G, TECHNOLOGY(LTE) | TECHNOLOGY(LTE_AGGREGATED) },
	{ MODEM_5G, TECHNOLOGY(NR) },
};

/* Only a client that can name 5G means something by leaving it out. */
static int choose(struct ril_job *job, int generations)
{
	bool without_5g = job->library->dialect->names_5g && !(generations & MODEM_5G);

	job->request.in.number = generations | (without_5g ? MODEM_NO_5G : 0);
	return generations ? JOB_SUBMIT : RIL_MODE_NOT_SUPPORTED;
}

static int prepare_type(struct ril_job *job, const struct arguments *arguments)
{
	int type;

	if (!arguments_int(arguments, 0, &type))
		return RIL_GENERIC_FAILURE;
	for (size_t i = 0; i < ARRAY_SIZE(types); i++)
		if (types[i].type == type)
			return choose(job, types[i].generations);
	return RIL_MODE_NOT_SUPPORTED;
}

static void finish_type(struct ril_job *job, const union modem_result *out)
{
	int newest = job->library->dialect->names_5g ? MODEM_5G : 0;
	int named = out->number & (MODEM_2G | MODEM_3G | MODEM_4G | newest);
	size_t i = 0;

	while (named & ~types[i].generations)
		i++;
	job_reply(job, &types[i].type, sizeof(int));
}

static int prepare_bitmap(struct ril_job *job, const struct arguments *arguments)
{
	int bitmap, generations = 0;

	if (!arguments_int(arguments, 0, &bitmap))
		return RIL_GENERIC_FAILURE;
	for (size_t i = 0; i < ARRAY_SIZE(families); i++)
		if (bitmap & families[i].bits)
			generations |= families[i].generation;
	return choose(job, generations);
}

static void finish_bitmap(struct ril_job *job, const union modem_result *out)
{
	int bitmap = 0;

	for (size_t i = 0; i < ARRAY_SIZE(families); i++)
		if (out->number & families[i].generation)
			bitmap |= families[i].bits;
	job_reply(job, &bitmap, sizeof(bitmap));
}

const struct ril_handler network_type_handlers[] = {
	{ RIL_SET_PREFERRED_NETWORK_TYPE, MODEM_SET_GENERATIONS, prepare_type },
	{ RIL_GET_PREFERRED_NETWORK_TYPE, MODEM_GET_GENERATIONS, NULL, finish_type },
	{ RIL_SET_PREFERRED_NETWORK_TYPE_BITMAP, MODEM_SET_GENERATIONS, prepare_bitmap },
	{ RIL_GET_PREFERRED_NETWORK_TYPE_BITMAP, MODEM_GET_GENERATIONS, NULL, finish_bitmap },
	{ RIL_SET_ALLOWED_NETWORK_TYPES_BITMAP, MODEM_SET_GENERATIONS, prepare_bitmap },
	{ RIL_GET_ALLOWED_NETWORK_TYPES_BITMAP, MODEM_GET_GENERATIONS, NULL, finish_bitmap },
	{ 0 },
};
