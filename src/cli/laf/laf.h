/* What the commands of `handset laf` share. */
#pragma once

#include "base/command.h"
#include "laf/phone/phone.h"

extern const struct command laf_devices_command, laf_info_command, laf_partitions_command;
extern const struct command laf_read_command, laf_backup_command, laf_verify_command;
extern const struct command laf_write_command, laf_restore_command, laf_erase_command;
extern const struct command laf_pull_command, laf_exec_command, laf_shell_command,
	laf_unlink_command;
extern const struct command laf_reboot_command, laf_poweroff_command;
extern const struct command laf_hdlc_command, laf_raw_command, laf_kdz_command;

extern bool laf_assume_yes;
extern struct flag_list laf_only, laf_exclude;

#define LAF_FLAG_YES FLAG_BOOL("yes", &laf_assume_yes, "Do not ask first", .letter = 'y')
#define LAF_FLAG_ONLY \
	FLAG_LIST("only", "NAME,...", &laf_only, "Take just these partitions or disks")
#define LAF_FLAG_EXCLUDE \
	FLAG_LIST("exclude", "NAME,...", &laf_exclude, "Leave these partitions or disks out")

/* Each connects as the flags say, does the work and disconnects. */
int laf_with_session(int (*work)(struct laf_session *session, char **operands), char **operands);
int laf_with_phone(int (*work)(struct laf_phone *phone, char **operands), char **operands);

/* What --only and --exclude say. */
struct laf_selection laf_selection(void);

/* 0 if the user agrees, or gave --yes. */
int laf_confirm(const char *format, ...) PRINTF(1, 2);
