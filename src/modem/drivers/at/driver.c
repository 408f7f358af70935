/* Opens the ports and puts channels on them. */
#include <errno.h>
#include <stdlib.h>

#include "base/log.h"
#include "base/text.h"
#include "modem/drivers/at/at.h"

#define PROBE_MS 500
#define MUX_REPEAT_MS 1000
#define MUX_REPEATS_MAX 8

static struct at_link *link_of(struct at_channel *channel)
{
	return container_of(channel, struct at_link, channel);
}

static void disconnect(void *state)
{
	struct at_modem *at = state;

	at_end_ppp(at, false);
	for (size_t i = 0; i < MODEM_PORTS_MAX; i++)
		at_channel_close(&at->links[i].channel);
	if (at->multiplexing)
		mux_stop(&at->mux);
	at->multiplexing = false;
	for (size_t i = 0; i < at->port_count; i++)
		port_close(&at->links[i].port);
	loop_timer_stop(&at->mux_timer);
	loop_timer_stop(&at->verdict_timer);
	at->known = (struct at_knowledge){ .direct_count = at->known.direct_count };
}

/* Nothing more is sent: a restarted modem would take commands with its default settings. */
static void halt(void *state)
{
	struct at_modem *at = state;

	for (size_t i = 0; i < MODEM_PORTS_MAX; i++)
		at->links[i].channel.halted = true;
}

void at_line_write(struct at_modem *at, size_t index, const void *bytes, size_t length)
{
	if (at->multiplexing)
		mux_send(&at->mux, (unsigned int)index + 1, bytes, length);
	else
		port_write(&at->links[index].port, bytes, length);
}

static void line_received(struct at_link *link, const uint8_t *bytes, size_t length)
{
	struct at_modem *at = link->at;

	if (at->dial_up.online && link == &at->links[at->channel_count - 1])
		at_ppp_received(at, bytes, length);
	else
		at_channel_receive(&link->channel, bytes, length);
}

static void channel_write(struct at_channel *channel, const void *bytes, size_t length)
{
	struct at_link *link = link_of(channel);

	at_line_write(link->at, (size_t)(link - link->at->links), bytes, length);
}

static bool channel_event(struct at_channel *channel, const char *line, const char *pdu)
{
	return at_handle_event(link_of(channel)->at, channel, line, pdu);
}

static void catch_up(void *state)
{
	struct at_modem *at = state;

	at_recheck_messages(at);
	if (at->known.sms_verdicts)
		at_expect_missed_verdict(at);
}

static void channel_disturbed(struct at_channel *channel)
{
	modem_disturbed(link_of(channel)->at->modem);
}

static void channel_failed(struct at_channel *channel, const char *cause)
{
	modem_drop(link_of(channel)->at->modem, cause);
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
	at_leave_old_ppp(at);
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
	modem_drop(owner_of(mux)->modem, "it has closed a multiplexed channel");
}

static void frame_received(struct mux *mux, unsigned int channel, const uint8_t *bytes,
			   size_t length)
{
	line_received(&owner_of(mux)->links[channel - 1], bytes, length);
}

static void outside_frames(struct mux *mux, const uint8_t *bytes, size_t length)
{
	struct at_modem *at = owner_of(mux);

	modem_disturbed(at->modem);
	for (size_t i = 0; i < length; i++) {
		const char *line = at_lines_push(&at->plain, bytes[i]);

		if (line && modem_is_set_up(at->modem) && at_is_start_message(line))
			modem_drop(at->modem, "it has restarted");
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
		modem_drop(at->modem, "it does not open the multiplexed channels");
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
		line_received(link, bytes, length);
}

static void port_lost(struct port *port, int error)
{
	modem_drop(container_of(port, struct at_link, port)->at->modem, port_strerror(error));
}

static int connect_ports(void *state, size_t *port)
{
	struct at_modem *at = state;
	bool multiplex = modem_option(at->modem, "multiplex");
	struct at_job *job;

	for (*port = 0; *port < at->port_count; ++*port) {
		int result = port_open(&at->links[*port].port, modem_loop(at->modem),
				       modem_config(at->modem)->ports[*port]);

		if (result < 0)
			return result;
	}
	*port = 0;
	if (multiplex) {
		/*
		 * A program that was killed, or a lost OK, leaves the modem multiplexing. It takes
		 * the command to stop only on a control channel that is open.
		 */
		mux_start(&at->mux);
		mux_stop(&at->mux);
		port_write(&at->links[0].port, "\r", 1);
	}
	open_channels(at, at->port_count);
	if (!multiplex)
		at_set_up(at);
	else if ((job = at_job_new(at)))
		at_try(job, mux_accepted, "AT+CMUX=0");
	return 0;
}

static int at_open(struct modem *modem, void **state)
{
	static const struct mux_hooks mux_hooks = {
		frame_write, frames_opened, frames_closed, frame_received, outside_frames,
	};
	const struct modem_config *config = modem_config(modem);
	const char *name = modem_option(modem, "profile");
	const struct at_profile *profile = name ? at_profile_find(name) : NULL;
	size_t count = 0;

	if ((name && !profile) || at_sound_check_option(modem_option(modem, "call-sound")) < 0 ||
	    modem_packets_check(modem,
				MODEM_PACKETS_DHCP | MODEM_PACKETS_STATIC | MODEM_PACKETS_PPP) < 0)
		return -EINVAL;
	while (count < MODEM_PORTS_MAX && config->ports[count])
		count++;
	if (modem_option(modem, "multiplex") && count > 1)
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
	return 0;
}

static void at_give_way(void *state, bool emergency)
{
	struct at_modem *at = state;

	for (size_t i = 0; i < at->channel_count; i++)
		at_channel_abort(&at->links[i].channel,
				 AT_ABORTABLE | (emergency && i == AT_LANE_MAIN ? AT_SLOW : 0));
}

static unsigned int found_traits(const void *state)
{
	const struct at_card *card = &((const struct at_modem *)state)->known.card;

	return (card->readable ? 0 : MODEM_LOOKING_MARKS_SMS) |
	       (card->from_zero ? MODEM_SLOTS_FROM_ZERO : 0);
}

static const void *operations(size_t index)
{
	static const struct at_operation *const tables[] = {
		at_sound_operations,	     at_ims_operations,	    at_apdu_operations,
		at_stk_operations,	     at_cells_operations,   at_device_operations,
		at_sim_operations,	     at_network_operations, at_voice_operations,
		at_supplementary_operations, at_ussd_operations,    at_sms_operations,
		at_sms_write_operations,     at_cbs_operations,	    at_data_operations,
		at_attach_operations,
	};

	return index < ARRAY_SIZE(tables) ? tables[index] : NULL;
}

static const struct modem_option options[] = {
	{ "call-sound", "PATH", "How an AT modem gives a call's sound", at_sound_path_name },
	{ "profile", "NAME", "AT quirks", at_profile_name, .advisory = true },
	{ "multiplex", NULL, "Run 27.010 channels on the one AT port" },
	MODEM_PACKETS_OPTION,
	{ 0 },
};

static const struct modem_caveat caveats[] = {
	{ MODEM_SET_SOUND, "a route only on SIMCom" },
	{ MODEM_SET_IMS, "only on Quectel" },
	{ MODEM_START_TOOLKIT, "not on Quectel, SIMCom or Huawei" },
	{ MODEM_GET_CELLS, "neighbours only on Quectel" },
	{ MODEM_SET_GENERATIONS, "only where the modem has +WS46" },
	{ MODEM_START_DATA, "one at a time carries packets" },
	{ MODEM_START_DTMF, "a held tone has a fixed length" },
	{ 0 },
};

const struct modem_driver at_driver = {
	.name = "at",
	.title = "AT",
	.ports_max = MODEM_PORTS_MAX,
	.traits = MODEM_VAGUE_SIM_ERRORS | MODEM_RAW_IS_AT,
	.options = options,
	.caveats = caveats,
	.open = at_open,
	.connect = connect_ports,
	.disconnect = disconnect,
	.found_traits = found_traits,
	.halt = halt,
	.catch_up = catch_up,
	.give_way = at_give_way,
	.operations = operations,
	.operation_size = sizeof(struct at_operation),
	.job_size = sizeof(struct at_job),
	.default_seconds = 5,
	.start = at_job_start,
	.transmit = at_job_transmit,
	.step = at_job_step,
	.refused = at_job_refused,
};
