/* Requests about cell broadcast. The client sets the list and the switch apart; the modem at once.
 */
#include "modem/core/values.h"
#include "modem/frontends/ril/job.h"

#define ACTIVATION_ON 0

static void put_wanted(struct ril_job *job)
{
	const struct library *library = job->library;
	struct modem_broadcasts *wanted = &job->request.in.broadcasts;

	wanted->on = library->broadcasts.on;
	for (size_t i = 0; i < library->broadcasts.count; i++) {
		const struct ril_broadcast_range *range = &library->broadcasts.ranges[i];

		if (range->selected)
			wanted->ranges[wanted->count++] =
				(struct modem_broadcast_range){ (uint16_t)range->first,
								(uint16_t)range->last };
	}
	if (library->dialect->adds_warnings || !library->broadcasts.configured)
		modem_broadcasts_add_warnings(wanted);
}

/* Codings are not passed on: a warning must come in whichever language it has. */
static int prepare_ranges(struct ril_job *job, const struct arguments *arguments)
{
	const struct ril_broadcast_range *const *ranges = arguments->data;
	size_t count = arguments->length / sizeof(void *);
	struct library *library = job->library;

	if (count > ARRAY_SIZE(library->broadcasts.ranges))
		return RIL_GENERIC_FAILURE;
	for (size_t i = 0; i < count; i++) {
		if (!ranges[i] || ranges[i]->first < 0 || ranges[i]->first > ranges[i]->last ||
		    ranges[i]->last > UINT16_MAX)
			return RIL_GENERIC_FAILURE;
	}
	for (size_t i = 0; i < count; i++)
		library->broadcasts.ranges[i] = *ranges[i];
	library->broadcasts.count = count;
	library->broadcasts.configured = true;
	library->broadcasts.on |= library->dialect->adds_warnings;
	put_wanted(job);
	return JOB_SUBMIT;
}

static int prepare_activation(struct ril_job *job, const struct arguments *arguments)
{
	int value;

	if (!arguments_int(arguments, 0, &value))
		return RIL_GENERIC_FAILURE;
	job->library->broadcasts.on = value == ACTIVATION_ON;
	put_wanted(job);
	return JOB_SUBMIT;
}

/* oFono offers no broadcasts unless this succeeds. */
static int answer_ranges(struct ril_job *job, const struct arguments *arguments)
{
	const struct library *library = job->library;
	const void *ranges[ARRAY_SIZE(library->broadcasts.ranges)];

	for (size_t i = 0; i < library->broadcasts.count; i++)
		ranges[i] = &library->broadcasts.ranges[i];
	return job_answer(job, ranges, library->broadcasts.count * sizeof(void *));
}

const struct ril_handler cbs_handlers[] = {
	{ RIL_GSM_GET_BROADCAST_SMS_CONFIG, JOB_WITHOUT_MODEM, answer_ranges },
	{ RIL_GSM_SET_BROADCAST_SMS_CONFIG, MODEM_SET_BROADCASTS, prepare_ranges },
	{ RIL_GSM_SMS_BROADCAST_ACTIVATION, MODEM_SET_BROADCASTS, prepare_activation },
	{ 0 },
};
