/* USSD. oFono loses an answer that follows the completion of its request at once, so that waits. */
#include "modem/frontends/ril/job.h"

#define ANSWER_DELAY_NS (150 * NS_PER_MS)

static void release(struct library *library)
{
	const struct modem_event *event = &library->ussd.event;
	const char state[] = { (char)('0' + event->ussd.state), '\0' };
	const char *strings[] = { state, null_if_empty(event->ussd.text) };

	if (library->ussd.held)
		library->env->event(RIL_EVENT_ON_USSD, strings, sizeof(strings));
	library->ussd.held = false;
}

static void on_delay_over(struct loop_timer *timer)
{
	release(container_of(timer, struct library, ussd.delay));
}

void ussd_pass_on(struct library *library, const struct modem_event *event)
{
	release(library);
	library->ussd.event = *event;
	library->ussd.held = true;
	if (!loop_timer_active(&library->ussd.delay))
		release(library);
}

static void finish_send(struct ril_job *job, const union modem_result *out)
{
	struct library *library = job->library;

	release(library);
	job_reply(job, NULL, 0);
	loop_timer_start(library->loop, &library->ussd.delay, ANSWER_DELAY_NS, on_delay_over);
}

const struct ril_handler ussd_handlers[] = {
	{ RIL_SEND_USSD, MODEM_SEND_USSD, prepare_text, finish_send },
	{ RIL_CANCEL_USSD, MODEM_CANCEL_USSD },
	{ 0 },
};
