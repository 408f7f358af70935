/* One interpreter's input, replies and events, and the faults that strike them. */
#include <stdarg.h>
#include <stdio.h>
#include <strings.h>

#include "base/log.h"
#include "sim/modem/at/at.h"

#define CONTROL_Z 0x1A
#define ESCAPE 0x1B

static void append_list(struct sim_at_text *text, const char *format, va_list arguments)
{
	size_t room = sizeof(text->bytes) - text->length;
	int length = vsnprintf(text->bytes + text->length, room, format, arguments);

	if (length > 0 && (size_t)length < room)
		text->length += (size_t)length;
}

PRINTF(2, 3) static void append(struct sim_at_text *text, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	append_list(text, format, arguments);
	va_end(arguments);
}

static void send_text(struct sim_at_channel *channel, struct sim_at_text *text)
{
	if (text->length)
		sim_at_channel_write(channel, text->bytes, text->length);
	text->length = 0;
}

int sim_at_reply(struct sim_at_request *request, const char *format, ...)
{
	struct sim_at_text *reply = &request->channel->reply;
	va_list arguments;

	if (!reply->length && !request->channel->numeric)
		append(reply, "\r\n");
	va_start(arguments, format);
	append_list(reply, format, arguments);
	va_end(arguments);
	append(reply, "\r\n");
	return DONE;
}

void sim_at_event(struct sim_at_channel *channel, const char *format, ...)
{
	va_list arguments;

	/* The Calypso leaves out the line end before its own events. */
	if (strncmp(format, "%%", 2) != 0)
		append(&channel->events, "\r\n");
	va_start(arguments, format);
	append_list(&channel->events, format, arguments);
	va_end(arguments);
	append(&channel->events, "\r\n");
	if (channel->state != AT_EXECUTING && channel->state != AT_PROMPTING &&
	    channel->state != AT_ONLINE)
		send_text(channel, &channel->events);
}

static bool suffers(const struct sim_at_channel *channel, enum sim_fault fault)
{
	return channel->faults & FAULT_BIT(fault);
}

static void send_reply(struct sim_at_channel *channel)
{
	struct sim_port *port = channel->port->port;
	uint8_t noise[NOISE_MAX + 2];

	if (suffers(channel, FAULT_SPLIT))
		sim_port_trickle(port);
	if (suffers(channel, FAULT_NOISE)) {
		size_t length = faults_make_noise(&port->simulator->faults, noise);

		/* Only a reply that starts with a line end ends the rubbish by itself. */
		if (channel->numeric)
			noise[length++] = '\r';
		sim_port_write(port, noise, length);
	}
	send_text(channel, &channel->reply);
}

static void work_through_input(struct sim_at_channel *channel);

static void become_ready(struct sim_at_channel *channel)
{
	channel->state = AT_READY;
	send_text(channel, &channel->events);
	sim_at_port_replied(channel->port);
}

static void send_late_reply(struct loop_timer *timer)
{
	struct sim_at_channel *channel = container_of(timer, struct sim_at_channel, timer);

	send_reply(channel);
	become_ready(channel);
	work_through_input(channel);
}

/* Puts events between the lines of a reply and its result. */
static void cut_in(struct sim_at_channel *channel)
{
	struct sim_at_face *face = channel->port->face;
	bool chatters = face->profile->chatter && channel->reply.length &&
			sim_at_channel_gets_events(channel) && ++face->memory.replies % 3 == 0;

	if (chatters)
		append(&channel->reply, "\r\n%s\r\n", face->profile->chatter);
	if (!suffers(channel, FAULT_INTERLEAVE) || suffers(channel, FAULT_MISSING))
		return;
	sim_at_report_network(channel, &(struct event){ EVENT_REGISTRATION });
	sim_at_event(channel, "+CIEV: 1,5");
	append(&channel->reply, "%.*s", (int)channel->events.length, channel->events.bytes);
	channel->events.length = 0;
}

static void finish(struct sim_at_channel *channel, int result)
{
	char final[80];

	if (result == PENDING)
		return;
	channel->state = AT_EXECUTING;
	cut_in(channel);
	sim_at_format_result(channel, result, final, sizeof(final));
	append(&channel->reply, channel->numeric ? "%s\r" : "\r\n%s\r\n", final);
	log_debug("port %zu.%d: %s", channel->port->port->index, channel->number, final);
	if (suffers(channel, FAULT_LATE)) {
		channel->state = AT_DAWDLING;
		send_text(channel, &channel->events);
		baseband_wait(sim_at_baseband(channel), &channel->timer, DELAY_LATE,
			      send_late_reply);
		return;
	}
	if (suffers(channel, FAULT_MISSING))
		channel->reply.length = 0;
	send_reply(channel);
	become_ready(channel);
}

static void continue_command(struct sim_at_channel *channel, const char *pdu)
{
	struct sim_at_request request = { channel->port->face, channel, sim_at_baseband(channel) };

	request.texts[0] = pdu;
	channel->state = AT_EXECUTING;
	finish(channel, channel->continuation(&request));
}

int sim_at_prompt(struct sim_at_request *request, at_handler_fn continuation)
{
	struct sim_at_channel *channel = request->channel;

	channel->continuation = continuation;
	channel->state = AT_PROMPTING;
	append(&channel->reply, "\r\n> ");
	send_reply(channel);
	return PENDING;
}

static void finish_work(struct loop_timer *timer)
{
	continue_command(container_of(timer, struct sim_at_channel, timer), NULL);
}

int sim_at_work(struct sim_at_request *request, enum delay delay, at_handler_fn continuation)
{
	request->channel->continuation = continuation;
	request->channel->state = AT_WORKING;
	baseband_wait(request->baseband, &request->channel->timer, delay, finish_work);
	return PENDING;
}

static void run_line(struct sim_at_channel *channel)
{
	char *start = strcasestr(channel->line, "AT");

	if (!start)
		return;
	log_debug("port %zu.%d: %s", channel->port->port->index, channel->number, start);
	channel->faults = faults_draw(&channel->port->face->simulator->faults, start);
	if (suffers(channel, FAULT_IGNORED))
		return;
	channel->state = AT_EXECUTING;
	channel->about_messages = false;
	finish(channel, channel->overflowed ? AT_ERROR : sim_at_execute(channel, start + 2));
}

static void end_line(struct sim_at_channel *channel, char end)
{
	if (channel->echo) {
		channel->line[channel->line_length] = end;
		sim_at_channel_write(channel, channel->line, channel->line_length + 1);
	}
	channel->line[channel->line_length] = '\0';
	channel->line_length = 0;
	if (end == '\r')
		run_line(channel);
	else if (end == CONTROL_Z && !channel->overflowed)
		continue_command(channel, channel->line);
	else
		finish(channel, end == ESCAPE ? DONE : REFUSED_INVALID);
	channel->overflowed = false;
}

static void take_character(struct sim_at_channel *channel, char character)
{
	bool prompting = channel->state == AT_PROMPTING;

	if (character == '\n' || !character)
		return;
	if (channel->state == AT_WORKING) {
		loop_timer_stop(&channel->timer);
		finish(channel, DONE);
	} else if (prompting ? character == CONTROL_Z || character == ESCAPE : character == '\r') {
		end_line(channel, character);
	} else if (character == '\b') {
		channel->line_length -= channel->line_length > 0;
	} else if (channel->line_length < SIM_AT_LINE_MAX - 1) {
		channel->line[channel->line_length++] = character;
	} else {
		channel->overflowed = true;
	}
}

static void work_through_input(struct sim_at_channel *channel)
{
	size_t used = 0;

	while (used < channel->input_length && channel->state != AT_DAWDLING &&
	       channel->state != AT_CLOSED && channel->state != AT_ONLINE)
		take_character(channel, (char)channel->input[used++]);
	channel->input_length -= used;
	memmove(channel->input, channel->input + used, channel->input_length);
}

void sim_at_channel_receive(struct sim_at_channel *channel, const uint8_t *bytes, size_t length)
{
	if (channel->state == AT_ONLINE) {
		child_send(&channel->port->face->ppp.child, bytes, length);
		return;
	}
	length = MIN(length, AT_INPUT_MAX - channel->input_length);
	memcpy(channel->input + channel->input_length, bytes, length);
	channel->input_length += length;
	work_through_input(channel);
}

void sim_at_channel_open(struct sim_at_channel *channel)
{
	struct sim_at_face *face = channel->port->face;

	sim_at_channel_close(channel);
	channel->state = AT_READY;
	channel->echo = true;
	channel->numeric = channel->overflowed = false;
	channel->input_length = channel->line_length = 0;
	channel->reply.length = channel->events.length = 0;
	memset(channel->own_settings, 0, SIM_AT_SETTINGS);
	channel->settings = face->profile->event_ports == EVENTS_PER_PORT
				    ? channel->own_settings
				    : face->memory.shared_settings;
}

void sim_at_channel_close(struct sim_at_channel *channel)
{
	struct sim_at_face *face = channel->port->face;

	channel->state = AT_CLOSED;
	if (face->ppp.channel == channel)
		sim_at_end_ppp(&face->ppp);
	loop_timer_stop(&channel->timer);
	if (face->memory.message_channel == channel) {
		face->memory.message_channel = NULL;
		memset(face->memory.indications, 0, sizeof(face->memory.indications));
		sim_at_route_messages(face);
	}
}
