/* From an open channel to a modem that reports what a phone has to know. */
#include "base/log.h"
#include "base/text.h"
#include "modem/drivers/at/at.h"

/*
 * The last character set that the modem knows wins. One that was left in UCS-2 may want even the
 * name "IRA" in it.
 */
#define CHANNEL_SCRIPT \
	"ATE0 ATV1 AT+CMEE=1 AT+CSCS=\"004900520041\" AT+CSCS=\"IRA\" AT+CSCS=\"UTF-8\""

/* Many modems refuse some of these until the SIM is unlocked. */
#define SIM_EVENTS_SCRIPT \
	"AT+CRC=1 AT+CLIP=1 AT+CCWA=1 AT+COLP=0 AT+CUSD=1 AT+CGEREP=1 AT+CTZR=1 AT+CTZR=2"

#define NETWORK_EVENTS_SCRIPT \
	"AT+CREG=1 AT+CREG=2 AT+CGREG=2 AT+CEREG=2 AT+C5GREG=2 AT+CEN=1 AT+CIREG=2"

void at_enable_sim_events(struct at_modem *at)
{
	struct at_job *job = at_job_new(at);

	if (job)
		at_run(job, at_done, SIM_EVENTS_SCRIPT);
}

static void got_radio(struct at_job *job, const struct at_reply *reply)
{
	struct at_modem *at = job->at;
	/* A modem without the command has no switch for its radio. */
	bool on = reply->result.error || at_reply_int(reply, "+CFUN", 0) == 1;

	if (!reply->result.error && at_reply_int(reply, "+CFUN", 0) == 0 && !job->value++) {
		/* At this level the SIM has no power. */
		at_try(job, got_radio, "AT+CFUN=4;+CFUN?");
		return;
	}
	on = on && !(job->value && reply->result.error);
	at_finish(job, MODEM_OK);
	if (!modem_is_dropped(at->modem))
		modem_report_up(at->modem, on ? MODEM_RADIO_ON : MODEM_RADIO_OFF);
}

static void enable_events(struct at_job *job, const struct at_reply *reply)
{
	const struct at_profile *profile = job->at->profile;
	const char *const scripts[] = { NETWORK_EVENTS_SCRIPT, SIM_EVENTS_SCRIPT, profile->setup,
					profile->signal_on };

	if ((size_t)job->index < ARRAY_SIZE(scripts)) {
		at_run(job, enable_events, scripts[job->index++]);
	} else {
		job->seconds = 15;
		at_try(job, got_radio, "AT+CFUN?");
	}
}

static void use_profile(struct at_job *job, const struct at_profile *profile)
{
	struct at_modem *at = job->at;

	log_debug("using the profile %s", profile->name);
	at->profile = profile;
	for (size_t i = 0; i < at->channel_count; i++)
		at->links[i].channel.sleeps_after_ns = profile->sleeps_after_ms * NS_PER_MS;
	job->flags = 0;
	job->index = 0;
	enable_events(job, NULL);
}

static void identify(struct at_job *job, const struct at_reply *reply)
{
	static const char *const questions[] = { "AT+CGMI", "AT+CGMM", "AT+CGMR" };
	const struct at_profile *profile = &at_generic_profile;

	if (reply) {
		for (const char *line = reply->lines; *line; line = at_next_line(line)) {
			if (profile == &at_generic_profile)
				profile = at_profile_detect(line);
		}
	}
	job->flags = AT_BARE;
	if (profile != &at_generic_profile || (size_t)job->index == ARRAY_SIZE(questions))
		use_profile(job, profile);
	else
		at_try(job, identify, "%s", questions[job->index++]);
}

/* From the last to the first, which leaves the job on the channel that is to carry the events. */
static void prepare_channels(struct at_job *job, const struct at_reply *reply)
{
	struct at_modem *at = job->at;

	if (job->index) {
		job->channel = &at->links[--job->index].channel;
		at_run(job, prepare_channels, CHANNEL_SCRIPT);
	} else if (at->chosen_profile) {
		use_profile(job, at->chosen_profile);
	} else {
		identify(job, NULL);
	}
}

void at_set_up(struct at_modem *at)
{
	struct at_job *job = at_job_new(at);

	if (!job)
		return;
	job->index = (int)at->channel_count;
	prepare_channels(job, NULL);
}
