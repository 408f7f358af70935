/*
 * One conversation with a modem: commands go one at a time, and each line that comes is a part of
 * the reply, an event or noise. It does no I/O of its own.
 *
 * AT replies carry no number. So once a reply is overdue, the channel sends nothing but a harmless
 * query whose answer it can recognise, and drops all that comes before that answer.
 */
#pragma once

#include <string.h>

#include "base/loop.h"
#include "modem/drivers/at/lines.h"
#include "modem/drivers/at/result.h"

#define AT_COMMAND_MAX 1024
#define AT_REPLY_MAX 16384

struct at_reply {
	struct at_result result; /* also MODEM_ERROR_TIMEOUT, _CANCELLED and _UNAVAILABLE */
	const char *final;	 /* the line that ended it; NULL if none came */
	const char *lines;	 /* each with its terminator, and an empty one at the end */
	bool garbled;		 /* there was noise, which may have taken a line */
};

static inline const char *at_next_line(const char *line)
{
	return line + strlen(line) + 1;
}

enum at_flag {
	AT_BARE = 1 << 0,      /* the reply is text without a name */
	AT_ANY = 1 << 1,       /* the reply is every line that is no known event */
	AT_SLOW = 1 << 2,      /* waits for the network, so an urgent command may overtake it */
	AT_ABORTABLE = 1 << 3, /* any character ends it */
	AT_URGENT = 1 << 4,
	AT_FIRST = 1 << 5,     /* goes before all that wait */
	AT_NEXT = 1 << 6,      /* the same, but a slow one stays behind the urgent ones */
	AT_EMERGENCY = 1 << 7, /* goes before all that wait, and takes the urgent ones along */
};

struct at_command {
	struct list link;
	char text[AT_COMMAND_MAX];
	char payload[2 * MODEM_PDU_MAX + 1]; /* sent at the prompt */
	unsigned int flags;
	int64_t timeout_ns;
	/* Called once. It may submit again; the reply is valid until it returns. */
	void (*done)(struct at_command *command, const struct at_reply *reply);
};

struct at_channel;

/* None of these may close the channel. */
struct at_channel_hooks {
	void (*write)(struct at_channel *channel, const void *bytes, size_t length);
	/* `pdu` is the second line of an event that has one. False for a line that it does not
	 * know. */
	bool (*event)(struct at_channel *channel, const char *line, const char *pdu);
	/* Bytes were lost or garbled, and events may have gone with them. */
	void (*disturbed)(struct at_channel *channel);
	/* It no longer answers, or has lost its settings. */
	void (*failed)(struct at_channel *channel, const char *cause);
};

struct at_channel {
	/* The owner's to fill in. */
	struct loop *loop;
	const struct at_channel_hooks *hooks;
	const char *name;
	int64_t probe_ns;	 /* the first wait for an answer to the query */
	int64_t sleeps_after_ns; /* a modem that was silent so long needs waking; 0 if never */
	bool log_private;
	bool halted; /* send no further command, until it is opened again */

	bool open, used, in_step, in_callback;
	struct list queue;
	struct at_command *current;
	struct loop_timer timer, string_timer;
	int64_t last_heard_ns, give_up_ns;
	bool prompted, echoed, garbled, echo_was_off;

	unsigned int marker, probes;
	bool marker_seen, probe_refused, needs_escape, skip_final, was_lost;

	char event_header[128];
	struct at_lines lines;
	size_t reply_length, last_line;
	bool reply_cut;
	char reply[AT_REPLY_MAX];
};

/* Starts by getting in step, since the modem may still owe an earlier program a reply. */
void at_channel_open(struct at_channel *channel);

/* Completes every command with MODEM_ERROR_UNAVAILABLE. */
void at_channel_close(struct at_channel *channel);

void at_channel_receive(struct at_channel *channel, const uint8_t *bytes, size_t length);
void at_channel_submit(struct at_channel *channel, struct at_command *command);

/* Gives the commands that wait to another channel. */
void at_channel_move(struct at_channel *from, struct at_channel *to);

/* Completes the commands with one of these flags, running or waiting, as cancelled. */
void at_channel_abort(struct at_channel *channel, unsigned int flags);
