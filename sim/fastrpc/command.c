/* `handset-sim fastrpc`: runs a file server against the simulated DSP. */
#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include "base/cleanup.h"
#include "base/hex.h"
#include "base/log.h"
#include "base/text.h"
#include "sim/commands.h"
#include "sim/control.h"
#include "sim/fastrpc/apps_std.h"
#include "sim/random.h"

#define TRANSFER_MAX (32 << 20)
#define CANNOT_RUN 127

static const char *node_path, *control_path;
static bool starts_late, first_boot;

struct simulator {
	struct dsp dsp;
	struct loop_io calls, exit;
	pid_t server;
};

static struct dsp *dsp_of(struct control_request *request)
{
	return &((struct simulator *)request->simulator)->dsp;
}

static int run_crash(struct control_request *request)
{
	dsp_crash(dsp_of(request));
	return 0;
}

static int run_restart(struct control_request *request)
{
	dsp_crash(dsp_of(request));
	return dsp_start(dsp_of(request));
}

static int run_status(struct control_request *request)
{
	const struct simulator *simulator = request->simulator;
	const struct dsp *dsp = &simulator->dsp;

	text_format(request->reply, sizeof(request->reply),
		    "listening=%d attachments=%u faults=%u mappings=%u server=%d",
		    dsp->stage == DSP_LISTENING && trapped_is_waiting(&dsp->next), dsp->attachments,
		    dsp->faults, dsp->mappings, simulator->server);
	return 0;
}

static int run_call(struct control_request *request)
{
	uint8_t bytes[CONTROL_LINE_MAX / 2];
	char digits[CONTROL_LINE_MAX - 16];
	int64_t handle, scalars;

	if (text_to_int(control_next_word(request), 0, UINT32_MAX, &handle) < 0 ||
	    text_to_int(control_next_word(request), 0, UINT32_MAX, &scalars) < 0)
		return -EINVAL;

	ssize_t length = hex_decode_loose(request->arguments, bytes, sizeof(bytes));
	struct dsp_call call = { (uint32_t)handle, (uint32_t)scalars, bytes, (size_t)length };
	int error = length < 0 ? (int)length : dsp_call(dsp_of(request), &call);
	autofree uint8_t *reply = call.reply;

	if (error || 2 * call.reply_length >= sizeof(digits))
		return error ?: -EMSGSIZE;
	text_format(request->reply, sizeof(request->reply), "%d %s", (int32_t)call.result,
		    hex_encode(reply, call.reply_length, digits, false));
	return 0;
}

/* Writes noise in one call and reads it back in one. The reply is the server's result. */
static int run_transfer(struct control_request *request)
{
	const char *path = control_next_word(request);
	autofree char *written = NULL, *read = NULL;
	struct random random = { 1 };
	struct apps_std files;
	size_t length = 0;
	int64_t size;

	if (text_to_int(request->arguments, 1, TRANSFER_MAX, &size) < 0)
		return -EINVAL;
	if (!(written = malloc((size_t)size)))
		return -ENOMEM;
	for (int64_t i = 0; i < size; i++)
		written[i] = (char)random_u64(&random);

	int result = apps_std_open(&files, dsp_of(request))
			     ?: apps_std_write(&files, path, written, (size_t)size)
				?: apps_std_read(&files, path, (size_t)size + 1, &read, &length);

	if (!result && (length != (size_t)size || memcmp(written, read, length) != 0))
		return -EILSEQ;
	if (result >= 0)
		text_format(request->reply, sizeof(request->reply), "%d", result);
	return MIN(result, 0);
}

static const struct control_command commands[] = {
	{ "crash", NULL, run_crash },
	{ "restart", NULL, run_restart },
	{ "call", "HANDLE SCALARS [HEX]", run_call },
	{ "transfer", "PATH BYTES", run_transfer },
	{ "status", NULL, run_status },
};

static void serve_call(struct loop_io *io, uint32_t events)
{
	struct dsp *dsp = &container_of(io, struct simulator, calls)->dsp;

	dsp_serve(dsp, 0);
	if (dsp->stage == DSP_LISTENING && !dsp->booted)
		dsp_boot(dsp);
}

static void server_ended(struct loop_io *io, uint32_t events)
{
	loop_quit(io->loop, 0);
}

static int start_server(struct simulator *simulator, struct loop *loop, int count, char **words)
{
	autofree char **arguments = calloc((size_t)count + 1, sizeof(*arguments));

	if (!arguments || (simulator->server = fork()) < 0)
		return -errno;
	if (!simulator->server) {
		sigset_t none;

		sigemptyset(&none);
		sigprocmask(SIG_SETMASK, &none, NULL);
		prctl(PR_SET_PDEATHSIG, SIGKILL);
		execvp(words[0], memcpy(arguments, words, (size_t)count * sizeof(*words)));
		_exit(log_fail(CANNOT_RUN, "cannot run %s: %s", words[0], strerror(errno)));
	}

	int fd = (int)syscall(SYS_pidfd_open, simulator->server, 0);

	simulator->dsp.server_fd = fd;
	return fd < 0 ? -errno : loop_io_start(loop, &simulator->exit, fd, EPOLLIN, server_ended);
}

/* Returns its exit status. With the trap closed, no call of the server's can block any more. */
static int stop_server(struct simulator *simulator)
{
	int status = 0;

	if (simulator->server > 0)
		kill(simulator->server, SIGTERM);
	loop_io_close(&simulator->calls);
	loop_io_close(&simulator->exit);
	if (simulator->server > 0)
		waitpid(simulator->server, &status, 0);
	if (WIFSIGNALED(status))
		return WTERMSIG(status) == SIGTERM ? 0 : 128 + WTERMSIG(status);
	return WEXITSTATUS(status);
}

static int start(struct simulator *simulator, struct loop *loop, int count, char **words)
{
	struct dsp *dsp = &simulator->dsp;
	int error = starts_late ? 0 : dsp_start(dsp);

	if (error)
		return log_fail(error, "cannot make the node %s: %s\nGive a path that is free.",
				node_path, strerror(-error));
	if ((dsp->trap_fd = trap_install()) < 0)
		return log_fail(dsp->trap_fd,
				"cannot intercept ioctls: %s\n"
				"This needs seccomp's user notification, of Linux 5.3 or later.",
				strerror(-dsp->trap_fd));
	error = loop_io_start(loop, &simulator->calls, dsp->trap_fd, EPOLLIN, serve_call)
			?: start_server(simulator, loop, count, words);
	if (error)
		return log_fail(error, "cannot start %s: %s", words[0], strerror(-error));
	log_info("DSP ready on %s", node_path);
	return 0;
}

static int run(int count, char **operands)
{
	struct simulator simulator = { .dsp = { node_path, .boots_first = first_boot } };
	struct control *control = NULL;

	if (!node_path)
		return command_misuse("give the path of the node to make, with --device");

	struct loop *loop = loop_new();
	int error = loop ? loop_quit_on_signals(loop) : -errno;

	if (error)
		log_error("cannot start the event loop: %s", strerror(-error));
	else if (control_path && !(control = control_open(loop, control_path, commands,
							  ARRAY_SIZE(commands), &simulator)))
		error = -EIO;
	error = error ?: start(&simulator, loop, count, operands) ?: loop_run(loop);

	int status = stop_server(&simulator);

	if (simulator.dsp.stage != DSP_DOWN)
		unlink(node_path);
	control_close(control);
	loop_free(loop);
	return error ?: status;
}

static const struct flag flags[] = {
	FLAG_STRING("device", "PATH", &node_path, "Make the node here while the DSP runs"),
	FLAG_STRING("control", "PATH", &control_path,
		    "Take commands on this socket; 'help' lists them"),
	FLAG_BOOL("late", &starts_late, "Stay down until 'restart'"),
	FLAG_BOOL("first-boot", &first_boot, "Build the registry anew, as a new phone does"),
};

const struct command sim_fastrpc_command = {
	.name = "fastrpc",
	.operands = "SERVER [ARGUMENT]...",
	.summary = "Play the sensor DSP to a FastRPC file server",
	.details =
		"It runs SERVER, answers its ioctls in the kernel's place, and boots a registry\n"
		"through it. It ends with SERVER, and with that exit status.",
	.example = "handset-sim fastrpc --device /tmp/fastrpc-sdsp \\\n"
		   "    handset-sscrpcd --device /tmp/fastrpc-sdsp --root phone --state-dir state",
	COMMAND_FLAGS(flags),
	.min_operands = 1,
	.max_operands = OPERANDS_ANY,
	.literal_operands = true,
	.run = run,
};
