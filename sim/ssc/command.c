/* `handset-sim ssc`: puts the phone together from the command line, and runs it. */
#include <errno.h>

#include "base/log.h"
#include "base/text.h"
#include "sim/commands.h"
#include "sim/ssc/phone.h"

/* With the row as the low half. Any value would do. */
#define SUID_HIGH 0x63

static struct {
	const char *socket, *control, *recording, *sensors, *without, *late;
	bool qrtr;
	double speed;
	int64_t seed;
} options = { .speed = 1, .seed = 1 };

static int refuse_data_type(const char *name)
{
	char names[512] = "";

	for (size_t i = 0; i < MODEL_COUNT; i++) {
		size_t length = strlen(names);

		text_format(names + length, sizeof(names) - length, "%s%s", i ? ", " : "",
			    models[i].data_type);
	}
	return command_misuse("'%s' is no data type; they are: %s", name, names);
}

/* Sets the flag of each data type in a list with commas. */
static int parse_list(struct sim_ssc_phone *phone, const char *list, bool named[static MODEL_COUNT])
{
	char name[SSC_NAME_SIZE];

	for (const char *at = list ?: ""; *(at += strspn(at, ", ")); at += strcspn(at, ", ")) {
		text_format(name, sizeof(name), "%.*s", (int)strcspn(at, ", "), at);

		struct sim_ssc_chip *chip = chip_find(phone, name);

		if (!chip)
			return refuse_data_type(name);
		named[chip - phone->chips] = true;
	}
	return 0;
}

static int fit_chips(struct sim_ssc_phone *phone)
{
	bool only[MODEL_COUNT] = { 0 }, without[MODEL_COUNT] = { 0 }, late[MODEL_COUNT] = { 0 };
	int status = parse_list(phone, options.sensors, only)
			     ?: parse_list(phone, options.without, without)
				?: parse_list(phone, options.late, late);

	for (size_t i = 0; i < MODEL_COUNT; i++) {
		const struct model *model = &models[i];
		bool wanted = options.sensors ? only[i] : !model->optional;

		phone->chips[i] =
			(struct sim_ssc_chip){ model, { i + 1, SUID_HIGH }, .hidden = late[i] };
		phone->chips[i].fitted = (wanted || model->source == SOURCE_NONE) && !without[i];
		memcpy(phone->chips[i].levels, model->levels, sizeof(model->levels));
	}
	return status;
}

/* Recorded values go out as they are, and nothing that would contradict them is offered. */
static int load_recording(struct sim_ssc_phone *phone)
{
	int error = playback_load(&phone->playback, options.recording, options.speed);

	for (struct sim_ssc_chip *chip = phone->chips; chip < phone->chips + MODEL_COUNT; chip++) {
		int channel = chip_channel(phone, chip);

		if (chip->model->source == SOURCE_BIAS)
			memset(chip->levels, 0, sizeof(chip->levels));
		if (chip->model->source >= SOURCE_ROTATION ||
		    (channel >= 0 && phone->playback.rates_hz[channel] == 0))
			chip->fitted = false;
	}
	return error;
}

static int serve(struct sim_ssc_phone *phone)
{
	struct control *control = NULL;
	int result = loop_quit_on_signals(phone->loop);

	if (!result && options.control && !(control = phone_control_open(phone, options.control)))
		return -EIO;
	result = result ?: phone_boot(phone);
	if (!result) {
		log_info("sensor core ready on %s", options.socket ?: "QRTR");
		result = loop_run(phone->loop);
	}
	phone_crash(phone);
	control_close(control);
	return result;
}

static int run(int count, char **operands)
{
	struct sim_ssc_phone phone = { .endpoint = { SSC_SERVICE, SSC_SERVICE_VERSION, 0,
						     options.socket },
				       .start_ns = clock_now_ns(),
				       .random = { (uint64_t)options.seed } };

	if (!options.socket == !options.qrtr)
		return command_misuse("give either --socket PATH or --qrtr");
	if (options.speed != 1 && !options.recording)
		return command_misuse("--speed needs --recording");
	list_init(&phone.clients);

	int result = fit_chips(&phone) ?: options.recording ? load_recording(&phone) : 0;

	if (!result && !(phone.loop = loop_new()))
		result = log_fail(-errno, "cannot start the event loop: %s", strerror(errno));
	result = result ?: serve(&phone);
	loop_free(phone.loop);
	playback_free(&phone.playback);
	return result;
}

static const struct flag flags[] = {
	FLAG_STRING("socket", "PATH", &options.socket, "Serve on a Unix datagram socket"),
	FLAG_BOOL("qrtr", &options.qrtr, "Serve on QRTR, as service 400"),
	FLAG_STRING("control", "PATH", &options.control,
		    "Take commands on this socket; 'help' lists them"),
	FLAG_STRING("recording", "FILE", &options.recording,
		    "Play this recording from the first enable"),
	FLAG_DOUBLE("speed", "FACTOR", &options.speed, 0.01, 1000,
		    "Send the recording faster; its timestamps stay"),
	FLAG_STRING("sensors", "TYPE,...", &options.sensors, "Have only these data types"),
	FLAG_STRING("without", "TYPE,...", &options.without, "Leave these data types out"),
	FLAG_STRING("late", "TYPE,...", &options.late,
		    "Hide these until 'show TYPE'; 'registry' hides all"),
	FLAG_INT("seed", "N", &options.seed, 0, INT32_MAX, "Of the sensors' noise"),
};

const struct command sim_ssc_command = {
	.name = "ssc",
	.summary = "Play the Snapdragon Sensor Core of an SDM845 phone",
	.details = "The phone sways in a hand unless it is given a pose or a recording.",
	.example = "handset-sim ssc --socket /tmp/ssc --control /tmp/ssc.control\n"
		   "handset-sim ssc --socket /tmp/ssc --sensors accel,gyro,mag",
	COMMAND_FLAGS(flags),
	.run = run,
};
