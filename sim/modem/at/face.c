/* Joins ports, multiplexing and channels, and sends each event to the channels that get it. */
#include "sim/modem/at/at.h"

#define DEFAULT_FRAME_SIZE 31

static struct sim_at_port *port_of(struct sim_modem *simulator, const struct sim_port *port)
{
	return &((struct sim_at_face *)simulator->face_state)->ports[port->index];
}

void sim_at_channel_write(struct sim_at_channel *channel, const void *bytes, size_t length)
{
	if (channel->number)
		sim_mux_send(&channel->port->mux, channel->number, bytes, length);
	else
		sim_port_write(channel->port->port, bytes, length);
}

static void close_channels(struct sim_at_port *port)
{
	for (size_t i = 0; i < ARRAY_SIZE(port->channels); i++)
		sim_at_channel_close(&port->channels[i]);
	port->mux.active = port->mux.requested = false;
}

static void start_afresh(struct sim_at_port *port)
{
	close_channels(port);
	sim_at_channel_open(&port->channels[0]);
}

static void mux_write(struct sim_mux *mux, const uint8_t *bytes, size_t length)
{
	sim_port_write(container_of(mux, struct sim_at_port, mux)->port, bytes, length);
}

static void mux_switched(struct sim_mux *mux, uint8_t number, bool open)
{
	struct sim_at_port *port = container_of(mux, struct sim_at_port, mux);
	struct sim_at_channel *channel = &port->channels[number];

	if (!number) {
		start_afresh(port);
	} else if (!open) {
		sim_at_channel_close(channel);
	} else {
		sim_at_channel_open(channel);
		if (port->face->profile->greets_channels)
			sim_at_event(channel, "%s", port->face->profile->banner);
	}
}

static void mux_received(struct sim_mux *mux, uint8_t number, const uint8_t *bytes, size_t length)
{
	sim_at_channel_receive(&container_of(mux, struct sim_at_port, mux)->channels[number], bytes,
			       length);
}

static const struct sim_mux_ops mux_ops = { mux_write, mux_switched, mux_received };

int sim_at_start_multiplexing(struct sim_at_request *request)
{
	uint8_t channels = request->face->profile->mux_channels;
	int frame_size = request->numbers[3] < 0 ? DEFAULT_FRAME_SIZE : request->numbers[3];

	if (request->channel->number)
		return REFUSED_NOT_ALLOWED;
	if (!channels || request->numbers[0] || request->numbers[1] > 0)
		return REFUSED_UNSUPPORTED;
	if (frame_size < 1 || frame_size > MUX_FRAME_SIZE_MAX)
		return REFUSED_INVALID;
	request->channel->port->mux = (struct sim_mux){
		.ops = &mux_ops,
		.channels = channels,
		.frame_size = (size_t)frame_size,
		.requested = true,
	};
	return DONE;
}

void sim_at_port_replied(struct sim_at_port *port)
{
	if (port->mux.requested && !port->mux.active) {
		port->mux.active = true;
		sim_at_channel_close(&port->channels[0]);
	}
}

static void port_opened(struct sim_modem *simulator, struct sim_port *opened)
{
	struct sim_at_port *port = port_of(simulator, opened);

	port->port = opened;
	port->face = simulator->face_state;
	port->face->simulator = simulator;
	port->face->profile = simulator->profile;
	port->face->last_input_ns = clock_now_ns();
	for (size_t i = 0; i < ARRAY_SIZE(port->channels); i++) {
		port->channels[i].port = port;
		port->channels[i].number = (uint8_t)i;
	}
	start_afresh(port);
}

static void port_closed(struct sim_modem *simulator, struct sim_port *port)
{
	close_channels(port_of(simulator, port));
}

static bool was_asleep(struct sim_at_face *face)
{
	int64_t idle_ns = clock_now_ns() - face->last_input_ns;

	face->last_input_ns += idle_ns;
	return face->profile->dozes && !face->memory.stays_awake &&
	       idle_ns > face->simulator->baseband.delays_ms[DELAY_SLEEP] * NS_PER_MS;
}

static void received(struct sim_modem *simulator, struct sim_port *from, const uint8_t *bytes,
		     size_t length)
{
	struct sim_at_port *port = port_of(simulator, from);

	if (was_asleep(port->face))
		return;

	size_t taken = sim_mux_receive(&port->mux, bytes, length);

	sim_at_channel_receive(&port->channels[0], bytes + taken, length - taken);
}

/* The open channel after `channel`, or the first after NULL; NULL after the last. */
static struct sim_at_channel *next_channel(struct sim_at_face *face,
					   const struct sim_at_channel *channel)
{
	bool passed = !channel;

	for (size_t i = 0; i < PORTS_MAX; i++) {
		for (size_t j = 0; j <= MUX_CHANNELS_MAX; j++) {
			struct sim_at_channel *each = &face->ports[i].channels[j];

			if (passed && each->state != AT_CLOSED)
				return each;
			passed |= each == channel;
		}
	}
	return NULL;
}

bool sim_at_channel_gets_events(const struct sim_at_channel *channel)
{
	struct sim_at_face *face = channel->port->face;

	if (face->profile->event_ports == EVENTS_PER_PORT || face->memory.events_everywhere)
		return true;
	if (face->profile->event_ports == EVENTS_ON_FIRST_PORT)
		return channel == next_channel(face, NULL);
	return !next_channel(face, channel);
}

static void restart(struct sim_at_face *face)
{
	face->memory = (struct sim_at_memory){ 0 };
	for (size_t i = 0; i < PORTS_MAX; i++) {
		struct sim_at_port *port = &face->ports[i];

		if (!port->port || !loop_io_active(&port->port->io))
			continue;
		start_afresh(port);
		if (face->profile->banner)
			sim_at_event(&port->channels[0], "%s", face->profile->banner);
	}
}

static void (*const reporters[EVENT_KINDS])(struct sim_at_channel *, const struct event *) = {
	[EVENT_CARD] = sim_at_report_card,
	[EVENT_IMS] = sim_at_report_ims,
	[EVENT_TOOLKIT] = sim_at_report_toolkit,
	[EVENT_REGISTRATION] = sim_at_report_network,
	[EVENT_SIGNAL] = sim_at_report_network,
	[EVENT_TIME] = sim_at_report_network,
	[EVENT_CALL] = sim_at_report_call,
	[EVENT_RING] = sim_at_report_call,
	[EVENT_NOTICE] = sim_at_report_call,
	[EVENT_USSD] = sim_at_report_ussd,
	[EVENT_BEARER_LOST] = sim_at_report_bearer,
	[EVENT_EMERGENCY_NUMBER] = sim_at_report_network,
};

static void report(struct sim_modem *simulator, const struct event *event)
{
	struct sim_at_face *face = simulator->face_state;
	struct sim_at_channel *channel = NULL;

	if (event->kind == EVENT_RESTARTED)
		restart(face);
	if (event->kind == EVENT_BEARER_LOST && event->bearer == face->ppp.bearer)
		sim_at_end_ppp(&face->ppp);
	if (event->kind == EVENT_CALL && event->call->state == CALL_ENDED) {
		face->memory.cause = event->call->cause;
		face->memory.cause_of_data = false;
		face->memory.call_list_stumbles = simulator->profile->call_list_stumbles;
	}
	while ((channel = next_channel(face, channel))) {
		if (!sim_at_channel_gets_events(channel))
			continue;
		if (reporters[event->kind])
			reporters[event->kind](channel, event);
		if (face->profile->report)
			face->profile->report(channel, event);
		if (face->profile->event_ports != EVENTS_PER_PORT ||
		    channel == face->memory.message_channel)
			sim_at_report_message(channel, event);
	}
}

const struct face at_face = {
	.state_size = sizeof(struct sim_at_face),
	.port_opened = port_opened,
	.port_closed = port_closed,
	.received = received,
	.report = report,
};
