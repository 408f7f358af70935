/* Takes requests apart, checks their authentication and hands them on. */
#include <inttypes.h>

#include "base/log.h"
#include "laf/codec/kilo.h"
#include "sim/laf/daemon.h"

#define FAIL_UNKNOWN_COMMAND 0x80000017u
#define FAIL_INVALID_PROTOCOL 0x80000307u
#define NO_MINIMUM 0x00800000 /* what the G3 puts there */

const struct sim_laf_profile daemon_profiles[] = {
	{ "LG-D855", LAF_VERSION(1), NO_MINIMUM, 512, KILO_NEVER },
	{ "LG-H811", LAF_VERSION(1), LAF_VERSION(1), 512, KILO_ONCE },
	{ "LG-H815", LAF_VERSION(1), LAF_VERSION(1), 512, KILO_ONCE, .needs_write_begin = true },
	{ "LG-H815", LAF_VERSION(4), LAF_VERSION(4), 512, KILO_EACH_TIME, .restricted = true },
	{ "LG-H910", LAF_VERSION(4), LAF_VERSION(4), 4096, KILO_EACH_TIME },
	{ "LM-K200", LAF_VERSION(1), LAF_VERSION(8), 512, KILO_EACH_TIME },
};

static uint32_t handle_hello(struct sim_laf_call *call)
{
	const struct sim_laf_profile *profile = call->daemon->profile;

	call->daemon->offered_version = call->request->args[0];
	call->reply.args[0] = profile->version;
	call->reply.args[1] = profile->minimum_version;
	return 0;
}

static uint32_t handle_kilo(struct sim_laf_call *call)
{
	const struct laf_frame *request = call->request;
	struct daemon *daemon = call->daemon;
	uint8_t answer[KILO_ANSWER_SIZE];

	if (daemon->profile->kilo == KILO_NEVER)
		return FAIL_UNKNOWN_COMMAND;
	if (request->args[0] == LAF_TAG("CENT")) {
		call->reply.args[1] = daemon->challenge = (uint32_t)random_u64(&daemon->random);
		return 0;
	}
	if (request->args[0] != LAF_TAG("METR") || request->length != sizeof(answer))
		return LAF_FAIL_INVALID_PARAMETER;
	kilo_answer(daemon->challenge, answer);
	if (memcmp(answer, request->body, sizeof(answer)) != 0)
		return LAF_FAIL_ACCESS_DENIED;
	daemon->kilo_mode = request->args[2];
	return 0;
}

static uint32_t handle_control(struct sim_laf_call *call)
{
	char action[LAF_TAG_TEXT_MAX];

	laf_tag_text(call->request->args[0], action);
	if (!strstr("POFF RSET RSON ONRS AATD", action))
		return LAF_FAIL_INVALID_PARAMETER;
	log_info("CTRL %s: back in download mode", action);
	daemon_reboot(call->daemon);
	return 0;
}

static uint32_t handle_operator_code(struct sim_laf_call *call)
{
	return call->daemon->profile->version >= LAF_VERSION(4) ? 0 : FAIL_UNKNOWN_COMMAND;
}

static const struct handler {
	const char *tag;
	uint32_t (*run)(struct sim_laf_call *call);
	uint32_t kilo_mode; /* that it needs */
} handlers[] = {
	{ "HELO", handle_hello },
	{ "KILO", handle_kilo },
	{ "INFO", handle_info },
	{ "CTRL", handle_control },
	{ "OPCM", handle_operator_code },
	{ "OPEN", handle_open, KILO_MODE_ACCESS },
	{ "CLSE", handle_close, KILO_MODE_CLOSE },
	{ "EXEC", handle_exec, KILO_MODE_ACCESS },
	{ "UNLK", handle_unlink, KILO_MODE_ACCESS },
	{ "READ", handle_read },
	{ "WRTE", handle_write },
	{ "ERSE", handle_erase },
};

static uint32_t authorise(struct daemon *daemon, uint32_t needed)
{
	const struct sim_laf_profile *profile = daemon->profile;
	uint32_t proven = daemon->kilo_mode;

	if (!needed || profile->kilo == KILO_NEVER)
		return 0;
	/* Phones that repeat their own version there work with tools that offer version 1. */
	if (profile->minimum_version > profile->version &&
	    daemon->offered_version < profile->minimum_version)
		return FAIL_INVALID_PROTOCOL;
	if (profile->kilo == KILO_ONCE)
		return proven ? 0 : LAF_FAIL_ACCESS_DENIED;
	daemon->kilo_mode = 0;
	return proven == needed ? 0 : LAF_FAIL_ACCESS_DENIED;
}

static uint32_t dispatch(struct sim_laf_call *call)
{
	for (const struct handler *handler = handlers; handler < handlers + ARRAY_SIZE(handlers);
	     handler++)
		if (LAF_TAG(handler->tag) == call->request->command) {
			uint32_t failure = authorise(call->daemon, handler->kilo_mode);

			return failure ? failure : handler->run(call);
		}
	return FAIL_UNKNOWN_COMMAND;
}

const char *call_text(const struct sim_laf_call *call, size_t limit)
{
	const struct laf_frame *request = call->request;

	return request->length <= limit && memchr(request->body, '\0', request->length)
		       ? request->body
		       : NULL;
}

/* A whole reply to an earlier run, and one whose header promises more than follows. */
static void write_stale_replies(struct writer *out)
{
	static const uint8_t data[1024] = { 0xA5 };
	struct laf_frame old = { LAF_TAG("READ"), { 26, 0, sizeof(data) }, sizeof(data), data };
	uint8_t header[LAF_HEADER_SIZE];

	laf_header_pack(&old, header);
	for (size_t length = sizeof(data); length > 100; length /= 10) {
		writer_bytes(out, header, sizeof(header));
		writer_bytes(out, data, length);
	}
}

static void send_reply(struct sim_laf_call *call, struct writer *out)
{
	struct sim_laf_faults *faults = &call->daemon->faults;
	uint32_t command = call->request->command;
	bool moves_data = command == LAF_TAG("READ") || command == LAF_TAG("WRTE");

	if (moves_data && fault_strikes(&faults->stall))
		return;

	uint8_t *reply = writer_reserve(out, LAF_HEADER_SIZE + call->body.length);

	call->reply.body = call->body.data;
	call->reply.length = (uint32_t)call->body.length;
	laf_header_pack(&call->reply, reply);
	if (faults->no_crc && command == LAF_TAG("READ"))
		put_le32(reply + 24, 0);
	if (moves_data && fault_strikes(&faults->corrupt))
		reply[call->body.length ? LAF_HEADER_SIZE + call->body.length / 2 : 16] ^= 0x10;
}

void daemon_answer(struct daemon *daemon, const uint8_t *frame, size_t length, struct writer *out)
{
	struct laf_frame request;
	char tag[LAF_TAG_TEXT_MAX];
	const char *cause;
	bool sound = !laf_frame_parse(frame, length, &request, &cause);

	daemon->requests++;
	log_debug("request %s %#" PRIx32 " %#" PRIx32 " %#" PRIx32,
		  laf_tag_text(request.command, tag), request.args[0], request.args[1],
		  request.args[2]);
	if (daemon->hung || daemon->faults.silent)
		return;
	if (daemon->faults.stale && request.command == LAF_TAG("HELO"))
		write_stale_replies(out);

	/* The body is made in its final place, behind the room for the header. */
	struct sim_laf_call call = { daemon, &request, request,
				     writer_from(out->data + out->length + LAF_HEADER_SIZE,
						 LAF_BODY_MAX) };
	uint32_t failure = sound ? dispatch(&call) : LAF_FAIL_CRC;

	if (failure == DAEMON_HANG) {
		log_warning("hung by a READ past the end or over 8 MiB; reboot it over --control");
		daemon->hung = true;
		daemon->hangs++;
		return;
	}
	if (failure) {
		call.reply = (struct laf_frame){ LAF_TAG("FAIL"), { failure } };
		call.body = writer_from(call.body.data, LAF_HEADER_SIZE);
		writer_bytes(&call.body, frame, LAF_HEADER_SIZE);
	}
	send_reply(&call, out);
}
