#include <errno.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "sim/commands.h"
#include "sim/modem/profile.h"
#include "sim/modem/simulator.h"

enum {
	PROTOCOL_AT,
	PROTOCOL_QMI
};

static struct {
	struct flag_list links;
	int64_t tcp;
	bool qrtr, ppp, unprovisioned;
	int protocol, profile;
	const char *functionfs, *tun, *pin, *control;
} options = { .tcp = -1, .protocol = -1 };

static const struct flag flags[] = {
	FLAG_LIST("pty", "LINK", &options.links,
		  "Serve on a terminal; repeat it for up to 4 ports"),
	FLAG_INT("tcp", "PORT", &options.tcp, 0, UINT16_MAX,
		 "Serve on 127.0.0.1, a port to each connection; 0 picks a free number"),
	FLAG_BOOL("qrtr", &options.qrtr, "Announce the QMI services on QRTR"),
	FLAG_STRING("functionfs", "DIR", &options.functionfs,
		    "Be a USB modem, from this mounted FunctionFS"),
	FLAG_STRING("tun", "NAME", &options.tun,
		    "With QMI on USB, carry the packets of data calls to this tun device"),
	FLAG_BOOL("ppp", &options.ppp, "With AT, answer ATD*99# by running pppd"),
	FLAG_CHOICE("protocol", "at|qmi", &options.protocol, "What it speaks; AT, except on QRTR"),
	FLAG_CHOICE("profile", SIM_MODEM_PROFILE_NAMES, &options.profile, "Whose quirks it has"),
	FLAG_STRING("pin", "PIN", &options.pin, "Lock the SIM; its PUK is 12345678"),
	FLAG_BOOL("unprovisioned", &options.unprovisioned,
		  "With QMI, wait for the host to select the SIM, as on QRTR"),
	FLAG_STRING("control", "PATH", &options.control,
		    "Take calls, messages and faults on this socket; try \"help\""),
};

static int serve(struct sim_modem *simulator)
{
	int error = simulator_start(simulator, options.pin), number = 0;
	struct control *control = NULL;

	if (!error && options.tcp >= 0) {
		number = sim_ports_listen(simulator, (uint16_t)options.tcp);
		error = MIN(number, 0);
	}
	if (!error && options.functionfs)
		error = sim_usb_open(&simulator->usb, options.functionfs,
				     simulator->face == &qmi_face);
	if (!error && options.tun)
		error = sim_packets_start(simulator, options.tun);
	if (!error && options.control) {
		control = simulator_open_control(simulator, options.control);
		error = control ? 0 : -EIO;
	}
	error = error ?: simulator_plug(simulator);
	if (!error) {
		if (number)
			log_info("modem ready on 127.0.0.1:%d", number);
		else
			log_info("modem ready on %s", options.links.items[0] ?: options.functionfs ?: "QRTR");
		error = loop_run(simulator->baseband.loop);
	}
	control_close(control);
	simulator_stop(simulator);
	return error;
}

static int run(int count, char **operands)
{
	bool qmi = options.protocol < 0 ? options.qrtr : options.protocol == PROTOCOL_QMI;

	if ((options.links.count > 0) + (options.tcp >= 0) + options.qrtr + !!options.functionfs !=
	    1)
		return command_misuse("give one of --pty, --tcp, --qrtr and --functionfs");
	if (options.tun && !(qmi && options.functionfs))
		return command_misuse("--tun needs --functionfs and --protocol qmi");
	if (options.ppp && qmi)
		return command_misuse("--ppp needs --protocol at");
	if (!qmi && (options.qrtr || options.unprovisioned))
		return command_misuse("--qrtr and --unprovisioned need --protocol qmi");
	if (options.links.count > PORTS_MAX)
		return command_misuse("a modem has at most %d ports", PORTS_MAX);
	if (options.pin && !code_is_valid(options.pin))
		return command_misuse("a PIN has four to eight digits");

	autofree struct sim_modem *simulator = calloc(1, sizeof(*simulator));
	struct loop *loop = simulator ? loop_new() : NULL;

	if (!loop)
		return log_fail(-errno, "cannot start: %s", strerror(errno));
	simulator->face = qmi ? &qmi_face : &at_face;
	simulator->on_qrtr = options.qrtr;
	simulator->answers_ppp = options.ppp;
	simulator->profile = profiles[options.profile];
	simulator->baseband.loop = loop;
	simulator->baseband.hardware = simulator->profile->hardware;
	simulator->baseband.hardware.no_report_storage = qmi;
	simulator->baseband.hardware.unselected_card = options.qrtr || options.unprovisioned;
	for (size_t i = 0; i < options.links.count; i++)
		simulator->ports[i].link = options.links.items[i];

	int result = loop_quit_on_signals(loop) ?: serve(simulator);

	loop_free(loop);
	return result;
}

const struct command sim_modem_command = {
	.name = "modem",
	.summary = "Play a modem with its SIM and its network",
	.example = "handset-sim modem --pty /tmp/modem --control /tmp/modem.control --pin 1234",
	COMMAND_FLAGS(flags),
	.run = run,
};
