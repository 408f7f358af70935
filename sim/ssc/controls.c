/* The commands of the control socket: what happens to the phone, and its faults. */
#include <errno.h>

#include "base/hex.h"
#include "base/text.h"
#include "sim/ssc/phone.h"

#define LEVEL_MAX 1e7
#define UNKNOWN_EVENT 1999

static int refuse(struct control_request *request, const char *cause, const char *word)
{
	text_format(request->reply, sizeof(request->reply), "%s%s", cause, word);
	return -EINVAL;
}

static struct sim_ssc_chip *find_fitted(struct control_request *request, const char *data_type)
{
	struct sim_ssc_chip *chip = chip_find(request->simulator, data_type);

	if (chip && chip->fitted)
		return chip;
	refuse(request, "this phone has no sensor of the data type ", data_type);
	return NULL;
}

static struct sim_ssc_chip *take_chip(struct control_request *request)
{
	return find_fitted(request, control_next_word(request));
}

/* Exactly `count` numbers must be left. */
static int take_numbers(struct control_request *request, double *numbers, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		const char *word = control_next_word(request);

		if (!strcmp(word, "near") || !strcmp(word, "far"))
			numbers[i] = !strcmp(word, "near");
		else if (text_to_double(word, -LEVEL_MAX, LEVEL_MAX, &numbers[i]) < 0)
			return -EINVAL;
	}
	return *request->arguments ? -EINVAL : 0;
}

static int run_pose(struct control_request *request)
{
	struct sim_ssc_phone *phone = request->simulator;
	const struct sim_pose *pose;
	struct sim_pose given;

	if (phone->playback.count)
		return refuse(request, "the phone moves as its recording says", "");
	if (!pose_parse(request->arguments, &given, &pose))
		return -EINVAL;
	streams_catch_up(phone);
	movement_hold(&phone->movement, clock_now_ns() - phone->start_ns, pose);
	return 0;
}

static int set_levels(struct control_request *request, struct sim_ssc_chip *chip)
{
	double levels[3];

	if (!chip)
		return -EINVAL;
	if (!chip->model->level_count)
		return refuse(request, "there is no value to set in ", chip->model->data_type);
	if (take_numbers(request, levels, chip->model->level_count) < 0)
		return -EINVAL;
	streams_catch_up(request->simulator);
	for (size_t i = 0; i < chip->model->level_count; i++)
		chip->levels[i] = (float)levels[i];
	streams_notify(request->simulator, chip);
	return 0;
}

static int run_set(struct control_request *request)
{
	return set_levels(request, take_chip(request));
}

static int run_light(struct control_request *request)
{
	return set_levels(request, find_fitted(request, "ambient_light"));
}

static int run_proximity(struct control_request *request)
{
	return set_levels(request, find_fitted(request, "proximity"));
}

static int run_accuracy(struct control_request *request)
{
	struct sim_ssc_phone *phone = request->simulator;
	int64_t accuracy;

	if (text_to_int(request->arguments, 0, HIGH_ACCURACY, &accuracy) < 0)
		return -EINVAL;
	streams_catch_up(phone);
	phone->compass_accuracy = (uint8_t)accuracy;
	streams_notify(phone, chip_find(phone, "mag_cal"));
	return 0;
}

static int run_trigger(struct control_request *request)
{
	struct sim_ssc_chip *chip = take_chip(request);

	if (!chip || chip->model->source != SOURCE_TRIGGER)
		return -EINVAL;
	streams_notify(request->simulator, chip);
	return 0;
}

static int set_hidden(struct control_request *request, bool hidden)
{
	struct sim_ssc_chip *chip = take_chip(request);

	if (!chip)
		return -EINVAL;
	chip->hidden = hidden;
	phone_announce(request->simulator, chip);
	return 0;
}

static int run_hide(struct control_request *request)
{
	return set_hidden(request, true);
}

static int run_show(struct control_request *request)
{
	return set_hidden(request, false);
}

static int run_crash(struct control_request *request)
{
	phone_crash(request->simulator);
	return 0;
}

static int run_restart(struct control_request *request)
{
	phone_crash(request->simulator);
	return phone_boot(request->simulator);
}

static int run_error(struct control_request *request)
{
	struct sim_ssc_phone *phone = request->simulator;
	struct sim_ssc_chip *chip = take_chip(request);
	struct sim_ssc_client *client;
	int64_t error;

	if (!chip || text_to_int(request->arguments, 0, SSC_ERROR_POLICY, &error) < 0)
		return -EINVAL;
	list_for_each(client, &phone->clients, link) {
		client_send_error(client, &chip->suid, (enum ssc_error)error);
		if (error == SSC_ERROR_BAD_STATE)
			sim_ssc_stream_free(sim_ssc_stream_find(client, chip));
	}
	return 0;
}

static void send_to_all(struct sim_ssc_phone *phone, const struct ssc_suid *sender, uint32_t id,
			const void *payload, size_t length)
{
	struct sim_ssc_client *client;

	list_for_each(client, &phone->clients, link)
		client_send_event(client, sender, id, (struct ssc_bytes){ payload, length });
}

static int run_event(struct control_request *request)
{
	struct sim_ssc_chip *chip = take_chip(request);
	uint8_t payload[CONTROL_LINE_MAX / 2];
	int64_t id;

	if (!chip || text_to_int(control_next_word(request), 0, UINT32_MAX, &id) < 0)
		return -EINVAL;

	ssize_t length = hex_decode_loose(request->arguments, payload, sizeof(payload));

	if (length < 0)
		return (int)length;
	send_to_all(request->simulator, &chip->suid, (uint32_t)id, payload, (size_t)length);
	return 0;
}

static int run_unknown(struct control_request *request)
{
	struct sim_ssc_phone *phone = request->simulator;

	send_to_all(phone, &chip_find(phone, "accel")->suid, UNKNOWN_EVENT, "\x08\x2A", 2);
	send_to_all(phone, &ssc_lookup_suid, UNKNOWN_EVENT, "", 0);
	send_to_all(phone, &(struct ssc_suid){ 0xDEAD, 0xDEAD }, SSC_EVENT_SAMPLE, "\x10\x03", 2);
	return 0;
}

/* One fault in each layer. */
static int run_malformed(struct control_request *request)
{
	static const uint8_t truncated[] = { QMI_INDICATION, 1, 0, SSC_QMI_LARGE_EVENTS, 0, 64, 0 };
	static const uint8_t oversized[QMI_MESSAGE_MAX + 1] = { QMI_INDICATION };
	struct sim_ssc_phone *phone = request->simulator;
	const struct ssc_suid *accel = &chip_find(phone, "accel")->suid;
	struct sim_ssc_client *client;

	list_for_each(client, &phone->clients, link) {
		qmi_peer_send(client->peer, truncated, sizeof(truncated));
		qmi_peer_send(client->peer, oversized, sizeof(oversized));
		client_send(client, accel, ssc_bytes_of("\x12\x7F\x0D"));
		client_send_event(client, accel, SSC_EVENT_SAMPLE, ssc_bytes_of("\x0D\x01"));
	}
	return 0;
}

static int run_status(struct control_request *request)
{
	struct sim_ssc_phone *phone = request->simulator;
	struct sim_ssc_client *client;
	struct sim_ssc_stream *stream;

	list_for_each(client, &phone->clients, link) {
		list_for_each(stream, &client->streams, link) {
			size_t length = strlen(request->reply);

			text_format(request->reply + length, sizeof(request->reply) - length,
				    "%s%s rate=%g batch_ms=%g wake=%d", length ? "; " : "",
				    stream->chip->model->data_type, (double)stream->rate_hz,
				    (double)stream->batch_ns / NS_PER_MS, stream->wakes);
		}
	}
	return 0;
}

struct control *phone_control_open(struct sim_ssc_phone *phone, const char *path)
{
	static const struct control_command commands[] = {
		{ "pose", POSE_USAGE, run_pose },
		{ "light", "LUX", run_light },
		{ "proximity", "near|far", run_proximity },
		{ "set", "TYPE VALUE...", run_set },
		{ "accuracy", "0-3", run_accuracy },
		{ "trigger", "sig_motion|tilt", run_trigger },
		{ "hide", "TYPE", run_hide },
		{ "show", "TYPE", run_show },
		{ "crash", NULL, run_crash },
		{ "restart", NULL, run_restart },
		{ "error", "TYPE CODE", run_error },
		{ "event", "TYPE ID [HEX]", run_event },
		{ "unknown", NULL, run_unknown },
		{ "malformed", NULL, run_malformed },
		{ "status", NULL, run_status },
	};

	return control_open(phone->loop, path, commands, ARRAY_SIZE(commands), phone);
}
