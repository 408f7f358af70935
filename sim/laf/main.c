/* `handset-sim laf`: an LG phone in download mode, on disk images. */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "base/unix_socket.h"
#include "sim/commands.h"
#include "sim/control.h"
#include "sim/laf/gadget.h"
#include "sim/laf/wire.h"
#include "sim/pty.h"

struct simulator {
	struct daemon daemon;
	struct wire wire;
	struct pty pty;
	struct listener listener;
};

static const char *pty_link, *socket_path, *functionfs, *control_path, *root;
static const char *serial = "SIM00000001", *imei = "001010000000015";
static const char *model, *firmware = "SIM10a";
static struct flag_list disks, faults;
static int profile;
static int64_t battery_percent = 100;
static double rate;

static int add_disk(struct daemon *daemon, const char *path)
{
	uint32_t sector_size = daemon->profile->sector_size;

	if (daemon->disk_count == (sector_size == 512 ? 1 : DAEMON_DISKS_MAX))
		return command_misuse("the ufs profile takes up to %d disks, and the others one",
				      DAEMON_DISKS_MAX);

	autoclose int fd = open(path, O_RDWR | O_CLOEXEC);
	off_t size = fd < 0 ? -1 : lseek(fd, 0, SEEK_END);

	if (size < 0)
		return log_fail(-errno, "cannot open %s: %s", path, strerror(errno));
	if (size < 8192 || size % sector_size)
		return log_fail(-EINVAL,
				"%s must have 8 KiB or more, in whole sectors of %" PRIu32 " bytes",
				path, sector_size);
	daemon->disks[daemon->disk_count++] =
		(struct daemon_file){ take_fd(&fd), (uint64_t)size, .open = true, .is_disk = true };
	return 0;
}

static int set_up(struct daemon *daemon, char **more_disks)
{
	int status = 0;

	if (!!pty_link + !!socket_path + !!functionfs != 1 || !disks.count)
		return command_misuse("give --disk, and one of --pty, --socket and --functionfs");
	for (size_t i = 0; i < faults.count; i++)
		if (faults_set(&daemon->faults, faults.items[i]) < 0)
			return command_misuse("unknown fault '%s'", faults.items[i]);
	for (size_t i = 0; !status && i < disks.count; i++)
		status = add_disk(daemon, disks.items[i]);
	for (; !status && *more_disks; more_disks++)
		status = add_disk(daemon, *more_disks);
	if (status || !root)
		return status;
	daemon->root_fd = open(root, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	return daemon->root_fd < 0 ? log_fail(-errno, "cannot open %s: %s", root, strerror(errno))
				   : 0;
}

static void hang_up(struct wire *wire)
{
	loop_io_close(&wire->io);
	wire_stop(wire);
}

/* There is one cable, so a new host takes the place of the last. */
static void accept_host(struct listener *listener, int fd, const struct ucred *peer)
{
	struct wire *wire = &container_of(listener, struct simulator, listener)->wire;

	hang_up(wire);
	if (wire_start(wire, fd))
		close(fd);
}

static int plug_in(struct simulator *simulator)
{
	if (socket_path) {
		simulator->wire.cut = simulator->wire.host_left = hang_up;
		return listener_open(&simulator->listener, simulator->wire.loop, socket_path,
				     SOCK_STREAM, 0600, accept_host);
	}
	if (pty_link && pty_open(&simulator->pty, pty_link) < 0)
		return -EIO;

	int fd = pty_link ? simulator->pty.fd : gadget_open(functionfs);

	return fd < 0 ? fd : wire_start(&simulator->wire, fd);
}

/* A terminal hangs up and comes back. On USB, only the rest of the reply is lost. */
static void replug(struct wire *wire)
{
	struct simulator *simulator = container_of(wire, struct simulator, wire);
	int fd = wire->io.fd;

	wire_stop(wire);
	pty_close(&simulator->pty);
	if (functionfs ? wire_start(wire, fd) : plug_in(simulator))
		loop_quit(wire->loop, EXIT_FAILURE);
	log_info("the link was cut, and is back");
}

static int control_fault(struct control_request *request)
{
	struct simulator *simulator = request->simulator;
	int error = faults_set(&simulator->daemon.faults, request->arguments);

	if (!error && text_after(request->arguments, "freeze"))
		simulator->wire.frozen = false;
	wire_resume(&simulator->wire);
	return error;
}

static int control_reboot(struct control_request *request)
{
	struct simulator *simulator = request->simulator;

	daemon_reboot(&simulator->daemon);
	return 0;
}

static int control_stats(struct control_request *request)
{
	const struct daemon *daemon = &((struct simulator *)request->simulator)->daemon;
	size_t open_files = 0;

	for (size_t i = 0; i < ARRAY_SIZE(daemon->files); i++)
		open_files += daemon->files[i].open;
	text_format(request->reply, sizeof(request->reply),
		    "requests=%" PRIu64 " writes=%" PRIu64 " erases=%" PRIu64 " hangs=%" PRIu64
		    " open=%zu",
		    daemon->requests, daemon->writes, daemon->erasures, daemon->hangs, open_files);
	return 0;
}

static const struct control_command control_commands[] = {
	{ "fault", "NAME[=N]", control_fault },
	{ "reboot", NULL, control_reboot },
	{ "stats", NULL, control_stats },
};

static int serve(struct simulator *simulator, struct loop *loop)
{
	struct control *control = NULL;

	simulator->wire = (struct wire){ loop, &simulator->daemon, rate * 1e6, replug };
	if (control_path) {
		control = control_open(loop, control_path, control_commands,
				       ARRAY_SIZE(control_commands), simulator);
		if (!control)
			return -EIO;
	}

	int status = plug_in(simulator);

	if (!status) {
		log_info("%s is ready in download mode on %s", simulator->daemon.model,
			 pty_link ?: socket_path ?: functionfs);
		status = loop_run(loop);
	}
	wire_stop(&simulator->wire);
	pty_close(&simulator->pty);
	listener_close(&simulator->listener);
	if (control)
		control_close(control);
	return status;
}

static int run(int count, char **operands)
{
	struct simulator simulator = {
		.daemon = { &daemon_profiles[profile], model ?: daemon_profiles[profile].model,
			    firmware, serial, imei, (uint32_t)battery_percent, .root_fd = -1 },
		.pty = { .fd = -1, .held_fd = -1 },
	};
	struct daemon *daemon = &simulator.daemon;
	struct loop *loop = loop_new();

	if (!loop)
		return log_fail(-errno, "cannot start: %s", strerror(errno));

	int status = set_up(daemon, operands);

	if (!status)
		status = loop_quit_on_signals(loop);
	if (!status)
		status = serve(&simulator, loop);
	daemon_reboot(daemon);
	while (daemon->disk_count)
		close(daemon->disks[--daemon->disk_count].fd);
	close_fd(&daemon->root_fd);
	loop_free(loop);
	return status;
}

static const struct flag flags[] = {
	FLAG_STRING("pty", "LINK", &pty_link, "Serve on a terminal behind this link"),
	FLAG_STRING("socket", "PATH", &socket_path, "Serve on a Unix socket, in whole transfers"),
	FLAG_STRING("functionfs", "DIR", &functionfs, "Serve as a USB gadget from this FunctionFS"),
	FLAG_LIST("disk", "IMAGE", &disks, "The disk; with ufs, one for each LUN"),
	FLAG_CHOICE("profile", DAEMON_PROFILE_NAMES, &profile, "The firmware (open)"),
	FLAG_STRING("files", "DIR", &root, "The phone's root directory, for pull and unlink"),
	FLAG_STRING("model", "TEXT", &model, "The model, instead of the profile's"),
	FLAG_STRING("firmware", "TEXT", &firmware, "The version of the firmware"),
	FLAG_STRING("serial", "TEXT", &serial, "The serial number"),
	FLAG_STRING("imei", "TEXT", &imei, "The IMEI"),
	FLAG_INT("battery", "PERCENT", &battery_percent, 0, 100, "The charge (100)"),
	FLAG_DOUBLE("rate", "MB/S", &rate, 0.001, 10000, "Limit the speed of the link"),
	FLAG_LIST("fault", "NAME[=N]", &faults, "Make something go wrong"),
	FLAG_STRING("control", "PATH", &control_path,
		    "Take fault, reboot and stats on this socket"),
};

const struct command sim_laf_command = {
	.name = "laf",
	.operands = "[IMAGE]...",
	.summary = "Be an LG phone in download mode",
	.details = "Writes change the images. Like a phone, it hangs on a READ past the end.\n"
		   "Faults:\n" FAULTS_HELP,
	.example = "handset-sim laf --pty /tmp/laf --disk phone.img --profile kilo",
	COMMAND_FLAGS(flags),
	.max_operands = OPERANDS_ANY,
	.run = run,
};
