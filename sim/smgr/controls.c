/* The commands of the control socket: what happens to the phone, and its faults. */
#include <errno.h>

#include "base/hex.h"
#include "base/text.h"
#include "sim/smgr/phone.h"

#define NEAR_COUNT 2714
#define FAR_COUNT 546

static int run_pose(struct control_request *request)
{
	struct sim_smgr_phone *phone = request->simulator;
	const struct sim_pose *pose;
	struct sim_pose given;

	if (!pose_parse(request->arguments, &given, &pose))
		return -EINVAL;
	sim_smgr_reports_catch_up(phone);
	movement_hold(&phone->movement, clock_now_ns() - phone->start_ns, pose);
	return 0;
}

static int set_level(struct control_request *request, int chip, double *level, double min)
{
	int error = text_to_double(request->arguments, min, UINT16_MAX, level);

	if (!error)
		sim_smgr_notify(request->simulator, &sim_smgr_chips[chip]);
	return error;
}

static int run_light(struct control_request *request)
{
	struct sim_smgr_phone *phone = request->simulator;

	return set_level(request, SIM_SMGR_LIGHT, &phone->lux, 0);
}

static int run_pressure(struct control_request *request)
{
	struct sim_smgr_phone *phone = request->simulator;

	return set_level(request, SIM_SMGR_PRESSURE, &phone->pressure_hpa, 0);
}

static int run_temperature(struct control_request *request)
{
	struct sim_smgr_phone *phone = request->simulator;

	return set_level(request, SIM_SMGR_ACCEL_TEMPERATURE, &phone->temperature_c, -100);
}

static int run_proximity(struct control_request *request)
{
	struct sim_smgr_phone *phone = request->simulator;
	bool is_near = !strcmp(request->arguments, "near");

	if (!is_near && strcmp(request->arguments, "far") != 0)
		return set_level(request, SIM_SMGR_PROXIMITY, &phone->proximity_count, 0);
	phone->proximity_count = is_near ? NEAR_COUNT : FAR_COUNT;
	sim_smgr_notify(phone, &sim_smgr_chips[SIM_SMGR_PROXIMITY]);
	return 0;
}

static int run_raw(struct control_request *request)
{
	struct sim_smgr_phone *phone = request->simulator;
	int chip = sim_smgr_chip_named(control_next_word(request));
	bool forces = *request->arguments;
	int64_t values[3] = { 0 };

	for (size_t i = 0; forces && i < 3; i++)
		if (text_to_int(control_next_word(request), INT32_MIN, INT32_MAX, &values[i]) < 0)
			return -EINVAL;
	if (chip < 0 || *request->arguments)
		return -EINVAL;
	sim_smgr_reports_catch_up(phone);
	phone->is_forced[chip] = forces;
	for (size_t i = 0; i < 3; i++)
		phone->forced[chip][i] = (int32_t)values[i];
	sim_smgr_notify(phone, &sim_smgr_chips[chip]);
	return 0;
}

static int run_ticks(struct control_request *request)
{
	struct sim_smgr_phone *phone = request->simulator;
	int64_t ticks;

	if (text_to_int(request->arguments, 0, UINT32_MAX, &ticks) < 0)
		return -EINVAL;
	sim_smgr_reports_catch_up(phone);
	phone->ticks_origin = (uint32_t)ticks;
	phone->ticks_origin_ns = clock_now_ns();
	return 0;
}

static int run_crash(struct control_request *request)
{
	sim_smgr_crash(request->simulator);
	return 0;
}

static int run_restart(struct control_request *request)
{
	struct sim_smgr_phone *phone = request->simulator;

	sim_smgr_crash(phone);
	phone->ticks_origin = 0;
	phone->ticks_origin_ns = clock_now_ns();
	return sim_smgr_boot(phone);
}

static int run_refuse(struct control_request *request)
{
	struct sim_smgr_phone *phone = request->simulator;
	int64_t count;
	int error = text_to_int(request->arguments, 0, INT32_MAX, &count);

	if (!error)
		phone->refusals_due = (unsigned int)count;
	return error;
}

static int run_lose(struct control_request *request)
{
	struct sim_smgr_phone *phone = request->simulator;

	phone->loses_next_request = true;
	return 0;
}

static int run_drop(struct control_request *request)
{
	struct sim_smgr_phone *phone = request->simulator;
	struct sim_smgr_client *client;

	list_for_each(client, &phone->clients, link)
		sim_smgr_reports_end(client);
	return 0;
}

static int run_hang(struct control_request *request)
{
	struct sim_smgr_phone *phone = request->simulator;
	struct sim_smgr_client *client;

	list_for_each(client, &phone->clients, link)
		client->is_ignored = true;
	return 0;
}

static int send_hex(struct sim_smgr_phone *phone, const char *hex)
{
	uint8_t bytes[CONTROL_LINE_MAX / 2];
	ssize_t length = hex_decode_loose(hex, bytes, sizeof(bytes));
	struct sim_smgr_client *client;

	if (length <= 0)
		return -EINVAL;
	list_for_each(client, &phone->clients, link)
		qmi_peer_send(client->peer, bytes, (size_t)length);
	return 0;
}

static int run_send(struct control_request *request)
{
	return send_hex(request->simulator, request->arguments);
}

/* A cut header, a report without TLVs, and one with fewer samples than it counts. */
static int run_malformed(struct control_request *request)
{
	send_hex(request->simulator, "04 0000 2200 4000");
	send_hex(request->simulator, "04 0000 2200 0000");
	return send_hex(request->simulator, "04 0000 2200 1c00 01 0100 01"
					    "02 0d00 01 00 00 00 01 00000000 00000000"
					    "03 0500 01 00000100");
}

static int run_status(struct control_request *request)
{
	struct sim_smgr_phone *phone = request->simulator;
	struct sim_smgr_client *client;
	size_t length = 0;

	list_for_each(client, &phone->clients, link) {
		for (size_t i = 0; i < SIM_SMGR_CLIENT_REPORTS; i++) {
			const struct sim_smgr_report *report = &client->reports[i];

			if (report->chip)
				text_format(request->reply + length,
					    sizeof(request->reply) - length, "%s%s rate=%u",
					    length ? "; " : "", report->chip->word,
					    report->rate_hz);
			length = strlen(request->reply);
		}
	}
	return 0;
}

static int run_counts(struct control_request *request)
{
	const struct sim_smgr_phone *phone = request->simulator;

	text_format(request->reply, sizeof(request->reply), "boots=%u additions=%u deletions=%u",
		    phone->boots, phone->additions, phone->deletions);
	return 0;
}

static int run_group(struct control_request *request)
{
	const struct sim_smgr_phone *phone = request->simulator;
	size_t offset, length;
	int64_t group;

	if (text_to_int(request->arguments, 0, UINT16_MAX, &group) < 0 ||
	    !smgr_group_find((uint16_t)group, &offset, &length))
		return -EINVAL;
	hex_encode(phone->groups[offset / SMGR_GROUP_MAX],
		   phone->group_lengths[offset / SMGR_GROUP_MAX], request->reply, false);
	return 0;
}

struct control *sim_smgr_control_open(struct sim_smgr_phone *phone, const char *path)
{
	static const struct control_command commands[] = {
		{ "pose", POSE_USAGE, run_pose },
		{ "light", "LUX", run_light },
		{ "proximity", "near|far|COUNT", run_proximity },
		{ "pressure", "HPA", run_pressure },
		{ "temperature", "CELSIUS", run_temperature },
		{ "raw", "SENSOR [X Y Z]", run_raw },
		{ "ticks", "COUNT", run_ticks },
		{ "crash", NULL, run_crash },
		{ "restart", NULL, run_restart },
		{ "refuse", "COUNT", run_refuse },
		{ "lose", NULL, run_lose },
		{ "drop", NULL, run_drop },
		{ "hang", NULL, run_hang },
		{ "send", "HEX", run_send },
		{ "malformed", NULL, run_malformed },
		{ "status", NULL, run_status },
		{ "counts", NULL, run_counts },
		{ "group", "NUMBER", run_group },
	};

	return control_open(phone->loop, path, commands, ARRAY_SIZE(commands), phone);
}
