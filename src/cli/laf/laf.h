/* What the commands of `handset laf` share. */
#pragma once

#include "base/command.h"
#include "laf/host/image_file.h"
#include "laf/phone/phone.h"

extern const struct command laf_devices_command, laf_info_command, laf_partitions_command;
extern const struct command laf_read_command, laf_backup_command, laf_verify_command;
extern const struct command laf_write_command, laf_restore_command, laf_erase_command;
extern const struct command laf_pull_command, laf_exec_command, laf_shell_command,
	laf_unlink_command;
extern const struct command laf_reboot_command, laf_poweroff_command;
extern const struct command laf_hdlc_command, laf_raw_command, laf_kdz_command, laf_extract_command;

extern bool laf_assume_yes, laf_overwrite, laf_dangerous;
extern struct flag_list laf_only, laf_exclude;

#define LAF_FLAG_YES FLAG_BOOL("yes", &laf_assume_yes, "Do not ask first", .letter = 'y')
#define LAF_FLAG_ONLY \
	FLAG_LIST("only", "NAME,...", &laf_only, "Take just these partitions or disks")
#define LAF_FLAG_EXCLUDE \
	FLAG_LIST("exclude", "NAME,...", &laf_exclude, "Leave these partitions or disks out")
#define LAF_FLAG_OVERWRITE FLAG_BOOL("overwrite", &laf_overwrite, "Replace a file without asking")
#define LAF_FLAG_DANGEROUS \
	FLAG_BOOL("dangerous", &laf_dangerous, "Send what may hang or ruin the phone")
#define LAF_FLAG_VARIANT(target) \
	FLAG_STRING("variant", "TEXT", target, "Take the operator's images with this in their name")
#define LAF_FLAG_OTHER_MODEL(target) \
	FLAG_BOOL("other-model", target, "Take the ordinary partitions of another model's firmware")

#define LAF_DANGER_HINT "\nIf you accept that this may ruin the phone, add --dangerous."

/* Each connects as the flags say, does the work and disconnects. */
int laf_with_session(int (*work)(struct laf_session *session, char **operands), char **operands);
int laf_with_phone(int (*work)(struct laf_phone *phone, char **operands), char **operands);

/* What --only and --exclude say. */
struct laf_selection laf_selection(void);

/* 0 if the user agrees, or gave --yes. */
int laf_confirm(const char *format, ...) PRINTF(1, 2);

/* 0 if there is no such file, or the user agrees to lose it, or gave --overwrite. */
int laf_may_replace(const char *path);

/* Opens a file that the user named, unless it is part of a backup or is to be kept. */
int laf_output_open(struct laf_output *output, const char *path);

/* Refuses a command for the phone's shell that would write past the gate, unless --dangerous. */
int laf_guard_command(const char *command);
