#include "laf/phone/session.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/log.h"
#include "base/text.h"
#include "laf/codec/commands.h"
#include "laf/codec/kilo.h"
#include "laf/host/interrupt.h"

#define ATTEMPTS 3
#define SLOW_FACTOR 4
#define GREETING_TIMEOUT_NS (2 * NS_PER_S)
#define FIRST_VERSION_WITH_KILO LAF_VERSION(4)

/* As much as one whole reply that nobody read, with room to spare. */
#define STALE_BYTES_MAX (2 * LAF_BODY_MAX)

struct laf_session {
	struct laf_link *link;
	struct laf_session_options options;
	uint32_t offered_version, version;
	uint32_t failure;
	bool wants_kilo;
	bool lost;	 /* the stream may hold the rest of a reply */
	uint8_t *buffer; /* holds a request, and then the body of its reply */
	size_t capacity;
	char explanation[96];
};

static int reserve(struct laf_session *session, size_t size)
{
	if (size <= session->capacity)
		return 0;

	uint8_t *buffer = realloc(session->buffer, size);

	if (!buffer)
		return -ENOMEM;
	session->buffer = buffer;
	session->capacity = size;
	return 0;
}

static void trace(const char *direction, const struct laf_frame *frame)
{
	char tag[LAF_TAG_TEXT_MAX];

	log_debug("%s %s %#" PRIx32 " %#" PRIx32 " %#" PRIx32 " %#" PRIx32 ", %" PRIu32 " bytes",
		  direction, laf_tag_text(frame->command, tag), frame->args[0], frame->args[1],
		  frame->args[2], frame->args[3], frame->length);
}

/* Header and body go out together, as phones expect them in one transfer. */
static int send_frame(struct laf_session *session, const struct laf_frame *frame,
		      int64_t deadline_ns)
{
	size_t size = LAF_HEADER_SIZE + (size_t)frame->length;

	if (reserve(session, size) < 0)
		return -ENOMEM;
	trace("sent", frame);
	laf_header_pack(frame, session->buffer);
	if (frame->length)
		memcpy(session->buffer + LAF_HEADER_SIZE, frame->body, frame->length);
	return laf_link_write(session->link, session->buffer, size, deadline_ns);
}

static bool may_answer(const struct laf_frame *reply, const struct laf_frame *request)
{
	if (reply->command != request->command)
		return reply->command == LAF_TAG("FAIL") &&
		       (request->command != LAF_TAG("HELO") || reply->length == LAF_HEADER_SIZE);
	if (request->command == LAF_TAG("READ"))
		return reply->args[0] == request->args[0] && reply->args[1] == request->args[1];
	return true;
}

/* A FAIL quotes the header that it is for. Before a greeting, that may be any leftover bytes. */
static bool is_stale_failure(const struct laf_frame *reply, const struct laf_frame *request)
{
	struct laf_frame quoted;

	return reply->command == LAF_TAG("FAIL") && reply->length == LAF_HEADER_SIZE &&
	       (laf_header_parse(reply->body, &quoted) || request->command == LAF_TAG("HELO")) &&
	       quoted.command != request->command;
}

/* Goes a byte at a time, since the length in a stale header may promise bytes that never come. */
static int receive_header(struct laf_session *session, const struct laf_frame *request,
			  struct laf_frame *reply, int64_t deadline_ns)
{
	uint8_t header[LAF_HEADER_SIZE];
	int error = laf_link_read(session->link, header, sizeof(header), deadline_ns);

	for (size_t skipped = 0; !error; skipped++) {
		if (laf_header_parse(header, reply) && may_answer(reply, request))
			return reply->length > LAF_BODY_MAX ? -EMSGSIZE : 0;
		if (skipped == STALE_BYTES_MAX)
			return -EPROTO;
		memmove(header, header + 1, sizeof(header) - 1);
		error = laf_link_read(session->link, header + sizeof(header) - 1, 1, deadline_ns);
	}
	return error;
}

static int receive_reply(struct laf_session *session, const struct laf_frame *request,
			 struct laf_frame *reply, int64_t deadline_ns)
{
	do {
		int error = receive_header(session, request, reply, deadline_ns);

		error = error ?: reserve(session, reply->length);
		error = error
				?: laf_link_read(session->link, session->buffer, reply->length,
						 deadline_ns);
		if (error)
			return error;
		reply->body = session->buffer;
		trace("received", reply);
		if (!reply->crc && session->options.allow_missing_crc)
			continue;
		if (reply->crc != laf_frame_crc(reply))
			return reply->crc ? -EBADMSG : -ENOMSG;
	} while (is_stale_failure(reply, request));
	return 0;
}

static int exchange(struct laf_session *session, const struct laf_frame *request,
		    struct laf_frame *reply, int64_t timeout_ns)
{
	int64_t deadline_ns = clock_now_ns() + timeout_ns;
	int error = send_frame(session, request, deadline_ns);

	/* A phone takes no request while it is stuck in a long reply that nobody reads. */
	if (error == -ETIMEDOUT)
		laf_link_drain(session->link, clock_now_ns() + session->options.timeout_ns);
	error = error ?: receive_reply(session, request, reply, deadline_ns);
	session->lost = error != 0;
	if (error || reply->command != LAF_TAG("FAIL"))
		return error;
	session->failure = reply->args[0];
	return -EREMOTEIO;
}

static bool may_pass(int error)
{
	return error && error != -ENODEV && error != -ENOMEM && error != -EREMOTEIO &&
	       error != -EPERM;
}

/* Old phones put a size into the field of the minimum version. */
static bool is_version(uint32_t word)
{
	return (word & ~0xFFu) == LAF_VERSION(0);
}

static int greet(struct laf_session *session, int attempts, int64_t timeout_ns)
{
	struct laf_frame request = { LAF_TAG("HELO"), { session->offered_version } }, reply;
	int error;

	do
		error = exchange(session, &request, &reply, timeout_ns);
	while (may_pass(error) && --attempts && !laf_interrupted());
	if (error)
		return error;
	if (is_version(reply.args[1]))
		session->offered_version = MAX(session->offered_version, reply.args[1]);
	session->version =
		MAX(session->offered_version, is_version(reply.args[0]) ? reply.args[0] : 0);
	return 0;
}

static int authenticate(struct laf_session *session, uint32_t command)
{
	uint32_t mode = command == LAF_TAG("CLSE") ? KILO_MODE_CLOSE : KILO_MODE_ACCESS;
	uint8_t answer[KILO_ANSWER_SIZE];
	struct laf_frame ask = { LAF_TAG("KILO"), { LAF_TAG("CENT") } }, reply;
	struct laf_frame prove = {
		LAF_TAG("KILO"), { LAF_TAG("METR"), 0, mode }, sizeof(answer), answer
	};
	int error = exchange(session, &ask, &reply, session->options.timeout_ns);

	if (error)
		return error;
	kilo_answer(reply.args[1], answer);
	error = exchange(session, &prove, &reply, session->options.timeout_ns);
	session->wants_kilo |= !error;
	return error;
}

/* `tags` are commands with a space between them. */
static bool is_among(uint32_t command, const char *tags)
{
	for (size_t i = 0; i < strlen(tags); i += 5)
		if (LAF_TAG(tags + i) == command)
			return true;
	return false;
}

static int attempt(struct laf_session *session, const struct laf_frame *request,
		   struct laf_frame *reply, bool with_kilo)
{
	int64_t timeout_ns = session->options.timeout_ns;
	int error = session->lost ? greet(session, 1, timeout_ns) : 0;

	if (!error && with_kilo)
		error = authenticate(session, request->command);
	/* A phone that rejects the proof may not need one; if it does, it says so next. */
	if (error && error != -EREMOTEIO)
		return error;
	if (is_among(request->command, "EXEC ERSE CLSE"))
		timeout_ns *= SLOW_FACTOR;
	error = exchange(session, request, reply, timeout_ns);
	return !error && request->command == LAF_TAG("EXEC") && laf_is_refusal(reply) ? -EPERM
										      : error;
}

int laf_request(struct laf_session *session, const struct laf_frame *request,
		struct laf_frame *reply)
{
	bool with_kilo = session->wants_kilo && is_among(request->command, "OPEN CLSE EXEC UNLK");
	int error = attempt(session, request, reply, with_kilo);
	bool denied = error == -EPERM ||
		      (error == -EREMOTEIO && session->failure == LAF_FAIL_ACCESS_DENIED);

	if (denied && !with_kilo && request->command != LAF_TAG("KILO"))
		return attempt(session, request, reply, true);
	return error;
}

int laf_request_retrying(struct laf_session *session, const struct laf_frame *request,
			 struct laf_frame *reply)
{
	for (int attempts = 1;; attempts++) {
		int error = laf_request(session, request, reply);
		bool garbled = error == -EREMOTEIO && session->failure == LAF_FAIL_CRC;

		if (!error && request->command == LAF_TAG("READ") &&
		    reply->length != request->args[2])
			error = -EPROTO;
		if ((!may_pass(error) && !garbled) || attempts == ATTEMPTS || laf_interrupted())
			return error;
		log_limited("trying again: %s", laf_explain(session, error));
	}
}

ssize_t laf_request_hdlc(struct laf_session *session, const uint8_t *payload, size_t length,
			 uint8_t reply[static HDLC_PACKET_MAX])
{
	/* Nothing marks the start of a packet, so no late frame may precede it. */
	laf_link_drain(session->link, clock_now_ns() + session->options.timeout_ns);

	int64_t deadline_ns = clock_now_ns() + session->options.timeout_ns;
	uint8_t packet[2 * HDLC_PACKET_MAX];
	ssize_t size = hdlc_encode(payload, length, packet, HDLC_REQUEST_MAX);
	int error = size < 0 ? (int)size
			     : laf_link_write(session->link, packet, (size_t)size, deadline_ns);
	const char *cause;

	for (size_t count = 0; !error && count < sizeof(packet); count++) {
		error = laf_link_read(session->link, packet + count, 1, deadline_ns);
		if (!error && packet[count] == HDLC_FLAG && count && packet[count - 1] != HDLC_FLAG)
			return hdlc_decode(packet, count + 1, reply, &cause);
	}
	return error ?: -EMSGSIZE;
}

int laf_session_open(struct laf_link *link, const struct laf_session_options *options,
		     struct laf_session **out)
{
	struct laf_session *session = calloc(1, sizeof(*session));

	if (!session) {
		laf_link_close(link);
		return log_fail(-ENOMEM, "out of memory");
	}
	session->link = link;
	session->options = *options;
	session->offered_version = LAF_VERSION(1);

	/* The first reply may be an old one. The second greeting offers the version asked for. */
	int error = greet(session, ATTEMPTS, MIN(options->timeout_ns, GREETING_TIMEOUT_NS));

	error = error ?: greet(session, ATTEMPTS, options->timeout_ns);
	if (error) {
		log_error("cannot greet the phone: %s%s", laf_explain(session, error),
			  error != -ETIMEDOUT
				  ? ""
				  : "\nIts screen should say \"Firmware Update\". If it does, "
				    "the phone has hung: restart it into download mode.");
		laf_session_close(session);
		return error;
	}
	session->wants_kilo = session->version >= FIRST_VERSION_WITH_KILO;
	*out = session;
	return 0;
}

void laf_session_close(struct laf_session *session)
{
	if (!session)
		return;
	laf_link_close(session->link);
	free(session->buffer);
	free(session);
}

uint32_t laf_session_version(const struct laf_session *session)
{
	return session->version;
}

uint32_t laf_session_failure(const struct laf_session *session)
{
	return session->failure;
}

bool laf_session_lost(const struct laf_session *session)
{
	return session->lost;
}

const char *laf_explain(struct laf_session *session, int error)
{
	switch (-error) {
	case EREMOTEIO:
		text_format(session->explanation, sizeof(session->explanation),
			    "the phone answers \"%s\" (0x%08" PRIx32 ")",
			    laf_failure_name(session->failure), session->failure);
		return session->explanation;
	case EPERM:
		return "the phone's firmware refuses to run it";
	case ETIMEDOUT:
		return "the phone does not answer";
	case ENODEV:
		return "the phone was disconnected";
	case ENXIO:
		return "one of its disks is there, but does not open";
	case EBADMSG:
		return "the reply has a wrong CRC";
	case ENOMSG:
		return "the reply has no CRC (--allow-missing-crc takes it unchecked)";
	case EMSGSIZE:
		return "the reply is longer than the protocol allows";
	case EPROTO:
		return "the reply does not fit the request";
	default:
		return strerror(-error);
	}
}
