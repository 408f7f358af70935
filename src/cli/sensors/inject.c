#include <errno.h>
#include <string.h>

#include "base/log.h"
#include "cli/report.h"
#include "cli/sensors/commands.h"
#include "cli/sensors/session.h"
#include "sensors/libhandset/admin.h"
#include "sensors/recording/player.h"

static double speed = 1;

struct injection {
	struct session session;
	struct loop *loop;
	struct player player;
	int32_t handles[RECORDED_TYPES_MAX]; /* by type */
	int64_t sent;
};

static void inject(struct player *player, struct handset_event *event)
{
	struct injection *injection = container_of(player, struct injection, player);

	event->sensor = injection->handles[event->type];
	if (!event->sensor)
		return;

	int error = handset_inject(injection->session.handset, event, 1);

	injection->sent++;
	if (error) {
		player_stop(player);
		loop_quit(injection->loop, session_fail(error, "inject a sample"));
	}
}

static void ended(struct player *player, int error)
{
	loop_quit(container_of(player, struct injection, player)->loop, error);
}

/* Virtual sensors are left out: the service computes them from what is injected. */
static int match_sensors(struct injection *injection, const char *path)
{
	const struct sample_reader *reader = &injection->player.reader;
	const struct handset_sensor *sensors;
	int count = handset_list(injection->session.handset, &sensors);
	bool any = false;

	for (size_t i = 0; i < reader->type_count && count >= 0; i++) {
		const struct sensor_type *type = reader->types[i].type;

		for (int j = count - 1; j >= 0; j--)
			if (sensors[j].type == type->type &&
			    !(sensors[j].flags & HANDSET_FLAG_VIRTUAL))
				injection->handles[type->type] = sensors[j].handle;
		if (!injection->handles[type->type])
			log_warning("the service has no %s in hardware; its samples are left out",
				    type->name);
		any |= injection->handles[type->type] != 0;
	}
	if (count < 0)
		return session_fail(count, "list the sensors");
	return any ? 0
		   : log_fail(
			     -ENOENT,
			     "nothing in %s fits a sensor of the service\n"
			     "To serve the file's own sensors, start handset-sensord --source replay:FILE.",
			     path);
}

static int play(struct injection *injection)
{
	int error = handset_start_injection(injection->session.handset);

	if (error)
		return session_fail(error, "inject data");
	injection->loop = loop_new();
	if (!injection->loop || loop_quit_on_signals(injection->loop) < 0)
		return log_fail(-errno, "cannot start: %s", strerror(errno));
	player_start(&injection->player, injection->loop, 0);
	return loop_run(injection->loop);
}

static int run(int count, char **operands)
{
	struct injection injection = { .player = {
					       .speed = speed, .play = inject, .ended = ended } };
	int error = recording_flags_check()
			    ?: sample_reader_open(&injection.player.reader, operands[0],
						  &recording_flags);

	if (!error)
		error = session_open(&injection.session);
	if (!error)
		error = match_sensors(&injection, operands[0]);
	if (!error)
		error = play(&injection);
	player_stop(&injection.player);
	loop_free(injection.loop);
	session_close(&injection.session);
	if (error)
		return error;

	struct json_object *result = json_object_new_object();

	report_int(result, "injected", injection.sent);
	report_print(result);
	return 0;
}

static const struct flag flags[] = {
	FLAG_DOUBLE("speed", "FACTOR", &speed, 0.01, 1000,
		    "Play this much faster than it was recorded"),
	RECORDING_FLAGS,
};

const struct command sensors_inject_command = {
	.name = "inject",
	.operands = "FILE",
	.summary = "Play a recording in place of the hardware",
	.details =
		"Only root can. Every client gets the recording until it ends; then the hardware resumes.",
	.example = "sudo handset sensors inject walk.csv.gz",
	COMMAND_FLAGS(flags),
	.min_operands = 1,
	.max_operands = 1,
	.run = run,
};
