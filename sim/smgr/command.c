/* `handset-sim smgr`: puts the phone together from the command line, and runs it. */
#include <errno.h>

#include "base/log.h"
#include "base/text.h"
#include "sim/commands.h"
#include "sim/smgr/phone.h"

enum {
	REGISTRY_AUTO,
	REGISTRY_YES,
	REGISTRY_NO
};

static struct {
	const char *socket, *control, *write_registry;
	struct flag_list with, without;
	bool qrtr, long_results;
	int registry;
	int64_t ticks, seed;
} options = { .ticks = 51775112, .seed = 1 };

static int fit_chips(struct sim_smgr_phone *phone, const struct flag_list *words, bool fitted)
{
	for (size_t i = 0; i < words->count; i++) {
		int chip = sim_smgr_chip_named(words->items[i]);

		if (chip < 0)
			return command_misuse(
				"'%s' is no sensor; they are: accel, accel_temperature, gyro, "
				"gyro_temperature, mag, pressure, proximity, light, hall",
				words->items[i]);
		phone->fitted[chip] = fitted;
	}
	return 0;
}

static int play(struct sim_smgr_phone *phone)
{
	struct control *control = NULL;
	int result = loop_quit_on_signals(phone->loop);

	if (!result && options.control) {
		control = sim_smgr_control_open(phone, options.control);
		result = control ? 0 : -EIO;
	}
	if (!result && !(result = sim_smgr_boot(phone))) {
		log_info("sensor DSP ready on %s", options.socket ?: "QRTR");
		result = loop_run(phone->loop);
	}
	sim_smgr_crash(phone);
	control_close(control);
	return result;
}

static int run(int count, char **operands)
{
	static char registry_path[PATH_MAX];
	static struct sim_smgr_phone phone = {
		.endpoint = { SMGR_SERVICE, SMGR_VERSION, SMGR_INSTANCE },
		.registry_endpoint = { SMGR_REGISTRY_SERVICE, SMGR_REGISTRY_VERSION },
		.lux = 320,
		.pressure_hpa = 1013.25,
		.temperature_c = 31.5,
		.proximity_count = 546,
	};

	if (!options.socket == !options.qrtr)
		return command_misuse("give either --socket PATH or --qrtr");
	if (options.socket) {
		text_format(registry_path, sizeof(registry_path), "%s" SMGR_REGISTRY_SUFFIX,
			    options.socket);
		phone.endpoint.path = options.socket;
		phone.registry_endpoint.path = registry_path;
	}
	phone.needs_registry =
		options.registry == REGISTRY_AUTO ? options.qrtr : options.registry == REGISTRY_YES;
	phone.long_results = options.long_results;
	phone.start_ns = phone.ticks_origin_ns = clock_now_ns();
	phone.ticks_origin = (uint32_t)options.ticks;
	phone.random.state = (uint64_t)options.seed;
	list_init(&phone.clients);
	for (size_t i = 0; i < SIM_SMGR_CHIPS; i++)
		phone.fitted[i] = !sim_smgr_chips[i].optional;

	int result = fit_chips(&phone, &options.with, true)
			     ?: fit_chips(&phone, &options.without, false);

	if (!result && options.write_registry)
		result = sim_smgr_write_registry(options.write_registry);
	if (result)
		return result;
	phone.loop = loop_new();
	if (!phone.loop)
		return log_fail(-errno, "cannot start the event loop: %s", strerror(errno));
	result = play(&phone);
	loop_free(phone.loop);
	return result;
}

static const struct flag flags[] = {
	FLAG_STRING("socket", "PATH", &options.socket, "Serve on a Unix datagram socket"),
	FLAG_BOOL("qrtr", &options.qrtr, "Serve on QRTR, as service 256"),
	FLAG_STRING("control", "PATH", &options.control,
		    "Take commands on this socket; 'help' lists them"),
	FLAG_CHOICE("registry", "auto|yes|no", &options.registry,
		    "Read the registry first; by default only on QRTR"),
	FLAG_STRING("write-registry", "FILE", &options.write_registry,
		    "Write a made-up sns.reg here"),
	FLAG_LIST("with", "SENSOR", &options.with, "Have this one too: pressure or hall"),
	FLAG_LIST("without", "SENSOR", &options.without, "Leave this one out"),
	FLAG_INT("ticks", "N", &options.ticks, 0, UINT32_MAX,
		 "Start the counter here; it wraps at 4294967296"),
	FLAG_BOOL("long-results", &options.long_results, "Answer with QMI's four-byte result"),
	FLAG_INT("seed", "N", &options.seed, 0, INT32_MAX, "Of the sensors' noise"),
};

const struct command sim_smgr_command = {
	.name = "smgr",
	.summary = "Play the Sensor Manager of a Fairphone 3",
	.details = "The phone sways in a hand unless it is given a pose.",
	.example = "handset-sim smgr --socket /tmp/smgr --control /tmp/smgr.control",
	COMMAND_FLAGS(flags),
	.run = run,
};
