#include <errno.h>

#include "base/log.h"
#include "base/text.h"
#include "cli/report.h"
#include "cli/sensors/commands.h"
#include "cli/sensors/session.h"
#include "sensors/libhandset/admin.h"

static int run(int count, char **operands)
{
	autosession struct session session = { 0 };
	bool on = false;

	if (count && text_to_bool(operands[0], &on) < 0)
		return command_misuse("privacy takes on or off, not '%s'", operands[0]);

	int state = session_open(&session);

	if (state < 0)
		return state;
	state = handset_privacy(session.handset, count ? on : PRIVACY_UNCHANGED);
	if (state == -EIO)
		return log_fail(state,
				"the switch is set, but will not survive a restart of the service\n"
				"Its log says what is wrong with the state directory.");
	if (state < 0)
		return session_fail(state, "set the privacy switch");

	struct json_object *result = json_object_new_object();

	report_string(result, "privacy", state ? "on" : "off");
	report_print(result);
	return 0;
}

const struct command sensors_privacy_command = {
	.name = "privacy",
	.operands = "[on|off]",
	.summary = "Show or set the switch that turns every sensor off",
	.details = "Only root can set it. It stays as it is set across restarts.",
	.example = "sudo handset sensors privacy on",
	.max_operands = 1,
	.run = run,
};
