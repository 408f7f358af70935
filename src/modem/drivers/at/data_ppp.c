/* A data call as PPP, which takes the last port or multiplexed channel for as long as it is up. */
#include "base/text.h"
#include "modem/drivers/at/at.h"

#define NEGOTIATE_MS 90000
#define BACKLOG_MAX 8192
#define DRAIN_NS (5 * NS_PER_MS)

static size_t last_line(const struct at_modem *at)
{
	return at->channel_count - 1;
}

static struct at_modem *owner_of(struct ppp *ppp)
{
	return container_of(ppp, struct at_modem, dial_up.ppp);
}

bool at_wants_ppp(struct at_modem *at)
{
	enum modem_packets mode = modem_packets(at->modem);
	const struct net_device *device = modem_net_device(at->modem);

	/* With a named interface, the packets have a way that sysfs may not show. */
	return mode == MODEM_PACKETS_PPP ||
	       (mode == MODEM_PACKETS_AUTO && device->port_is_hardware && !device->kind &&
		!modem_net_is_named(at->modem) && at->channel_count > 1);
}

const char *at_ppp_obstacle(const struct at_modem *at)
{
	if (at->channel_count < 2)
		return "PPP takes a port for itself; name a second one, or add --multiplex";
	return ppp_obstacle();
}

/* pppd waits while the port is behind, since a full port counts as a lost modem. */
static void pace(struct loop_timer *timer)
{
	struct at_modem *at = container_of(timer, struct at_modem, dial_up.drain);
	const struct port *port = &at->links[at->multiplexing ? 0 : last_line(at)].port;
	bool behind = port->output_length > (at->multiplexing ? 0 : BACKLOG_MAX);

	child_hold(&at->dial_up.ppp.child, behind);
	if (behind)
		loop_timer_start(modem_loop(at->modem), timer, DRAIN_NS, pace);
}

static void write_line(struct ppp *ppp, const uint8_t *bytes, size_t length)
{
	struct at_modem *at = owner_of(ppp);

	at_line_write(at, last_line(at), bytes, length);
	if (child_runs(&ppp->child))
		pace(&at->dial_up.drain);
}

/* A modem may leave PPP without a word of it. Inside a frame, 7E is always escaped. */
void at_ppp_received(struct at_modem *at, const uint8_t *bytes, size_t length)
{
	static const uint8_t farewell[] = "~\r\nNO CARRIER\r\n";
	struct at_dial_up *dial_up = &at->dial_up;

	child_send(&dial_up->ppp.child, bytes, length);
	for (size_t i = 0; i < length; i++) {
		dial_up->farewell = bytes[i] == farewell[dial_up->farewell] ? dial_up->farewell + 1
									    : bytes[i] == '~';
		if (!farewell[dial_up->farewell]) {
			dial_up->farewell = 0;
			loop_io_close(&dial_up->ppp.child.terminal);
		}
	}
}

void at_leave_old_ppp(struct at_modem *at)
{
	at->dial_up.ppp.write = write_line;
	if (at->channel_count > 1 && !at->multiplexing && at_wants_ppp(at))
		ppp_hang_up(&at->dial_up.ppp);
}

void at_end_ppp(struct at_modem *at, bool reopen)
{
	struct at_dial_up *dial_up = &at->dial_up;

	if (!dial_up->online)
		return;
	dial_up->online = false;
	ppp_stop(&dial_up->ppp);
	loop_task_cancel(&dial_up->handover);
	loop_timer_stop(&dial_up->drain);
	ppp_hang_up(&dial_up->ppp);
	at->known.carrier = (struct at_carrier){ 0 };
	at_channel_close(&at->links[last_line(at)].channel);
	if (reopen)
		at_channel_open(&at->links[last_line(at)].channel);
}

static void ppp_changed(struct ppp *ppp)
{
	struct at_modem *at = owner_of(ppp);
	struct modem_job *job = modem_job_find(at->modem, (uintptr_t)ppp);

	if (job) {
		modem_job_reply(job, NULL, MODEM_OK);
	} else if (!ppp->call.active) {
		at_end_ppp(at, true);
		modem_refresh(at->modem, MODEM_TOPIC_DATA_CALLS);
	}
}

static void negotiated(struct at_job *job, const struct at_reply *reply)
{
	struct at_modem *at = job->at;
	const struct ppp *ppp = &at->dial_up.ppp;

	job->key = 0;
	if (ppp->call.active) {
		job->out->data_call = ppp->call;
		job->out->data_call.id = job->index;
		at->known.carrier.is_up = true;
		at->known.own_contexts |= 1u << job->index;
		at_finish(job, MODEM_OK);
	} else if (ppp->failure[0]) {
		at_reject(job, MODEM_ERROR_NO_LINK, ppp->failure);
	} else {
		at_end_ppp(at, true);
		at_call_refused(job, ppp->call.cause ?: MODEM_CAUSE_OTHER);
	}
}

/* As a task, because a channel cannot be closed from its own reply. */
static void hand_over(struct loop_task *task)
{
	struct at_modem *at = container_of(task, struct at_modem, dial_up.handover);
	struct at_channel *channel = &at->links[last_line(at)].channel;

	at_channel_move(channel, &at->links[last_line(at) - 1].channel);
	at_channel_close(channel);
}

static void dialled(struct at_job *job, const struct at_reply *reply)
{
	struct at_modem *at = job->at;
	struct at_dial_up *dial_up = &at->dial_up;

	if (reply->result.error || reply->result.kind != AT_RESULT_CALL) {
		at_activation_refused(job, reply);
		return;
	}
	dial_up->online = true;
	dial_up->farewell = 1;
	dial_up->ppp.write = write_line;
	dial_up->ppp.changed = ppp_changed;
	loop_task_queue(modem_loop(at->modem), &dial_up->handover, hand_over);

	int error = ppp_start(&dial_up->ppp, modem_loop(at->modem), job->in);

	job->key = (uintptr_t)&dial_up->ppp;
	job->step = negotiated;
	if (error)
		text_format(dial_up->ppp.failure, sizeof(dial_up->ppp.failure),
			    "cannot start pppd: %s", strerror(-error));
	modem_job_pause(&job->base, error ? 0 : NEGOTIATE_MS);
}

void at_dial_ppp(struct at_job *job)
{
	job->channel = &job->at->links[last_line(job->at)].channel;
	job->seconds = AT_ACTIVATE_SECONDS;
	at_try(job, dialled, "ATD*99***%d#", job->index);
}
