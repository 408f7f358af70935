/* The listening socket, and who is let in. */
#include "sensors/frontends/socket/server.h"

#include <errno.h>
#include <grp.h>
#include <string.h>
#include <sys/stat.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "sensors/config/config.h"
#include "sensors/frontends/socket/connection.h"

#define DEFAULT_DIRECTORY "/run/handset"

bool user_has_memory(const struct socket_server *server, uid_t uid, size_t bytes)
{
	const struct socket_connection *connection;

	list_for_each(connection, &server->connections, link)
		if (connection->peer.uid == uid)
			bytes += connection_memory(connection);
	return bytes <= USER_MAX_MEMORY;
}

static size_t user_connections(const struct socket_server *server, uid_t uid)
{
	const struct socket_connection *connection;
	size_t count = 0;

	list_for_each(connection, &server->connections, link)
		count += connection->peer.uid == uid;
	return count;
}

static void admit(struct listener *listener, int fd, const struct ucred *peer)
{
	struct socket_server *server = container_of(listener, struct socket_server, listener);
	int error = user_connections(server, peer->uid) < USER_MAX_CONNECTIONS
			    ? connection_new(server, fd, peer)
			    : -EUSERS;

	if (!error)
		return;
	log_limited("refused a client of user %u: %s", peer->uid,
		    error == -EUSERS ? "too many connections" : strerror(-error));
	connection_reply(fd, error, &(struct socket_call){ .fd = -1 });
	close(fd);
}

static void start_accepting(struct settle *settle)
{
	struct socket_server *server = container_of(settle, struct socket_server, settle);
	const struct handset_sensor *sensors[HUB_MAX_SENSORS];
	size_t count = hub_list(server->hub, sensors);

	loop_io_set_events(&server->listener.io, EPOLLIN);
	log_info(
		"ready on %s with %zu sensors%s", server->path, count,
		count ? ""
		      : "\nThey are served as they appear; 'handset doctor' says why there are none.");
}

static void dump(struct hub_dumper *dumper, FILE *out)
{
	struct socket_server *server = container_of(dumper, struct socket_server, dumper);
	const struct socket_connection *connection;
	size_t connections = 0, channels = 0;

	list_for_each(connection, &server->connections, link) {
		connections++;
		for (size_t i = 0; i < PROTOCOL_MAX_CHANNELS; i++)
			channels += connection->channels[i].client != NULL;
	}
	fprintf(out, "Socket:\n  connections: %zu, direct channels: %zu\n", connections, channels);
	fprintf(out, "  wake lock: %s\n", server->wake_lock.holders ? "held" : "not held");
	fputs("Connections:\n", out);
	list_for_each(connection, &server->connections, link)
		connection_dump(connection, out);
}

static int set_group(const char *path, const char *name)
{
	const struct group *group = getgrnam(name);

	if (!group)
		return log_fail(-ENOENT, "socket_group names '%s', but there is no such group",
				name);
	if (chown(path, (uid_t)-1, group->gr_gid) < 0)
		return log_fail(-errno, "cannot give %s to the group %s: %s", path, name,
				strerror(errno));
	return 0;
}

static int start_listening(struct socket_server *server)
{
	const char *group = config_get(hub_config(server->hub), "service", "socket_group");
	const char *mode = config_get(hub_config(server->hub), "service", "socket_mode");

	if (!strcmp(server->path, PROTOCOL_DEFAULT_PATH))
		mkdir(DEFAULT_DIRECTORY, 0755);

	int error = listener_open(&server->listener, hub_loop(server->hub), server->path,
				  SOCK_SEQPACKET,
				  mode	  ? (mode_t)strtoul(mode, NULL, 8)
				  : group ? 0660
					  : 0666,
				  admit);

	/* A socket that a service manager made has the access that its unit gave it. */
	return !error && group && server->listener.path[0] ? set_group(server->path, group) : error;
}

int server_open(struct hub *hub, const char *path, struct socket_server **opened)
{
	struct socket_server *server = malloc(sizeof(*server));

	if (!server)
		return log_fail(-ENOMEM, "out of memory");
	*server = (struct socket_server){
		.hub = hub,
		.path = path ?: PROTOCOL_DEFAULT_PATH,
		.wake_lock.name = "handset-sensord",
	};
	list_init(&server->connections);

	int error = start_listening(server);

	if (error) {
		server_close(server);
		return error;
	}
	privacy_restore(server);
	/* Clients can connect already, and wait for their greeting to be answered. */
	loop_io_set_events(&server->listener.io, 0);
	settle_start(&server->settle, hub, NS_PER_S, start_accepting);
	hub_add_dumper(hub, &server->dumper, dump);
	*opened = server;
	return 0;
}

void server_close(struct socket_server *server)
{
	struct socket_connection *connection;

	if (!server)
		return;
	listener_close(&server->listener);
	list_for_each_safe(connection, &server->connections, link)
		connection_free(connection);
	list_remove(&server->dumper.link);
	settle_stop(&server->settle);
	free(server);
}
