#include "modem/rild/bridge.h"

#include <stdalign.h>
#include <stdatomic.h>

#include "base/log.h"
#include "base/wake_lock.h"
#include "modem/rild/connection.h"
#include "modem/rild/messages.h"
#include "modem/rild/parcel.h"
#include "modem/rild/timed_calls.h"
#include "modem/rild/tokens.h"
#include "modem/rild/vendor.h"
#include "modem/rild/warnings.h"

#define FRAME_MAX (FRAME_HEADER_SIZE + RIL_RESPONSE_MAX)
#define SMALL_FRAME_MAX 128
#define EMERGENCY_DIGITS_MAX 6

enum frame_type {
	FRAME_RESPONSE,
	FRAME_EVENT,
};

static struct {
	struct loop *loop;
	struct ril_functions library;
	atomic_bool loaded; /* events before this are dropped, as in Android */
	struct rild_connection connection;
	void (*client_left)(void);

	/* The network tells the time only now and then, so it is kept for the next client. */
	pthread_mutex_t time_lock;
	uint8_t missed_time[SMALL_FRAME_MAX];
	size_t missed_time_length;
} bridge = {
	.connection.lock = PTHREAD_MUTEX_INITIALIZER,
	.time_lock = PTHREAD_MUTEX_INITIALIZER,
};

/* Appends a frame. Returns what is wrong with the library's payload, or NULL. */
static const char *write_frame(struct writer *out, const int32_t *header, size_t header_size,
			       const struct ril_message *message, const void *data, size_t length)
{
	struct rild_payload payload = { data, length, bridge.library.version };
	size_t start = out->length;

	writer_be32(out, 0);
	writer_bytes(out, header, header_size);
	if (data && !message->write(out, &payload))
		return "has a size or a count that fits no known structure";
	if (!writer_ok(out))
		return "is too long for a frame";
	put_be32(out->data + start, (uint32_t)(out->length - start - FRAME_HEADER_SIZE));
	return NULL;
}

static const char *write_event(struct writer *out, int event, const void *data, size_t length)
{
	const struct ril_message *message = ril_event_find(event);
	const int32_t header[] = { FRAME_EVENT, event };

	if (!message)
		return "is unknown to this daemon";
	if (!data && message->write != payload_write_nothing &&
	    message->write != payload_write_data_calls)
		return "lacks its payload";
	log_debug("event %s", message->name);
	return write_frame(out, header, sizeof(header), message, data ? data : "",
			   data ? length : 0);
}

static void write_radio_state(struct writer *out, int state)
{
	bool is_sim_state = state > RIL_RADIO_UNAVAILABLE && state < RIL_RADIO_ON;

	write_event(out, RIL_EVENT_RADIO_STATE_CHANGED,
		    &(int){ is_sim_state ? RIL_RADIO_ON : state }, sizeof(int));
	if (is_sim_state)
		write_event(out, RIL_EVENT_SIM_STATUS_CHANGED, NULL, 0);
}

/* Two threads may race here. Whichever sent an old state sees that, and sends the new one. */
static void send_radio_state(void)
{
	int state = bridge.library.radio_state(), sent;

	do {
		uint8_t buffer[SMALL_FRAME_MAX];
		struct writer out = writer_from(buffer, sizeof(buffer));

		write_radio_state(&out, state);
		connection_send(&bridge.connection, CONNECTION_ANY_CLIENT, &out);
		sent = state;
		state = bridge.library.radio_state();
	} while (state != sent);
}

static void send_network_time(const struct writer *frame)
{
	pthread_mutex_lock(&bridge.time_lock);
	bridge.missed_time_length = 0;
	if (!connection_send(&bridge.connection, CONNECTION_ANY_CLIENT, frame) &&
	    frame->length <= sizeof(bridge.missed_time)) {
		memcpy(bridge.missed_time, frame->data, frame->length);
		bridge.missed_time_length = frame->length;
	}
	pthread_mutex_unlock(&bridge.time_lock);
}

/* The wake lock ends by its own timeout, which gives the client time to take one of its own. */
static void stay_awake_for(const struct ril_message *event)
{
	static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
	static struct wake_lock wake_lock = { "handset-rild" };
	static bool holding;

	if (!event->urgent)
		return;
	pthread_mutex_lock(&lock);
	wake_lock_hold(&wake_lock, &holding);
	pthread_mutex_unlock(&lock);
}

static void on_event(int event, const void *data, size_t length)
{
	uint8_t buffer[FRAME_MAX];
	struct writer out = writer_from(buffer, sizeof(buffer));

	if (!bridge.loaded)
		return;
	if (event == RIL_EVENT_RADIO_STATE_CHANGED) {
		send_radio_state();
		return;
	}

	const char *fault = write_event(&out, event, data, length);

	if (fault) {
		log_limited("dropping the library's event %d: it %s", event, fault);
		return;
	}
	stay_awake_for(ril_event_find(event));
	if (event == RIL_EVENT_NITZ_TIME_RECEIVED)
		send_network_time(&out);
	else if (event == RIL_EVENT_NEW_BROADCAST_SMS)
		warnings_send(&bridge.connection, &out);
	else
		connection_send(&bridge.connection, CONNECTION_ANY_CLIENT, &out);
}

static void respond(const struct token *token, int error, const void *data, size_t length)
{
	const struct ril_message *message = ril_request_find(token->request);
	int32_t header[] = { FRAME_RESPONSE, token->serial, error };
	uint8_t buffer[FRAME_MAX];
	struct writer out = writer_from(buffer, sizeof(buffer));
	const char *fault = write_frame(&out, header, sizeof(header), message, data, length);

	if (fault) {
		log_limited("the library's answer to %s %s", message->name, fault);
		header[2] = RIL_INVALID_RESPONSE;
		out = writer_from(buffer, sizeof(buffer));
		write_frame(&out, header, sizeof(header), message, NULL, 0);
	}
	log_debug("response [%d] error %d", token->serial, header[2]);
	connection_send(&bridge.connection, token->client, &out);
}

static void on_complete(void *pointer, int error, void *response, size_t length)
{
	struct token token;

	if (token_redeem(pointer, &token))
		respond(&token, error, response, length);
	else
		log_limited("the library completed a request twice, or one that it was not given");
}

/* oFono would take an acknowledgement for an event, so none is passed on. */
static void on_acknowledge(void *pointer)
{
}

/* Only the library knows all emergency numbers, so every dial has a reserve. */
static size_t token_limit(int request, const struct rild_payload *payload)
{
	if (request != RIL_DIAL)
		return TOKENS_MAX;

	const char *number = ((const struct ril_dial *)payload->data)->number ?: "";

	return strlen(number) <= EMERGENCY_DIGITS_MAX ? TOKENS_FOR_EMERGENCIES : TOKENS_FOR_CALLS;
}

/* Returns an error for the client, unless the library has the request. */
static int forward(const struct token *token, const struct ril_message *message, struct reader *in,
		   struct writer *store)
{
	struct rild_payload payload = message->read(in, store);

	if (!reader_ok(in)) {
		log_limited("the client's request %s is malformed", message->name);
		return RIL_GENERIC_FAILURE;
	}

	void *pointer = token_issue(token, token_limit(token->request, &payload));

	if (!pointer) {
		log_limited("refusing %s: %d requests are under way", message->name, TOKENS_MAX);
		return RIL_GENERIC_FAILURE;
	}
	log_debug("request [%d] %s", token->serial, message->name);
	if (token->request == RIL_GSM_SET_BROADCAST_SMS_CONFIG)
		warnings_client_listens(&bridge.connection);
	bridge.library.request(token->request, (void *)payload.data, payload.length, pointer);
	return RIL_SUCCESS;
}

static int refuse_unknown(int request)
{
	if (request > 0 && request <= RIL_LAST_REQUEST)
		return RIL_NOT_SUPPORTED;
	log_limited("the client sent request %d, which does not exist", request);
	return RIL_GENERIC_FAILURE;
}

static void on_request(struct rild_connection *connection, struct reader *body, bool whole)
{
	alignas(void *) uint8_t buffer[PAYLOAD_STORE_SIZE];
	struct writer store = writer_from(buffer, sizeof(buffer));
	struct token token = { .client = connection->client };
	int error = RIL_GENERIC_FAILURE;

	token.request = parcel_read_int(body);
	token.serial = parcel_read_int(body);

	const struct ril_message *message = ril_request_find(token.request);

	if (!reader_ok(body))
		log_limited("the client sent a frame too short for a request and its serial");
	else if (!whole)
		log_limited("the client sent a request of more than %d bytes", RIL_REQUEST_MAX);
	else if (!message)
		error = refuse_unknown(token.request);
	else
		error = forward(&token, message, body, &store);
	explicit_bzero(buffer, store.length);
	if (error)
		respond(&token, error, NULL, 0);
}

static void on_closed(struct rild_connection *connection)
{
	warnings_client_left();
	bridge.client_left();
}

int bridge_serve(int fd)
{
	uint8_t buffer[2 * SMALL_FRAME_MAX];
	struct writer out = writer_from(buffer, sizeof(buffer));

	write_event(&out, RIL_EVENT_CONNECTED, &bridge.library.version, sizeof(int));

	int error = connection_open(&bridge.connection, bridge.loop, fd, &out);

	if (error)
		return error;
	send_radio_state();

	out = writer_from(buffer, sizeof(buffer));
	pthread_mutex_lock(&bridge.time_lock);
	writer_bytes(&out, bridge.missed_time, bridge.missed_time_length);
	if (out.length && connection_send(&bridge.connection, CONNECTION_ANY_CLIENT, &out))
		bridge.missed_time_length = 0;
	pthread_mutex_unlock(&bridge.time_lock);
	warnings_client_came(&bridge.connection);

	/* Android's rild asks for every client, and a library has no other sign of a new one. */
	const char *description = bridge.library.describe ? bridge.library.describe() : NULL;

	log_debug("serving a client with %s", description ? description : "a nameless library");
	return 0;
}

int bridge_start(struct loop *loop, const char *library, int count, char **arguments,
		 void (*client_left)(void))
{
	static const struct ril_env env = { on_complete, on_event, timed_call_add, on_acknowledge };
	int error = timed_calls_start(loop);

	if (error)
		return log_fail(error, "cannot set up timed calls: %s", strerror(-error));
	bridge.loop = loop;
	bridge.client_left = client_left;
	bridge.connection.received = on_request;
	bridge.connection.closed = on_closed;
	error = vendor_load(library, &env, count, arguments, &bridge.library);
	if (error)
		timed_calls_stop();
	bridge.loaded = !error;
	return error;
}

void bridge_stop(void)
{
	bridge.loaded = false;
	connection_close(&bridge.connection);
	timed_calls_stop();
}
