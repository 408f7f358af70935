/* What the socket front end's files share. */
#pragma once

#include "base/unix_socket.h"
#include "base/wake_lock.h"
#include "sensors/frontends/common/direct.h"
#include "sensors/frontends/common/event_queue.h"
#include "sensors/frontends/common/settle.h"
#include "sensors/libhandset/protocol.h"

#define USER_MAX_CONNECTIONS 256
#define USER_MAX_MEMORY (64 << 20)

struct socket_server {
	struct hub *hub;
	const char *path;
	struct listener listener;
	struct list connections;
	struct socket_connection *injector;
	struct wake_lock wake_lock;
	struct hub_dumper dumper;
	bool privacy;
	struct settle settle;
};

/* A connection's events on their way out. */
struct socket_outbox {
	struct loop_io io; /* watches for room while the client is behind */
	int socket_bytes;
	struct event_queue *queue;
	struct loop_task send_now;
	struct loop_timer send_later;
	uint64_t received, sent;

	bool awake; /* it holds the wake lock */
	bool wake_up_queued;
	uint64_t acks_needed, acks_received, acks_pending;
	uint64_t acks_overdue; /* given up on; if they still come, they are not for newer events */
	struct loop_timer silence;
};

struct socket_connection {
	struct list link;
	struct socket_server *server;
	struct ucred peer;
	struct loop_io io;
	struct loop_timer resume; /* runs while it is throttled */
	int64_t window_end_ns;
	unsigned int window_cost;

	char name[PROTOCOL_MAX_NAME + 1];
	struct client *client; /* from its greeting on */
	struct socket_outbox outbox;
	struct direct_channel channels[PROTOCOL_MAX_CHANNELS];
	char *dump;
	size_t dump_length;
};

/* One request, and what is to go back with its result. */
struct socket_call {
	struct socket_connection *connection;
	const struct request *request;
	const void *payload;
	size_t payload_length;
	const void *answer;
	size_t answer_length;
	void *allocated; /* freed once the reply is sent */
	int fd;		 /* passed and closed, unless it is -1 */
};

/* server.c */
bool user_has_memory(const struct socket_server *server, uid_t uid, size_t bytes);

/* connection.c */
int connection_new(struct socket_server *server, int fd, const struct ucred *peer);
void connection_free(struct socket_connection *connection);
size_t connection_memory(const struct socket_connection *connection);
void connection_dump(const struct socket_connection *connection, FILE *out);
int connection_reply(int fd, int result, const struct socket_call *call);

/* requests.c. Returns the result; -EBADMSG if the client broke the protocol. */
int request_handle(struct socket_call *call);
unsigned int request_cost(const struct request *request);

/* outbox.c. Opening gives the client's end of the event socket. */
int outbox_open(struct socket_connection *connection);
void outbox_close(struct socket_connection *connection);
void outbox_deliver(void *data, const struct handset_event *events, size_t count);
void outbox_send_soon(struct socket_connection *connection);
int outbox_make_room(struct socket_connection *connection);
void outbox_acknowledge(struct socket_connection *connection, uint32_t count);

/* shared_ring.c. Opening gives the memfd. */
int shared_ring_open(struct socket_connection *connection, struct direct_channel *channel,
		     size_t capacity);

/* privacy.c */
void privacy_restore(struct socket_server *server);
int privacy_set(struct socket_server *server, bool on);

static inline bool connection_is_root(const struct socket_connection *connection)
{
	return connection->peer.uid == 0;
}

static inline struct loop *connection_loop(const struct socket_connection *connection)
{
	return hub_loop(connection->server->hub);
}

/* Tells the hub who is behind one of the connection's clients. */
static inline void connection_vouch(const struct socket_connection *connection,
				    struct client *client)
{
	client_set_pid(client, connection->peer.pid);
	if (!connection_is_root(connection))
		client_cap_rate(client);
}
