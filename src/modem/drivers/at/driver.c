/* Opens the ports, puts channels on them, and starts over when the modem goes away. */
#include <errno.h>
#include <stdlib.h>

#include "base/log.h"
#include "base/text.h"
#include "modem/drivers/at/at.h"

#define PROBE_MS 500
#define DISTURBANCE_MS 1000
#define MUX_REPEAT_MS 1000
#define MUX_REPEATS_MAX 8

static void connect_ports(struct port_wait *wait);

static struct at_link *link_of(struct at_channel *channel)
{
	return container_of(channel, struct at_link, channel);
}

static void disconnect(struct at_modem *at)
{
	at->up = false;
	for (size_t i = 0; i < MODEM_PORTS_MAX; i++)
		at_channel_close(&at->links[i].channel);
	if (at->multiplexing)
		mux_stop(&at->mux);
	at->multiplexing = false;
	for (size_t i = 0; i < at->port_count; i++)
		port_close(&at->links[i].port);
	loop_task_cancel(&at->teardown);
	loop_timer_stop(&at->mux_timer);
	loop_timer_stop(&at->disturbance);
	loop_timer_stop(&at->verdict_timer);
	at->known = (struct at_knowledge){ .direct_count = at->known.direct_count };
}

static void tear_down(struct loop_task *task)
{
	struct at_modem *at = container_of(task, struct at_modem, teardown);
	const char *name = modem_config(at->modem)->ports[0];

	disconnect(at);
	modem_report_down(at->modem, "no modem on %s: %s", name, at->failure);
	port_wait_start(&at->wait, at->modem, name, connect_ports);
}

void at_fail(struct at_modem *at, const char *cause)
{
	if (!list_linked(&at->teardown.link))
		text_copy(at->failure, sizeof(at->failure), cause);
	/* Nothing more is sent: a restarted modem would take commands with its default settings. */
	for (size_t i = 0; i < MODEM_PORTS_MAX; i++)
		at->links[i].channel.halted = true;
	loop_task_queue(modem_loop(at->modem), &at->teardown, tear_down);
}

static void channel_write(struct at_channel *channel, const void *bytes, size_t length)
{
	struct at_link *link = link_of(channel);

	if (link->at->multiplexing)
		mux_send(&link->at->mux, (unsigned int)(link - link->at->links) + 1, bytes, length);
	else
		port_write(&link->port, bytes, length);
}

static bool channel_event(struct at_channel *channel, const char *line, const char *pdu)
{
	return at_handle_event(link_of(channel)->at, channel, line, pdu);
}

static void catch_up(struct loop_timer *timer)
{
	struct at_modem *at = container_of(timer, struct at_modem, disturbance);

	at_recheck_messages(at);
	if (at->known.sms_verdicts)
		at_expect_missed_verdict(at);
	modem_refresh(at->modem, MODEM_TOPIC_CALLS);
}

static void disturbed(struct at_modem *at)
{
	if (at->up && !loop_timer_active(&at->disturbance))
		loop_timer_start(modem_loop(at->modem), &at->disturbance,
				 modem_delay_ns(at->modem, DISTURBANCE_MS), catch_up);
}

static void channel_disturbed(struct at_channel *channel)
{
	disturbed(link_of(channel)->at);
}

static void channel_failed(struct at_channel *channel, const char *cause)
{
	at_fail(link_of(channel)->at, cause);
}

static void open_channels(struct at_modem *at, size_t count)
{
	static const struct at_channel_hooks hooks = {
		channel_write,
		channel_event,
		channel_disturbed,
		channel_failed,
	};
	static const char *const names[MODEM_PORTS_MAX] = { "AT 1", "AT 2", "AT 3", "AT 4" };

	at->channel_count = count;
	for (size_t i = 0; i < count; i++) {
		struct at_channel *channel = &at->links[i].channel;

		channel->loop = modem_loop(at->modem);
		channel->hooks = &hooks;
		channel->name = names[i];
		channel->probe_ns = modem_delay_ns(at->modem, PROBE_MS);
		channel->log_private = modem_config(at->modem)->log_private;
		at_channel_open(channel);
	}
}

static struct at_modem *owner_of(struct mux *mux)
{
	return container_of(mux, struct at_modem, mux);
}

static void frame_write(struct mux *mux, const uint8_t *bytes, size_t length)
{
	port_write(&owner_of(mux)->links[0].port, bytes, length);
}

static void frames_opened(struct mux *mux)
{
	struct at_modem *at = owner_of(mux);

	loop_timer_stop(&at->mux_timer);
	open_channels(at, MUX_CHANNELS);
	at_set_up(at);
}

static void frames_closed(struct mux *mux)
{
	at_fail(owner_of(mux), "it has closed a multiplexed channel");
}

static void frame_received(struct mux *mux, unsigned int channel, const uint8_t *bytes,
			   size_t length)
{
	at_channel_receive(&owner_of(mux)->links[channel - 1].channel, bytes, length);
}

static void outside_frames(struct mux *mux, const uint8_t *bytes, size_t length)
{
	struct at_modem *at = owner_of(mux);

	disturbed(at);
	for (size_t i = 0; i < length; i++) {
		const char *line = at_lines_push(&at->plain, bytes[i]);

		if (line && at->up && at_is_start_message(line))
			at_fail(at, "it has restarted");
	}
}

static void repeat_mux(struct loop_timer *timer)
{
	struct at_modem *at = container_of(timer, struct at_modem, mux_timer);

	if (!at->multiplexing) {
		at_channel_close(&at->links[0].channel);
		at->multiplexing = true;
		at->mux_repeats = 0;
		mux_start(&at->mux);
	} else if (at->mux_repeats++ < MUX_REPEATS_MAX) {
		mux_repeat(&at->mux);
	} else {
		at_fail(at, "it does not open the multiplexed channels");
	}
	loop_timer_start(modem_loop(at->modem), timer, modem_delay_ns(at->modem, MUX_REPEAT_MS),
			 repeat_mux);
}

static void mux_accepted(struct at_job *job, const struct at_reply *reply)
{
	struct at_modem *at = job->at;

	if (reply->result.error) {
		log_warning("the modem cannot multiplex; going on with one channel");
		at_set_up(at);
	} else {
		/* Not from here, because the channel that calls this has to be closed. */
		loop_timer_start(modem_loop(at->modem), &at->mux_timer, 0, repeat_mux);
	}
	at_finish(job, MODEM_OK);
}

static void port_received(struct port *port, const uint8_t *bytes, size_t length)
{
	struct at_link *link = container_of(port, struct at_link, port);

	if (link->at->multiplexing)
		mux_receive(&link->at->mux, bytes, length);
	else
		at_channel_receive(&link->channel, bytes, length);
}

static void port_lost(struct port *port, int error)
{
	at_fail(container_of(port, struct at_link, port)->at, port_strerror(error));
}

static void connect_ports(struct port_wait *wait)
{
	struct at_modem *at = container_of(wait, struct at_modem, wait);
	const struct modem_config *config = modem_config(at->modem);
	struct at_job *job;

	for (size_t i = 0; i < at->port_count; i++) {
		int result = port_open(&at->links[i].port, modem_loop(at->modem), config->ports[i]);

		if (result < 0) {
			disconnect(at);
			modem_report_down(at->modem, "cannot open %s: %s", config->ports[i],
					  port_strerror(result));
			port_wait_start(wait, at->modem, config->ports[i], connect_ports);
			return;
		}
	}
	modem_report_starting(at->modem);
	if (config->multiplex) {
		/*
		 * A program that was killed, or a lost OK, leaves the modem multiplexing. It takes
		 * the command to stop only on a control channel that is open.
		 */
		mux_start(&at->mux);
		mux_stop(&at->mux);
		port_write(&at->links[0].port, "\r", 1);
	}
	open_channels(at, at->port_count);
	if (!config->multiplex)
		at_set_up(at);
	else if ((job = at_job_new(at, NULL, AT_LANE_MAIN)))
		at_try(job, mux_accepted, "AT+CMUX=0");
	else
		at_fail(at, "out of memory");
}

static int at_open(struct modem *modem, void **state)
{
	static const struct mux_hooks mux_hooks = {
		frame_write, frames_opened, frames_closed, frame_received, outside_frames,
	};
	const struct modem_config *config = modem_config(modem);
	const struct at_profile *profile =
		config->profile ? at_profile_find(config->profile) : NULL;
	size_t count = 0;

	if (config->profile && !profile)
		return -EINVAL;
	for (; count < MODEM_PORTS_MAX && config->ports[count]; count++) {
		if (port_check_name(config->ports[count]) < 0)
			return -EINVAL;
	}
	if (config->multiplex && count > 1)
		return log_fail(-EINVAL, "multiplexing takes one port, not %zu", count);

	struct at_modem *at = calloc(1, sizeof(*at));

	if (!at)
		return log_fail(-ENOMEM, "out of memory");
	at->modem = modem;
	at->chosen_profile = profile;
	at->profile = profile ? profile : &at_generic_profile;
	at->port_count = count;
	at->mux.hooks = &mux_hooks;
	for (size_t i = 0; i < MODEM_PORTS_MAX; i++) {
		at->links[i].at = at;
		at->links[i].port.received = port_received;
		at->links[i].port.lost = port_lost;
	}
	*state = at;
	connect_ports(&at->wait);
	return 0;
}

static void at_close(void *state)
{
	struct at_modem *at = state;

	disconnect(at);
	port_wait_stop(&at->wait);
	free(at);
}

static void at_submit(void *state, struct modem_request *request)
{
	at_job_start(state, request);
}

static void at_give_way(void *state, bool emergency)
{
	struct at_modem *at = state;

	for (size_t i = 0; i < at->channel_count; i++)
		at_channel_abort(&at->links[i].channel,
				 AT_ABORTABLE | (emergency && i == AT_LANE_MAIN ? AT_SLOW : 0));
}

const struct modem_driver at_driver = { at_open, at_close, at_submit, at_give_way };
