#include <errno.h>
#include <string.h>

#include "base/command.h"
#include "base/log.h"
#include "modem/rild/access.h"
#include "modem/rild/server.h"

static struct server_options options = { .path = SERVER_DEFAULT_PATH };
static int64_t user = ACCESS_DEFAULT_USER, group = ACCESS_RADIO_ID;

static const struct flag flags[] = {
	FLAG_STRING("library", "LIBRARY", &options.library, "The vendor RIL library to load",
		    .letter = 'l'),
	FLAG_STRING("socket", "PATH", &options.path,
		    "Where to listen (default " SERVER_DEFAULT_PATH ")"),
	FLAG_INT("user", "UID", &user, 0, INT32_MAX,
		 "Who else may connect (default 1001, unless that is an ordinary account)"),
	FLAG_INT("group", "GID", &group, 0, INT32_MAX, "The socket's group (default 1001)"),
};

static int run(int count, char **operands)
{
	if (!options.library)
		return command_misuse("name the vendor library with -l LIBRARY");
	options.user = (uid_t)user;
	options.group = (gid_t)group;
	options.argument_count = count;
	options.arguments = operands;

	struct loop *loop = loop_new();
	int status = loop ? loop_quit_on_signals(loop) : -errno;

	if (status)
		log_error("cannot start the event loop: %s", strerror(-status));
	else
		status = server_run(loop, &options);
	loop_free(loop);
	return status;
}

static const struct command rild = {
	.name = "handset-rild",
	.operands = "-l LIBRARY [-- LIBRARY_ARGUMENT...]",
	.summary = "Load a vendor RIL library and serve Android's rild socket",
	.details = "The arguments behind '--' go to the library. For those of libhandset-ril.so,\n"
		   "give it --help. HANDSET_LOG=debug names each request and event.",
	.example = "handset-rild -l libhandset-ril.so -- -d /dev/ttyUSB2",
	COMMAND_FLAGS(flags),
	.max_operands = OPERANDS_ANY,
	.run = run,
};

int main(int argc, char **argv)
{
	return command_main(&rild, argc, argv);
}
