/* `sms list` and `sms receive`. A part stays in storage until its whole message has been written.
 */
#include <errno.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "cli/modem/describe.h"
#include "cli/modem/session.h"
#include "modem/codec/sms/concat.h"

struct reading {
	bool removes;
	int result, read_failure;
	int64_t shown;
	size_t unfinished, kept;

	/* Of the stored parts. One that does not decode is all zeros in `parts`. */
	size_t count;
	struct modem_slot slots[MODEM_SLOTS_MAX];
	struct modem_pdu pdus[MODEM_SLOTS_MAX];
	struct sms parts[MODEM_SLOTS_MAX];
	bool malformed[MODEM_SLOTS_MAX];
	size_t groups[MODEM_SLOTS_MAX];
};

static bool takes_partial, takes_all;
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
	if (reading->removes ? !session_output_is_safe() : fflush(stdout) != 0 || ferror(stdout))
		reading->result = log_fail(-EIO, "cannot write a message, so it stays in storage");
}

/* Since the part was read, another program may have freed its slot for a newer message. */
static void remove_part(struct reading *reading, size_t part)
{
	struct modem_request request = { .in.slot = reading->slots[part] };
	const struct modem_pdu *pdu = &request.out.pdu;

	if (!reading->removes || reading->result ||
	    session_ask(&request, MODEM_READ_SMS) == MODEM_ERROR_NOT_FOUND)
		return;
	if (request.error)
		reading->result = session_complain(&request, "delete a message");
	else if (pdu->length == reading->pdus[part].length &&
		 memcmp(pdu->bytes, reading->pdus[part].bytes, pdu->length) == 0)
		reading->result = session_do(&request, MODEM_DELETE_SMS, "delete a message");
}

static void joined(const struct sms_joined *message, void *context)
{
	struct reading *reading = context;

	if (message->missing && reading->removes && !takes_partial) {
		reading->unfinished++;
		return;
	}

	struct json_object *out = json_object_new_object();

	describe_message(out, message->first, message->text);
	if (message->missing)
		report_int(out, "missing_parts", message->missing);
	print(reading, out);
}

static int join_group(struct reading *reading, size_t first)
{
	struct sms_joiner *joiner = sms_joiner_new(joined, reading);
	bool seen[SMS_PARTS_MAX + 1] = { 0 };
	int result = joiner ? 0 : -ENOMEM;

	for (size_t i = first; !result && i < reading->count; i++) {
		if (reading->groups[i] != first || seen[reading->parts[i].concat.part])
			continue;
		seen[reading->parts[i].concat.part] = true;
		result = sms_joiner_add(joiner, &reading->parts[i]);
	}
	if (!result)
		result = sms_joiner_flush(joiner);
	sms_joiner_free(joiner);
	return result;
}

/* Parts that waited for the rest are "read" by now, but go with a new one or with --partial. */
static bool is_kept(const struct reading *reading, size_t first)
{
	size_t parts = 0;

	for (size_t i = first; i < reading->count; i++) {
		if (reading->groups[i] == first && !reading->slots[i].kept)
			return false;
		parts += reading->groups[i] == first;
	}
	return reading->removes && !takes_all && parts >= reading->parts[first].concat.total;
}

static void take_group(struct reading *reading, size_t first)
{
	size_t unfinished = reading->unfinished;

	if (reading->malformed[first]) {
		struct json_object *out = json_object_new_object();

		describe_pdu(out, &reading->pdus[first]);
		print(reading, out);
	} else if (join_group(reading, first) < 0) {
		reading->result = log_fail(-ENOMEM, "out of memory");
	}
	for (size_t i = first; reading->unfinished == unfinished && i < reading->count; i++) {
		if (reading->groups[i] == first)
			remove_part(reading, i);
	}
}

static void read_slot(struct reading *reading, struct modem_slot slot)
{
	struct modem_request request = { .in.slot = slot };
	const struct modem_pdu *pdu = &request.out.pdu;
	size_t next = reading->count;

	if (session_ask(&request, MODEM_READ_SMS)) {
		/* One bad slot must not hide the rest. */
		reading->read_failure = session_complain(&request, "read a stored message");
	} else {
		reading->slots[next] = request.in.slot;
		reading->pdus[next] = *pdu;
		reading->malformed[next] =
			sms_decode(pdu->bytes, pdu->length, &reading->parts[next], NULL) < 0;
		if (reading->malformed[next])
			reading->parts[next] = (struct sms){ 0 };
		reading->count++;
	}
}

/* All parts are read before any is joined, since a later one may be the better fit. */
static void read_storage(struct reading *reading)
{
	struct modem_request list;

	reading->count = reading->unfinished = reading->kept = 0;
	reading->result = session_do(&list, MODEM_LIST_SMS, "list the messages");
	for (size_t i = 0; !reading->result && i < list.out.slots.count && session_modem(); i++)
		read_slot(reading, list.out.slots.items[i]);
	if (sms_group(reading->parts, reading->count, reading->groups) < 0)
		reading->result = log_fail(-ENOMEM, "out of memory");
	for (size_t i = 0; !satisfied(reading) && i < reading->count; i++) {
		if (reading->groups[i] == i && is_kept(reading, i))
			reading->kept++;
		else if (reading->groups[i] == i)
			take_group(reading, i);
	}
}

/* The network sends a long message's next part only after the verdict, so each is written alone. */
static void take_direct(struct reading *reading, const struct modem_event *event)
{
	struct modem_request request = { 0 };

	reading->shown++;
	if (!event->sms.awaited)
		return;
	request.in.acknowledge.taken = session_show_direct_sms(&event->sms.pdu);
	if (!request.in.acknowledge.taken)
		reading->result = log_fail(-EIO, "cannot write a message, so the network keeps it");
	session_ask(&request, MODEM_ACKNOWLEDGE_SMS);
}

/* A modem that has restarted announces nothing until its storage has been listed again. */
static bool wait_for_stored(struct reading *reading, int64_t deadline_ns)
{
	struct modem_event event;

	while (!satisfied(reading) && session_next_event(&event, deadline_ns) == 0) {
		if (event.kind == MODEM_EVENT_SMS)
			take_direct(reading, &event);
		if ((wanted || seconds) &&
		    (event.kind == MODEM_EVENT_SMS_STORED || event.kind == MODEM_EVENT_SIM))
			return true;
	}
	return false;
}

static int read_messages(bool removes)
{
	int64_t deadline_ns = seconds || !wanted ? clock_now_ns() + (int64_t)(seconds * 1e9) : 0;
	autofree struct reading *reading = calloc(1, sizeof(*reading));

	if (!reading)
		return log_fail(-ENOMEM, "out of memory");
	reading->removes = removes;
	do
		read_storage(reading);
	while (wait_for_stored(reading, deadline_ns));
	if (reading->kept)
		log_warning("messages left on the SIM because they have been read before: %zu\n"
			    "Take them too with --all.",
			    reading->kept);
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

static int run_list(int count, char **operands)
{
	return session_run(list, count, operands);
}

static int run_receive(int count, char **operands)
{
	session_options.takes_direct_sms = true;
	return session_run(receive, count, operands);
}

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
	FLAG_BOOL("all", &takes_all, "Also take the read messages that are saved on the SIM"),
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
