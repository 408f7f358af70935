#include "sim/control.h"

#include <errno.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/text.h"
#include "base/unix_socket.h"

struct control {
	struct listener listener;
	struct list connections;
	const struct control_command *commands;
	size_t command_count;
	void *simulator;
};

struct connection {
	struct list link;
	struct loop_io io;
	struct control *control;
	size_t length;
	char input[CONTROL_LINE_MAX];
};

char *control_next_word(struct control_request *request)
{
	char *word = request->arguments, *end = word + strcspn(word, " \t");

	request->arguments = end + strspn(end, " \t");
	*end = '\0';
	return word;
}

static int run_line(struct control *control, struct control_request *request)
{
	const char *name = control_next_word(request);
	char *reply = request->reply;

	for (size_t i = 0; i < control->command_count; i++) {
		const struct control_command *command = &control->commands[i];

		if (strcmp(command->name, name) != 0)
			continue;

		int error = command->run(request);

		if (error && !*reply)
			text_format(reply, CONTROL_LINE_MAX, "%s; usage: %s %s", strerror(-error),
				    name, command->arguments ?: "");
		return error;
	}

	for (size_t i = 0; i < control->command_count; i++) {
		const struct control_command *command = &control->commands[i];
		size_t length = strlen(reply);

		text_format(reply + length, CONTROL_LINE_MAX - length, "%s%s%s%s",
			    i ? "; " : "the commands are: ", command->name,
			    command->arguments ? " " : "", command->arguments ?: "");
	}
	return strcmp(name, "help") ? -EINVAL : 0;
}

static void answer_line(struct connection *connection, char *line)
{
	struct control_request request = { connection->control->simulator, text_trim(line) };
	int error = run_line(connection->control, &request);

	dprintf(connection->io.fd, "%s%s%s\n", error ? "error:" : "ok", *request.reply ? " " : "",
		request.reply);
}

static void drop_connection(struct connection *connection)
{
	loop_io_close(&connection->io);
	list_remove(&connection->link);
	free(connection);
}

static void read_lines(struct loop_io *io, uint32_t events)
{
	struct connection *connection = container_of(io, struct connection, io);
	char *input = connection->input, *end;
	ssize_t length =
		read(io->fd, input + connection->length, CONTROL_LINE_MAX - connection->length);

	if (length <= 0) {
		if (!length || errno != EAGAIN)
			drop_connection(connection);
		return;
	}
	connection->length += (size_t)length;
	while ((end = memchr(input, '\n', connection->length))) {
		*end++ = '\0';
		answer_line(connection, input);
		connection->length -= (size_t)(end - input);
		memmove(input, end, connection->length);
	}
	if (connection->length == CONTROL_LINE_MAX) {
		dprintf(io->fd, "error: the line is longer than %d bytes\n", CONTROL_LINE_MAX);
		drop_connection(connection);
	}
}

static void add_connection(struct listener *listener, int fd, const struct ucred *peer)
{
	struct connection *connection = calloc(1, sizeof(*connection));

	if (!connection ||
	    loop_io_start(listener->io.loop, &connection->io, fd, EPOLLIN, read_lines) < 0) {
		free(connection);
		close(fd);
		return;
	}
	connection->control = container_of(listener, struct control, listener);
	list_append(&connection->control->connections, &connection->link);
}

struct control *control_open(struct loop *loop, const char *path,
			     const struct control_command *commands, size_t count, void *simulator)
{
	autofree struct control *control = malloc(sizeof(*control));

	if (!control)
		return NULL;
	*control = (struct control){ .commands = commands,
				     .command_count = count,
				     .simulator = simulator };
	list_init(&control->connections);
	if (listener_open(&control->listener, loop, path, SOCK_STREAM, 0600, add_connection) < 0)
		return NULL;
	return take_pointer(control);
}

void control_close(struct control *control)
{
	struct connection *connection;

	if (!control)
		return;
	list_for_each_safe(connection, &control->connections, link)
		drop_connection(connection);
	listener_close(&control->listener);
	free(control);
}
