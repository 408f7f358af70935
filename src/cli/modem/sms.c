/* `sms list` and `sms receive`. A part stays in storage until its whole message has been written.
 */
#include <errno.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "cli/modem/describe.h"
#include "cli/modem/session.h"
#include "modem/codec/sms/concat.h"

struct part {
	struct modem_slot slot;
	struct modem_pdu pdu;
	struct sms sms;
	bool pending; /* given to the joiner, and not yet seen in a message */
};

struct reading {
	bool removes;
	int result, read_failure;
	int64_t shown;
	size_t unfinished, count;
	struct part parts[MODEM_SLOTS_MAX];
};

static bool takes_partial;
static int64_t wanted;
static double seconds;

static bool satisfied(const struct reading *reading)
{
	return reading->result || (wanted && reading->shown >= wanted);
}

static void print(struct reading *reading, struct json_object *out)
{
	report_print(out);
	reading->shown++;
	/* Pipes and terminals cannot be synchronised, which is no fault. */
	if (fflush(stdout) != 0 || ferror(stdout) ||
	    (reading->removes && fsync(STDOUT_FILENO) < 0 && errno != EINVAL && errno != EROFS))
		reading->result = log_fail(-EIO, "cannot write a message, so it stays in storage");
}

/* Since the part was read, another program may have freed its slot for a newer message. */
static void remove_part(struct reading *reading, const struct part *part)
{
	struct modem_request request = { .in.slot = part->slot };
	const struct modem_pdu *pdu = &request.out.pdu;

	if (!reading->removes || reading->result ||
	    session_ask(&request, MODEM_READ_SMS) == MODEM_ERROR_NOT_FOUND)
		return;
	if (request.error)
		reading->result = session_complain(&request, "delete a message");
	else if (pdu->length == part->pdu.length &&
		 memcmp(pdu->bytes, part->pdu.bytes, pdu->length) == 0)
		reading->result = session_do(&request, MODEM_DELETE_SMS, "delete a message");
}

static bool same_message(const struct sms *a, const struct sms *b)
{
	return a->type == b->type && a->concat.total == b->concat.total &&
	       a->concat.reference == b->concat.reference &&
	       strcmp(a->address.text, b->address.text) == 0;
}

static void joined(const struct sms_joined *message, void *context)
{
	struct reading *reading = context;
	bool shown =
		!satisfied(reading) && (!message->missing || !reading->removes || takes_partial);

	if (shown) {
		struct json_object *out = json_object_new_object();

		describe_message(out, message->first, message->text);
		if (message->missing)
			report_int(out, "missing_parts", message->missing);
		print(reading, out);
	}
	reading->unfinished += !shown && message->missing;

	/* The part being added belongs to a whole message; it may only have pushed another out. */
	for (size_t i = 0; i < reading->count + !message->missing; i++) {
		struct part *part = &reading->parts[i];

		if (!part->pending || !same_message(&part->sms, message->first))
			continue;
		part->pending = false;
		if (shown)
			remove_part(reading, part);
	}
}

static void read_slot(struct reading *reading, struct sms_joiner *joiner, struct modem_slot slot)
{
	struct part *part = &reading->parts[reading->count];
	struct modem_request request = { .in.slot = slot };
	const struct modem_pdu *pdu = &request.out.pdu;

	if (session_ask(&request, MODEM_READ_SMS)) {
		/* One bad slot must not hide the rest. */
		reading->read_failure = session_complain(&request, "read a stored message");
		return;
	}
	*part = (struct part){ slot, *pdu };
	if (sms_decode(pdu->bytes, pdu->length, &part->sms, NULL) < 0) {
		struct json_object *out = json_object_new_object();

		describe_pdu(out, pdu);
		print(reading, out);
		remove_part(reading, part);
	} else {
		part->pending = true;
		if (sms_joiner_add(joiner, &part->sms) < 0)
			reading->result = log_fail(-ENOMEM, "out of memory");
		reading->count++;
	}
}

static void read_storage(struct reading *reading)
{
	struct sms_joiner *joiner = sms_joiner_new(joined, reading);
	struct modem_request list;

	reading->count = reading->unfinished = 0;
	reading->result = joiner ? session_do(&list, MODEM_LIST_SMS, "list the messages")
				 : log_fail(-ENOMEM, "out of memory");
	for (size_t i = 0; !satisfied(reading) && i < list.out.slots.count; i++)
		read_slot(reading, joiner, list.out.slots.items[i]);
	if (!joiner)
		return;
	if (sms_joiner_flush(joiner) < 0)
		reading->result = log_fail(-ENOMEM, "out of memory");
	sms_joiner_free(joiner);
}

/* A modem that has restarted announces nothing until its storage has been listed again. */
static bool wait_for_message(int64_t deadline_ns)
{
	struct modem_event event;

	while (session_next_event(&event, deadline_ns) == 0) {
		if (event.kind == MODEM_EVENT_SMS_STORED || event.kind == MODEM_EVENT_SIM)
			return true;
	}
	return false;
}

static int read_messages(bool removes)
{
	int64_t deadline_ns = seconds ? clock_now_ns() + (int64_t)(seconds * 1e9) : 0;
	autofree struct reading *reading = calloc(1, sizeof(*reading));

	if (!reading)
		return log_fail(-ENOMEM, "out of memory");
	reading->removes = removes;
	do
		read_storage(reading);
	while ((wanted || seconds) && !satisfied(reading) && wait_for_message(deadline_ns));
	if (reading->unfinished)
		log_warning("long messages left in storage because a part is missing: %zu\n"
			    "Take them as they are with --partial.",
			    reading->unfinished);
	return reading->result ?: reading->read_failure;
}

static int list(int count, char **operands)
{
	return read_messages(false);
}

static int receive(int count, char **operands)
{
	return read_messages(true);
}

SESSION_COMMAND(list)
SESSION_COMMAND(receive)

static const struct command list_command = {
	.name = "list",
	.summary = "Show the received messages, and keep them",
	.example = "handset modem --device /dev/ttyUSB2 sms list",
	.run = run_list,
};

static const struct flag receive_flags[] = {
	FLAG_INT("count", "N", &wanted, 1, INT32_MAX, "Take this many, and wait for them"),
	FLAG_DOUBLE("seconds", "S", &seconds, 0.001, 1e7, "Wait this long for more"),
	FLAG_BOOL("partial", &takes_partial, "Also take long messages that lack a part"),
};

static const struct command receive_command = {
	.name = "receive",
	.summary = "Show the received messages, and delete each once it is written",
	.example = "handset modem --device /dev/ttyUSB2 sms receive --json >> inbox.jsonl",
	COMMAND_FLAGS(receive_flags),
	.run = run_receive,
};

static const struct command *const subcommands[] = { &modem_sms_send_command, &list_command,
						     &receive_command };

const struct command modem_sms_command = {
	.name = "sms",
	.summary = "Send and read text messages",
	.example = "handset modem --device /dev/ttyUSB2 sms send +15555550100 'On my way'",
	COMMAND_SUBCOMMANDS(subcommands),
};
