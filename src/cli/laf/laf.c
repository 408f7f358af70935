#include "cli/laf/laf.h"

#include <errno.h>

#include "base/clock.h"
#include "cli/commands.h"
#include "laf/host/interrupt.h"

struct flag_list laf_only, laf_exclude;

static const char *device, *serial;
static double timeout_s = 15;
static bool allow_missing_crc;

static int connect_session(struct laf_session **session)
{
	struct laf_session_options options = { (int64_t)(timeout_s * NS_PER_S), allow_missing_crc };
	struct laf_link *link;

	if (device && serial)
		return command_misuse("give either --device or --serial");
	laf_interrupt_catch();

	int error = device ? laf_link_open_serial(device, &link) : laf_link_open_usb(serial, &link);

	return error ? error : laf_session_open(link, &options, session);
}

int laf_with_session(int (*work)(struct laf_session *session, char **operands), char **operands)
{
	struct laf_session *session = NULL;
	int status = connect_session(&session);

	if (!status)
		status = laf_interrupt_check() < 0 ? -EINTR : work(session, operands);
	laf_session_close(session);
	return status;
}

int laf_with_phone(int (*work)(struct laf_phone *phone, char **operands), char **operands)
{
	struct laf_phone phone = { 0 };
	int status = connect_session(&phone.session);

	if (status)
		return status;
	if (identity_fetch(phone.session, &phone.identity) < 0 ||
	    storage_open(&phone.storage, phone.session) < 0 || laf_interrupt_check() < 0)
		status = -EIO;
	else
		status = work(&phone, operands);
	storage_close(&phone.storage);
	laf_session_close(phone.session);
	return status;
}

struct laf_selection laf_selection(void)
{
	return (struct laf_selection){ laf_only.items, laf_exclude.items, laf_only.count,
				       laf_exclude.count };
}

static const struct flag flags[] = {
	FLAG_STRING("device", "PATH", &device, "Use this serial port or socket instead of USB"),
	FLAG_STRING("serial", "ID", &serial, "Use the phone with this USB serial number"),
	FLAG_DOUBLE("timeout", "SECONDS", &timeout_s, 0.01, 3600, "How long a reply may take (15)"),
	FLAG_BOOL("allow-missing-crc", &allow_missing_crc, "Take replies whose CRC field is zero"),
};

static const struct command *const subcommands[] = {
	&laf_devices_command, &laf_info_command,   &laf_partitions_command, &laf_read_command,
	&laf_backup_command,  &laf_verify_command, &laf_write_command,	    &laf_restore_command,
	&laf_erase_command,   &laf_pull_command,   &laf_exec_command,	    &laf_shell_command,
	&laf_unlink_command,  &laf_reboot_command, &laf_poweroff_command,   &laf_hdlc_command,
	&laf_raw_command,     &laf_kdz_command,
};

const struct command laf_command = {
	.name = "laf",
	.summary = "Back up, restore and unbrick an LG phone in download mode",
	.details = "To enter download mode, switch the phone off, hold Volume Up and plug in USB.",
	.example = "handset laf backup my-phone --exclude userdata,cache",
	COMMAND_FLAGS(flags),
	COMMAND_SUBCOMMANDS(subcommands),
};
