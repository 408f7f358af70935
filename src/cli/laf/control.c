/* `reboot` and `poweroff`. */
#include <errno.h>

#include "base/log.h"
#include "cli/laf/laf.h"

static bool daemon_only;

static int control(struct laf_session *session, const char *action, const char *outcome)
{
	struct laf_frame request = { LAF_TAG("CTRL"), { LAF_TAG(action) } }, reply;
	int error = laf_request(session, &request, &reply);

	if (error == -ENODEV)
		log_warning("the phone left without confirming");
	else if (error)
		return log_fail(error, "cannot send CTRL %s: %s", action,
				laf_explain(session, error));
	else
		log_info("the phone is %s", outcome);
	return 0;
}

static int reboot_phone(struct laf_session *session, char **operands)
{
	return daemon_only ? control(session, "RSON", "restarting its download daemon")
			   : control(session, "RSET", "rebooting");
}

static int power_off(struct laf_session *session, char **operands)
{
	return control(session, "POFF", "switching off");
}

static int run_reboot(int count, char **operands)
{
	return laf_with_session(reboot_phone, operands);
}

static int run_poweroff(int count, char **operands)
{
	return laf_with_session(power_off, operands);
}

static const struct flag reboot_flags[] = {
	FLAG_BOOL("daemon", &daemon_only, "Restart only the download daemon"),
};

const struct command laf_reboot_command = {
	.name = "reboot",
	.summary = "Leave download mode and start the phone",
	.details = "One owner reports that this relocked the bootloader of a Nexus 5X.",
	.example = "handset laf reboot",
	COMMAND_FLAGS(reboot_flags),
	.run = run_reboot,
};

const struct command laf_poweroff_command = {
	.name = "poweroff",
	.summary = "Switch the phone off",
	.example = "handset laf poweroff",
	.run = run_poweroff,
};
