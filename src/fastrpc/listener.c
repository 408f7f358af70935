#include "fastrpc/listener.h"

#include <errno.h>

#include "base/cleanup.h"
#include "base/hex.h"
#include "base/log.h"
#include "fastrpc/abi.h"
#include "fastrpc/call.h"
#include "fastrpc/device.h"

/* The kernel copies all of it at every call. Longer requests take a second call. */
#define USUAL_REQUEST_MAX 1024
#define NO_RESULT UINT32_MAX

static int invoke(int fd, const char *what, uint32_t handle, uint32_t scalars,
		  const struct iovec *buffers)
{
	uint32_t refusal;
	int error = device_invoke(fd, handle, scalars, buffers, &refusal);

	if (error == -EREMOTEIO)
		log_limited("the DSP refused to %s: code %#x", what, refusal);
	return error;
}

static int register_listener(int fd)
{
	char name[] = FASTRPC_DEFAULT_LISTENER, text[256] = "";
	uint8_t in[8], out[8] = { 0 };

	put_le32(in, sizeof(name));
	put_le32(in + 4, sizeof(text));

	int error = invoke(
		fd, "open its listener", FASTRPC_REMOTECTL, FASTRPC_REMOTECTL_OPEN,
		(struct iovec[]){
			{ in, 8 }, { name, sizeof(name) }, { out, 8 }, { text, sizeof(text) } });
	uint32_t handle = get_le32(out);

	if (!error && get_le32(out + 4)) {
		log_limited("the DSP has no %s: code %#x %.255s", name, get_le32(out + 4), text);
		return -EREMOTEIO;
	}
	put_le32(in, handle);
	return error ?: invoke(fd, "register the server", handle, FASTRPC_DEFAULT_LISTENER_REGISTER, NULL)
		     ?: invoke(fd, "close its listener", FASTRPC_REMOTECTL, FASTRPC_REMOTECTL_CLOSE,
			       (struct iovec[]){ { in, 8 }, { out, 4 }, { text, sizeof(text) } });
}

int fastrpc_listener_start(int fd)
{
	return device_attach(fd) ?: register_listener(fd)
	       ?: invoke(fd, "start its listener", FASTRPC_LISTENER, FASTRPC_LISTENER_INIT, NULL);
}

struct exchange {
	uint32_t context, handle, scalars, length; /* of the DSP's call */
	uint32_t offered;			   /* how much of `start` it may fill */
	uint8_t start[USUAL_REQUEST_MAX];
	struct fastrpc_reply reply;
};

/* Sends the reply to the previous call, and waits for the next. */
static int take_turn(int fd, struct exchange *exchange)
{
	struct fastrpc_reply *reply = &exchange->reply;
	autofree uint8_t *bytes = take_pointer(reply->bytes);
	uint8_t in[16], out[16] = { 0 };
	char in_text[2 * sizeof(in) + 1], out_text[2 * sizeof(out) + 1];

	put_le32(in, exchange->context);
	put_le32(in + 4, reply->result);
	put_le32(in + 8, (uint32_t)reply->length);
	put_le32(in + 12, exchange->offered);

	int error = invoke(fd, "give its next call", FASTRPC_LISTENER, FASTRPC_LISTENER_NEXT,
			   (struct iovec[]){ { in, sizeof(in) },
					     { bytes, reply->length },
					     { out, sizeof(out) },
					     { exchange->start, exchange->offered } });

	if (!error)
		log_debug("next2 in %s out %s", hex_encode(in, sizeof(in), in_text, false),
			  hex_encode(out, sizeof(out), out_text, false));
	exchange->context = get_le32(out);
	exchange->handle = get_le32(out + 4);
	exchange->scalars = get_le32(out + 8);
	exchange->length = get_le32(out + 12);
	return error;
}

static int fetch_rest(int fd, const struct exchange *exchange, uint8_t *request)
{
	uint32_t rest = exchange->length - exchange->offered;
	uint8_t in[12], out[4] = { 0 };

	memcpy(request, exchange->start, exchange->offered);
	put_le32(in, exchange->context);
	put_le32(in + 4, exchange->offered);
	put_le32(in + 8, rest);
	return invoke(fd, "give the rest of a call", FASTRPC_LISTENER, FASTRPC_LISTENER_GET_REST,
		      (struct iovec[]){ { in, sizeof(in) },
					{ out, sizeof(out) },
					{ request + exchange->offered, rest } });
}

static int answer(int fd, struct fastrpc_server *server, struct exchange *exchange)
{
	autofree uint8_t *whole = NULL;

	if (exchange->length > exchange->offered) {
		whole = exchange->length <= CALL_SIZE_MAX ? calloc(1, exchange->length) : NULL;
		if (!whole) {
			log_limited("device fault: refused a request of %u bytes; the limit is %d",
				    exchange->length, CALL_SIZE_MAX);
			exchange->reply = (struct fastrpc_reply){ FASTRPC_NO_MEMORY };
			return 0;
		}

		int error = fetch_rest(fd, exchange, whole);

		if (error)
			return error;
	}
	exchange->reply = fastrpc_server_call(server, exchange->handle, exchange->scalars,
					      whole ?: exchange->start, exchange->length);
	return 0;
}

int fastrpc_listener_serve(int fd, struct fastrpc_server *server, const atomic_bool *stop)
{
	/* The first turn offers no room, as that of the vendor's own server does. */
	struct exchange exchange = { .reply.result = NO_RESULT };
	int error = 0;

	while (!error && !*stop) {
		error = take_turn(fd, &exchange) ?: answer(fd, server, &exchange);
		exchange.offered = sizeof(exchange.start);
	}
	free(exchange.reply.bytes);
	return error;
}
