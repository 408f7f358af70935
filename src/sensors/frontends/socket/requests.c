/* What each request does. */
#include <errno.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/utf8.h"
#include "sensors/frontends/socket/connection.h"

static struct hub *call_hub(const struct socket_call *call)
{
	return call->connection->server->hub;
}

static int pass_descriptor(struct socket_call *call, int fd)
{
	call->fd = MAX(fd, -1);
	return MIN(fd, 0);
}

/* A later client is served too: the reply tells it which version it may use. */
static int hello(struct socket_call *call)
{
	struct socket_connection *connection = call->connection;

	if (!call->request->value)
		return -EPROTONOSUPPORT;
	memcpy(connection->name, call->payload, call->payload_length);
	utf8_make_printable(connection->name, "");

	autoclose int fd = outbox_open(connection);

	if (fd < 0)
		return fd;
	connection->client = client_new(call_hub(call), connection->name, connection->peer.uid,
					outbox_deliver, connection);
	if (!connection->client)
		return -ENOMEM;
	connection_vouch(connection, connection->client);
	return pass_descriptor(call, take_fd(&fd));
}

static int list(struct socket_call *call)
{
	const struct handset_sensor *sensors[HUB_MAX_SENSORS];
	size_t count = hub_list(call_hub(call), sensors);
	struct handset_sensor *copies = calloc(count + 1, sizeof(*copies));

	if (!copies)
		return -ENOMEM;
	for (size_t i = 0; i < count; i++)
		copies[i] = *sensors[i];
	call->answer = call->allocated = copies;
	call->answer_length = count * sizeof(*copies);
	return (int)count;
}

static int subscribe(struct socket_call *call)
{
	const struct request *request = call->request;
	struct socket_connection *connection = call->connection;
	const struct handset_sensor *sensor = hub_find(call_hub(call), request->sensor);
	int64_t period_ns, latency_ns;
	bool change =
		client_get_timing(connection->client, request->sensor, &period_ns, &latency_ns);
	int error = client_subscribe(connection->client, request->sensor, request->period_ns,
				     request->latency_ns);

	if (error)
		return error;
	error = outbox_make_room(connection);
	if (error && change)
		client_subscribe(connection->client, request->sensor, period_ns, latency_ns);
	else if (error)
		client_unsubscribe(connection->client, request->sensor);
	else if (change && request->latency_ns < latency_ns)
		outbox_send_soon(connection);
	return error ?: sensor ? sensor->reporting : 0;
}

static int unsubscribe(struct socket_call *call)
{
	client_unsubscribe(call->connection->client, call->request->sensor);
	/* Handle 0 would stand for every sensor. */
	if (call->request->sensor)
		event_queue_discard(call->connection->outbox.queue, call->request->sensor);
	return 0;
}

static int flush(struct socket_call *call)
{
	return client_flush(call->connection->client, call->request->sensor);
}

static int acknowledge(struct socket_call *call)
{
	outbox_acknowledge(call->connection, call->request->value);
	return 0;
}

static struct direct_channel *find_channel(const struct socket_call *call, bool open)
{
	uint32_t number = call->request->channel;

	if (number < 1 || number > PROTOCOL_MAX_CHANNELS)
		return NULL;

	struct direct_channel *channel = &call->connection->channels[number - 1];

	return (channel->client != NULL) == open ? channel : NULL;
}

static int direct_open(struct socket_call *call)
{
	struct direct_channel *channel = find_channel(call, false);
	uint32_t capacity = call->request->value;

	if (!channel || !capacity || capacity > PROTOCOL_MAX_RING_EVENTS)
		return -EINVAL;
	return pass_descriptor(call, shared_ring_open(call->connection, channel, capacity));
}

static int direct_configure(struct socket_call *call)
{
	struct direct_channel *channel = find_channel(call, true);

	return channel ? direct_channel_configure(channel, call->request->sensor,
						  call->request->period_ns)
		       : -EINVAL;
}

static int direct_close(struct socket_call *call)
{
	struct direct_channel *channel = find_channel(call, true);

	if (!channel)
		return -EINVAL;
	direct_channel_close(channel);
	return 0;
}

static void forget_dump(struct socket_connection *connection)
{
	free(take_pointer(connection->dump));
	connection->dump_length = 0;
}

static int take_dump(struct socket_connection *connection)
{
	forget_dump(connection);

	FILE *out = open_memstream(&connection->dump, &connection->dump_length);

	if (!out)
		return -ENOMEM;
	hub_dump(connection->server->hub,
		 connection_is_root(connection) || connection->peer.uid == getuid(), out);
	if (fclose(out))
		return -ENOMEM;
	return user_has_memory(connection->server, connection->peer.uid, 0) ? 0 : -EDQUOT;
}

static int dump(struct socket_call *call)
{
	struct socket_connection *connection = call->connection;
	size_t offset = call->request->value;
	int error = offset ? 0 : take_dump(connection);

	if (error || offset >= connection->dump_length) {
		forget_dump(connection);
		return error;
	}
	call->answer = connection->dump + offset;
	call->answer_length = MIN(connection->dump_length - offset, PROTOCOL_DUMP_PIECE);
	return (int)call->answer_length;
}

static int privacy(struct socket_call *call)
{
	struct socket_server *server = call->connection->server;

	if (call->request->value >= PRIVACY_UNCHANGED)
		return server->privacy;
	if (!connection_is_root(call->connection))
		return -EPERM;
	return privacy_set(server, call->request->value) ?: server->privacy;
}

static int injection(struct socket_call *call)
{
	struct socket_server *server = call->connection->server;

	if (!connection_is_root(call->connection))
		return -EPERM;
	if (server->injector && server->injector != call->connection)
		return -EBUSY;
	server->injector = call->request->value ? call->connection : NULL;
	hub_set_injection(server->hub, server->injector);
	return 0;
}

static int inject(struct socket_call *call)
{
	const struct handset_event *events = call->payload;
	int error = 0;

	if (call->payload_length % sizeof(*events))
		return -EBADMSG;
	if (call->connection->server->injector != call->connection)
		return -EPERM;
	for (size_t i = 0; i < call->payload_length / sizeof(*events) && !error; i++)
		error = hub_inject(call_hub(call), &events[i]);
	return error;
}

static const struct handler {
	int (*run)(struct socket_call *call);
	unsigned int cost; /* against the connection's budget, roughly by the work */
	size_t max_payload;
} handlers[] = {
	[REQUEST_HELLO] = { hello, 1, PROTOCOL_MAX_NAME },
	[REQUEST_LIST] = { list, 5 },
	[REQUEST_SUBSCRIBE] = { subscribe, 5 },
	[REQUEST_UNSUBSCRIBE] = { unsubscribe, 5 },
	[REQUEST_FLUSH] = { flush, 1 },
	[REQUEST_ACKNOWLEDGE] = { acknowledge, 1 },
	[REQUEST_DIRECT_OPEN] = { direct_open, 20 },
	[REQUEST_DIRECT_CONFIGURE] = { direct_configure, 5 },
	[REQUEST_DIRECT_CLOSE] = { direct_close, 5 },
	[REQUEST_DUMP] = { dump, 100 },
	[REQUEST_PRIVACY] = { privacy, 20 },
	[REQUEST_INJECTION] = { injection, 5 },
	[REQUEST_INJECT] = { inject, 1, PROTOCOL_MAX_EVENTS * sizeof(struct handset_event) },
};

static const struct handler *find_handler(const struct request *request)
{
	return request->kind < ARRAY_SIZE(handlers) && handlers[request->kind].run
		       ? &handlers[request->kind]
		       : NULL;
}

unsigned int request_cost(const struct request *request)
{
	const struct handler *handler = find_handler(request);

	return handler ? handler->cost : 1;
}

int request_handle(struct socket_call *call)
{
	const struct handler *handler = find_handler(call->request);
	bool greeted = call->connection->client;

	if (greeted == (call->request->kind == REQUEST_HELLO))
		return -EBADMSG;
	if (!handler)
		return -EOPNOTSUPP;
	return call->payload_length > handler->max_payload ? -EBADMSG : handler->run(call);
}
