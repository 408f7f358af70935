/* `handset-sim ssc`: puts the phone together from the command line, and runs it. */
#include <ctype.h>
#include <errno.h>
#include <strings.h>

#include "base/log.h"
#include "base/text.h"
#include "sensors/recording/options.h"
#include "sim/commands.h"
#include "sim/ssc/phone.h"

/* With the row as the low half. Any value would do. */
#define SUID_HIGH 0x63

static struct {
	const char *socket, *control, *recording, *sensors, *without, *late;
	const char *phone, *distribution, *system_root;
	bool qrtr, asleep;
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

static bool plays_mobian(void)
{
	return options.distribution && !strcasecmp(options.distribution, "mobian");
}

/* By their letters and digits alone: "Pixel 3a" is "pixel3a". */
static bool is_named(const char *text, const char *name)
{
	for (; *text; text++)
		if (isalnum((unsigned char)*text) && tolower((unsigned char)*text) != *name++)
			return false;
	return !*name;
}

static int choose_board(struct sim_ssc_phone *phone)
{
	char names[256] = "";

	if (!options.phone && (options.distribution || options.system_root))
		return command_misuse("--distribution and --system-root need --phone");
	if (options.distribution && !plays_mobian() &&
	    strcasecmp(options.distribution, "postmarketos") != 0)
		return command_misuse("--distribution takes postmarketos or mobian, not '%s'",
				      options.distribution);
	for (size_t i = 0; options.phone && i < sim_board_count; i++) {
		const struct sim_board *board = &sim_boards[i];
		size_t length = strlen(names);

		if (is_named(options.phone, board->name) ||
		    !strcasecmp(options.phone, board->model) ||
		    !strcasecmp(options.phone, strchr(board->compatible, ',') + 1))
			phone->board = board;
		text_format(names + length, sizeof(names) - length, "%s%s", i ? ", " : "",
			    board->name);
	}
	if (options.phone && !phone->board)
		return command_misuse("'%s' is no phone that it plays; they are: %s", options.phone,
				      names);
	return 0;
}

/* Of the physical sensors only the board's own stay. */
static void fit_board(struct sim_ssc_phone *phone, const struct sim_board *board)
{
	bool has_part[MODEL_COUNT] = { 0 };

	for (const struct board_part *part = board->parts;
	     part < board->parts + BOARD_PARTS_MAX && part->name; part++) {
		bool serves[MODEL_COUNT] = { 0 };

		parse_list(phone, part->data_types, serves);
		for (size_t i = 0; i < MODEL_COUNT; i++) {
			if (!serves[i])
				continue;
			has_part[i] = true;
			phone->chips[i].name = part->name;
			phone->chips[i].vendor = part->vendor;
			phone->chips[i].placement_is_negated = part == board->parts &&
							       board->placement_is_negated &&
							       !plays_mobian();
		}
	}
	for (size_t i = 0; i < MODEL_COUNT; i++)
		phone->chips[i].fitted &= has_part[i] || !model_is_physical(&models[i]);
	vec3_store(board->gyro_bias, chip_find(phone, "gyro_cal")->levels);
	vec3_store(board->hard_iron, chip_find(phone, "mag_cal")->levels);
	/* Mobian serves the phone's own registry, with which Android has the right axes. */
	phone->is_askew = board->mounting.w < 1 && !plays_mobian();
	if (phone->is_askew)
		log_info("this phone's accelerometer and gyroscope lie askew\n"
			 "postmarketOS mends that in udev, with ACCEL_MOUNT_MATRIX=\"%s\" on %s.",
			 board->udev_matrix, board->node);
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

		phone->chips[i] = (struct sim_ssc_chip){
			model, { i + 1, SUID_HIGH }, model->name, model->vendor, .hidden = late[i]
		};
		phone->chips[i].fitted = (wanted || model->source == SOURCE_NONE) && !without[i];
		memcpy(phone->chips[i].levels, model->levels, sizeof(model->levels));
	}
	if (phone->board)
		fit_board(phone, phone->board);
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
				       .takes_cpu_for_asleep = options.asleep,
				       .compass_accuracy = HIGH_ACCURACY,
				       .start_ns = clock_now_ns(),
				       .random = { (uint64_t)options.seed } };

	if (!options.socket == !options.qrtr)
		return command_misuse("give either --socket PATH or --qrtr");
	if (options.speed != 1 && !options.recording)
		return command_misuse("--speed needs --recording");
	list_init(&phone.clients);

	int result = choose_board(&phone) ?: fit_chips(&phone);

	if (!result && options.recording)
		result = load_recording(&phone);
	if (!result && options.system_root)
		result = board_write_system(phone.board, plays_mobian(), options.system_root);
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
	FLAG_STRING("phone", "NAME", &options.phone,
		    "oneplus6, oneplus6t, pixel3a, shift6mq or fairphone5"),
	FLAG_STRING("distribution", "postmarketos|mobian", &options.distribution,
		    "Whose set-up; by default the first"),
	FLAG_STRING("system-root", "DIR", &options.system_root,
		    "Write the phone's device tree and files here"),
	FLAG_BOOL("asleep", &options.asleep, "Send only what may wake the CPU"),
	FLAG_STRING("recording", "FILE", &options.recording,
		    "Play this recording from the first enable"),
	FLAG_DOUBLE("speed", "FACTOR", &options.speed, 0.01, 1000,
		    "Send the recording faster; its timestamps stay"),
	RECORDING_FLAGS,
	FLAG_STRING("sensors", "TYPE,...", &options.sensors, "Have only these data types"),
	FLAG_STRING("without", "TYPE,...", &options.without, "Leave these data types out"),
	FLAG_STRING("late", "TYPE,...", &options.late,
		    "Hide these until 'show TYPE'; 'registry' hides all"),
	FLAG_INT("seed", "N", &options.seed, 0, INT32_MAX, "Of the sensors' noise"),
};

const struct command sim_ssc_command = {
	.name = "ssc",
	.summary = "Play the Snapdragon Sensor Core of a Qualcomm phone",
	.details = "The phone sways in a hand unless it is given a pose or a recording.",
	.example = "handset-sim ssc --socket /tmp/ssc --control /tmp/ssc.control\n"
		   "handset-sim ssc --socket /tmp/ssc --phone pixel3a\n"
		   "handset-sim ssc --socket /tmp/ssc --sensors accel,gyro,mag",
	COMMAND_FLAGS(flags),
	.run = run,
};
