/* `sound`. */
#include "cli/modem/describe.h"
#include "cli/modem/session.h"

static int route = MODEM_UNKNOWN;
static int64_t volume = MODEM_UNKNOWN;
static bool mute, unmute;

static int sound(int count, char **operands)
{
	static const char *const routes[MODEM_SOUND_ROUTES] = { "earpiece", "speaker", "headset",
								"bluetooth" };
	struct modem_request request = {
		.in.sound = { route, (int)volume, mute || unmute ? mute : MODEM_UNKNOWN },
	};
	const struct modem_sound *now = &request.out.sound;
	int result = 0;

	if (mute && unmute)
		return command_misuse("give only one of --mute and --unmute");
	if (route >= 0 || volume >= 0 || mute || unmute)
		result = session_do(&request, MODEM_SET_SOUND, "set the sound");
	if (result || (result = session_do(&request, MODEM_GET_SOUND, "read the sound's settings")))
		return result;

	struct json_object *out = json_object_new_object();

	describe_text(out, "route", now->route >= 0 ? routes[now->route] : "");
	describe_int(out, "volume", now->volume);
	if (now->mute >= 0)
		report_bool(out, "mute", now->mute);
	report_print(out);
	return 0;
}

SESSION_COMMAND(sound)

static const struct flag flags[] = {
	FLAG_CHOICE("route", "earpiece|speaker|headset|bluetooth", &route, "Where a call is heard"),
	FLAG_INT("volume", "PERCENT", &volume, 0, MODEM_VOLUME_MAX, "How loud the far end is"),
	FLAG_BOOL("mute", &mute, "Switch the microphone off"),
	FLAG_BOOL("unmute", &unmute, "Switch it on"),
};

const struct command modem_sound_command = {
	.name = "sound",
	.summary = "Show or set the route, volume and mute of calls",
	.details = "These are the modem's own. On a QMI modem, the phone's mixer has them.",
	.example = "handset modem --device /dev/ttyUSB2 sound --volume 80",
	COMMAND_FLAGS(flags),
	.run = run_sound,
};
