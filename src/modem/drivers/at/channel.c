#include "modem/drivers/at/channel.h"

#include <string.h>
#include <strings.h>

#include "base/backoff.h"
#include "base/cleanup.h"
#include "base/text.h"
#include "modem/drivers/at/classify.h"
#include "modem/drivers/at/fields.h"

#define ESCAPE "\x1B\r"
#define END_OF_PAYLOAD "\x1A"

/* In units of the first wait for a probe. */
#define PROBE_DOUBLINGS_MAX 3
#define PATIENCE_AT_OPEN 15
#define PATIENCE 31
#define OPEN_STRING_PATIENCE 2

/*
 * Each search for the step uses the next of these, so that a late answer to an earlier search
 * cannot end this one.
 */
static const char *const markers[] = { "+CMEE", "+CSCS", "+CRC" };

static const char *marker(const struct at_channel *channel)
{
	return markers[channel->marker % ARRAY_SIZE(markers)];
}

static void send_line(struct at_channel *channel, const char *before, const char *text,
		      const char *end)
{
	char bytes[AT_COMMAND_MAX + 8];

	at_trace(channel->name, '>', text, channel->log_private);
	text_format(bytes, sizeof(bytes), "%s%s%s", before, text, end);
	channel->hooks->write(channel, bytes, strlen(bytes));
}

static void probe(struct loop_timer *timer)
{
	struct at_channel *channel = container_of(timer, struct at_channel, timer);
	char query[16];

	if (channel->probes > PROBE_DOUBLINGS_MAX && clock_now_ns() >= channel->give_up_ns) {
		channel->hooks->failed(channel, "it does not answer");
		return;
	}
	/* A modem may refuse one of the queries, for instance while its SIM is locked. */
	channel->marker += channel->probe_refused && channel->probes > 1;
	channel->probe_refused = false;
	text_format(query, sizeof(query), "AT%s?", marker(channel));
	/* The escape leaves an SMS prompt, and is the character that aborts a scan. */
	send_line(channel, channel->needs_escape || channel->probes ? ESCAPE : "", query, "\r");
	loop_timer_start(channel->loop, timer,
			 backoff_pause(channel->probes, channel->probe_ns,
				       channel->probe_ns << PROBE_DOUBLINGS_MAX),
			 probe);
	channel->probes++;
}

static void find_step(struct at_channel *channel, int64_t patience_ns, bool escape)
{
	channel->in_step = channel->marker_seen = channel->probe_refused = false;
	channel->needs_escape = escape;
	channel->probes = 0;
	channel->give_up_ns = clock_now_ns() + patience_ns;
	probe(&channel->timer);
}

static void lose_step(struct at_channel *channel, int64_t extra_ns, bool escape)
{
	channel->was_lost = true;
	find_step(channel, PATIENCE * channel->probe_ns + extra_ns, escape);
}

static void call_done(struct at_channel *channel, struct at_command *command,
		      const struct at_reply *reply)
{
	channel->in_callback = true;
	command->done(command, reply);
	channel->in_callback = false;
}

static void give_up_on(struct at_channel *channel, struct at_command *command,
		       enum modem_error error)
{
	struct at_reply reply = { { AT_RESULT_ERROR, MODEM_UNKNOWN, error }, .lines = "" };

	list_remove(&command->link);
	call_done(channel, command, &reply);
}

static void timed_out(struct loop_timer *timer)
{
	struct at_channel *channel = container_of(timer, struct at_channel, timer);
	struct at_command *command = take_pointer(channel->current);

	/* The late reply to a query of the marker's own kind must not pass for the marker. */
	channel->marker += at_command_names(command->text, marker(channel));
	lose_step(channel, 0, command->payload[0] || command->flags & AT_ABORTABLE);
	give_up_on(channel, command, MODEM_ERROR_TIMEOUT);
}

static void send_next(struct at_channel *channel)
{
	struct at_command *command = list_first(&channel->queue, struct at_command, link);

	if (!command || channel->current || !channel->in_step || channel->in_callback ||
	    channel->halted)
		return;
	if (channel->sleeps_after_ns &&
	    clock_now_ns() - channel->last_heard_ns > channel->sleeps_after_ns) {
		find_step(channel, PATIENCE * channel->probe_ns, false);
		return;
	}
	list_remove(&command->link);
	channel->current = command;
	channel->used = true;
	channel->reply_length = channel->last_line = 0;
	channel->reply[0] = '\0';
	channel->prompted = channel->reply_cut = channel->echoed = channel->garbled = false;
	loop_timer_start(channel->loop, &channel->timer, command->timeout_ns, timed_out);
	send_line(channel, "", command->text, "\r");
}

static bool goes_before(const struct at_command *command, const struct at_command *waiting)
{
	if (command->flags & (AT_FIRST | AT_NEXT | AT_EMERGENCY))
		return true;
	return command->flags & AT_URGENT && waiting->flags & AT_SLOW;
}

/* Whatever else it overtakes: an earlier hang-up, for one, would end the emergency call. */
static bool stays_behind(const struct at_command *command, const struct at_command *waiting)
{
	if (command->flags & AT_SLOW)
		return waiting->flags & (AT_URGENT | AT_FIRST);
	return (command->flags & (AT_EMERGENCY | AT_NEXT)) == AT_EMERGENCY &&
	       waiting->flags & AT_URGENT;
}

static void enqueue(struct at_channel *channel, struct at_command *command)
{
	struct list *after = &channel->queue;
	struct at_command *waiting;

	list_for_each_safe(waiting, &channel->queue, link) {
		if (!stays_behind(command, waiting))
			continue;
		if (command->flags & AT_EMERGENCY) {
			list_remove(&waiting->link);
			list_insert_after(after, &waiting->link);
		}
		after = &waiting->link;
	}
	while (after->next != &channel->queue &&
	       !goes_before(command, container_of(after->next, struct at_command, link)))
		after = after->next;
	list_insert_after(after, &command->link);
}

void at_channel_submit(struct at_channel *channel, struct at_command *command)
{
	if (!channel->open) {
		give_up_on(channel, command, MODEM_ERROR_UNAVAILABLE);
		return;
	}
	enqueue(channel, command);
	send_next(channel);
}

void at_channel_move(struct at_channel *from, struct at_channel *to)
{
	struct at_command *command;

	while ((command = list_first(&from->queue, struct at_command, link))) {
		list_remove(&command->link);
		at_channel_submit(to, command);
	}
}

void at_channel_abort(struct at_channel *channel, unsigned int flags)
{
	struct at_command *command;

	if (!channel->open)
		return;
	list_for_each_safe(command, &channel->queue, link) {
		if (command->flags & flags)
			give_up_on(channel, command, MODEM_ERROR_CANCELLED);
	}
	if (channel->current && channel->current->flags & flags) {
		command = take_pointer(channel->current);
		/* A modem that cannot abort is not dead: it answers when it has finished. */
		lose_step(channel, channel->timer.deadline_ns - clock_now_ns(), true);
		give_up_on(channel, command, MODEM_ERROR_CANCELLED);
	}
}

static void add_to_reply(struct at_channel *channel, const char *line)
{
	size_t size = strlen(line) + 1;

	if (size >= AT_REPLY_MAX - channel->reply_length) {
		channel->reply_cut = true;
		return;
	}
	channel->last_line = channel->reply_length;
	memcpy(channel->reply + channel->reply_length, line, size);
	channel->reply_length += size;
	channel->reply[channel->reply_length] = '\0';
}

static void finish_command(struct at_channel *channel, const char *line, struct at_result result)
{
	struct at_command *command = take_pointer(channel->current);
	struct at_reply reply = { result, line, channel->reply, channel->garbled };
	bool restarted = channel->echoed && channel->echo_was_off;
	bool payload_unsent = command->payload[0] && !channel->prompted && !result.error;

	loop_timer_stop(&channel->timer);
	if ((channel->reply_cut && !result.error) || payload_unsent)
		reply.result.error = MODEM_ERROR_BAD_REPLY;
	channel->echo_was_off |= !channel->echoed && !channel->garbled;
	if (restarted) {
		/* Its echo was off. */
		channel->hooks->failed(channel, "it has restarted");
	} else if (result.kind == AT_RESULT_CALL && !result.error &&
		   text_after(command->text, "ATD*99*") && !strchr(command->text, ';')) {
		/* The line now carries PPP, until its owner opens the channel again. */
		channel->halted = true;
	} else if (result.kind == AT_RESULT_CALL) {
		/* That may have been about another call, with this command's result still to come.
		 */
		lose_step(channel, 0, false);
	} else if (payload_unsent) {
		/* That OK cannot be this command's, so the prompt may still come. */
		lose_step(channel, 0, true);
	}
	call_done(channel, command, &reply);
	send_next(channel);
}

static void found_step(struct at_channel *channel)
{
	loop_timer_stop(&channel->timer);
	channel->in_step = true;
	channel->skip_final = false;
	channel->marker++;
	if (channel->was_lost)
		channel->hooks->disturbed(channel);
	channel->was_lost = false;
	send_next(channel);
}

static void handle_final(struct at_channel *channel, const char *line, struct at_result result)
{
	channel->event_header[0] = '\0';
	if (!channel->in_step) {
		channel->probe_refused |= result.error != MODEM_OK;
		if (channel->marker_seen)
			found_step(channel);
	} else if (channel->skip_final) {
		channel->skip_final = false;
	} else if (channel->current) {
		finish_command(channel, line, result);
	}
}

/* Answers to probes that were sent again can come at any time, and their OK is no one else's. */
static bool handle_marker(struct at_channel *channel, const char *line)
{
	for (size_t i = 0; i < ARRAY_SIZE(markers); i++) {
		if (!at_values(line, markers[i]))
			continue;
		channel->marker_seen = markers[i] == marker(channel);
		channel->skip_final = true;
		return true;
	}
	return false;
}

static bool handle_event_pdu(struct at_channel *channel, const char *line)
{
	char header[sizeof(channel->event_header)];

	if (!channel->event_header[0])
		return false;
	text_copy(header, sizeof(header), channel->event_header);
	if (at_is_hex(line) || at_name_length(line))
		channel->event_header[0] = '\0';
	if (!at_is_hex(line) || channel->lines.cut) {
		channel->hooks->disturbed(channel);
		return false;
	}
	channel->hooks->event(channel, header, line);
	return true;
}

static void handle_line(struct at_channel *channel, const char *line)
{
	struct at_command *command = channel->current;
	const char *previous = channel->reply + channel->last_line;
	struct at_result result;

	at_trace(channel->name, '<', line, channel->log_private);
	if (handle_event_pdu(channel, line))
		return;
	if (at_result_parse(line, &result) &&
	    (result.kind != AT_RESULT_CALL || (command && at_command_is_call(command->text)))) {
		handle_final(channel, line, result);
	} else if (command && strcasecmp(line, command->text) == 0) {
		channel->echoed = true;
	} else if (at_starts_two_lines(line)) {
		text_copy(channel->event_header, sizeof(channel->event_header), line);
	} else if (command && at_is_reply(command->text, previous, line)) {
		/* A listing is wanted only for its slots, and its PDUs would not fit. */
		if (!at_values(previous, "+CMGL") || !at_is_hex(line) || command->flags & AT_ANY)
			add_to_reply(channel, line);
	} else if (!handle_marker(channel, line) && !channel->hooks->event(channel, line, NULL)) {
		bool bare = !at_name_length(line) && !at_is_probe_echo(line);

		if (command && !channel->lines.cut &&
		    (command->flags & AT_ANY || (command->flags & AT_BARE && bare)))
			add_to_reply(channel, line);
		else if (bare && channel->in_step && !at_is_hex(line))
			channel->lines.noise = true;
	}
}

static void string_left_open(struct loop_timer *timer)
{
	struct at_channel *channel = container_of(timer, struct at_channel, string_timer);
	const char *line = at_lines_flush(&channel->lines);

	if (line)
		handle_line(channel, line);
	channel->hooks->disturbed(channel);
}

static bool is_prompt(const struct at_channel *channel, uint8_t byte)
{
	return byte == '>' && !channel->lines.length && !channel->lines.after_noise &&
	       channel->current && channel->current->payload[0] && !channel->prompted;
}

void at_channel_receive(struct at_channel *channel, const uint8_t *bytes, size_t length)
{
	if (!channel->open)
		return;
	channel->last_heard_ns = clock_now_ns();
	for (size_t i = 0; i < length; i++) {
		const char *line;

		if (is_prompt(channel, bytes[i])) {
			channel->prompted = true;
			send_line(channel, "", channel->current->payload, END_OF_PAYLOAD);
		} else if ((line = at_lines_push(&channel->lines, bytes[i]))) {
			handle_line(channel, line);
		}
		if (channel->lines.noise) {
			channel->lines.noise = false;
			channel->garbled = true;
			channel->hooks->disturbed(channel);
		}
	}

	if (!at_lines_held(&channel->lines))
		loop_timer_stop(&channel->string_timer);
	else if (!loop_timer_active(&channel->string_timer))
		loop_timer_start(channel->loop, &channel->string_timer,
				 OPEN_STRING_PATIENCE * channel->probe_ns, string_left_open);
}

void at_channel_open(struct at_channel *channel)
{
	list_init(&channel->queue);
	at_lines_flush(&channel->lines);
	channel->open = true;
	channel->used = false;
	channel->echoed = channel->echo_was_off = channel->was_lost = channel->halted = false;
	channel->event_header[0] = '\0';
	find_step(channel, PATIENCE_AT_OPEN * channel->probe_ns, false);
}

void at_channel_close(struct at_channel *channel)
{
	struct at_command *command;

	if (!channel->open)
		return;
	channel->open = channel->in_step = false;
	loop_timer_stop(&channel->timer);
	loop_timer_stop(&channel->string_timer);
	if (channel->current)
		give_up_on(channel, take_pointer(channel->current), MODEM_ERROR_UNAVAILABLE);
	while ((command = list_first(&channel->queue, struct at_command, link)))
		give_up_on(channel, command, MODEM_ERROR_UNAVAILABLE);
}
