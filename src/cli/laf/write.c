/* `write`, `restore` and `erase`: the commands that change what a phone stores. */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/hex.h"
#include "base/log.h"
#include "cli/laf/laf.h"
#include "cli/report.h"
#include "laf/write/plan.h"

#define LOW_BATTERY_PERCENT 20

static struct plan_options options;
static bool dry_run;

enum moment {
	BEFORE,
	INSTEAD, /* a dry run */
	AFTER,
};

static const char *const outcomes[][3] = {
	[STEP_WRITE] = { "to be written", "would be written", "written and read back" },
	[STEP_ERASE] = { "to be erased", "would be erased", "erased" },
	[STEP_UNCHANGED] = { "unchanged", "unchanged", "unchanged" },
	[STEP_SKIP] = { "skipped", "skipped", "skipped" },
};

static void report_step(const struct laf_step *step, enum moment moment)
{
	const char *outcome = outcomes[step->action][moment];
	char size[SIZE_TEXT_MAX];

	if (!report_as_json || moment == BEFORE) {
		fprintf(moment == BEFORE ? stderr : stdout, "%-24s %11s  %-10s  %s%s%s\n",
			step->extent.label, size_text(step->extent.size, size),
			partition_role_name(step->role), outcome, step->reason ? ": " : "",
			step->reason ?: "");
		return;
	}

	struct json_object *out = json_object_new_object();

	report_string(out, "name", step->extent.label);
	report_uint(out, "size", step->extent.size);
	report_string(out, "role", partition_role_name(step->role));
	report_string(out, "outcome", outcome);
	if (step->action == STEP_WRITE)
		report_uint(out, "changed", step->changes.bytes);
	if (step->reason)
		report_string(out, "reason", step->reason);
	report_print(out);
}

static void report_plan(const struct plan *plan, enum moment moment)
{
	plan_for_each_step(plan, step)
		if (moment != BEFORE || !laf_assume_yes || step->action == STEP_WRITE)
			report_step(step, moment);
	fflush(stdout);
}

static void warn_of_battery(const struct laf_phone *phone)
{
	uint32_t percent = phone->identity.battery_percent;

	/* 0 is also what a phone that does not say gives. */
	if (percent && percent < LOW_BATTERY_PERCENT)
		log_warning("the battery is at %" PRIu32 "%%; charge the phone before changing it",
			    percent);
}

static int confirm(const struct plan *plan)
{
	char size[SIZE_TEXT_MAX], name[IDENTITY_DESCRIPTION_MAX];

	identity_describe(&plan->phone->identity, name);
	if (plan->steps->action == STEP_ERASE)
		return laf_confirm("erase %s on %s", plan->steps->extent.label, name);
	if (!laf_assume_yes || plan->count > 1)
		report_plan(plan, BEFORE);
	return laf_confirm("overwrite %s on %s", size_text(plan_bytes(plan), size), name);
}

static int carry_out(const struct plan *plan)
{
	bool needed = plan_bytes(plan) || plan->steps->action == STEP_ERASE;

	if (needed)
		warn_of_battery(plan->phone);
	if (needed && !dry_run && (confirm(plan) < 0 || plan_run(plan) < 0))
		return -EIO;
	report_plan(plan, dry_run ? INSTEAD : AFTER);
	if (!needed)
		log_info("nothing changed: the phone holds these bytes already");
	return 0;
}

static int write_partition(struct laf_phone *phone, char **operands)
{
	struct laf_source source;
	struct plan plan = { phone, &options, &source };
	int error = -EINVAL;

	if (!source_open_file(&source, operands[1]) && !plan_write(&plan, operands[0]))
		error = carry_out(&plan);
	plan_release(&plan);
	source_release(&source);
	return error;
}

static int run_write(int count, char **operands)
{
	static char lower_case[DIGEST_TEXT_MAX];
	uint8_t sum[SHA256_DIGEST_SIZE];

	if (options.sha256) {
		if (hex_decode_loose(options.sha256, sum, sizeof(sum)) != (ssize_t)sizeof(sum))
			return command_misuse("--sha256 takes 64 hex digits");
		options.sha256 = hex_encode(sum, sizeof(sum), lower_case, false);
	}
	return laf_with_phone(write_partition, operands);
}

static int restore(struct laf_phone *phone, char **operands)
{
	struct laf_source source;
	struct plan plan = { phone, &options, &source };
	int error = -EINVAL;

	if (!source_open(&source, operands[0]) && !plan_restore(&plan))
		error = carry_out(&plan);
	plan_release(&plan);
	source_release(&source);
	return error;
}

static int run_restore(int count, char **operands)
{
	if (options.allow_critical && options.skip_critical)
		return command_misuse("give either --allow-critical or --skip-critical");
	options.selection = laf_selection();
	return laf_with_phone(restore, operands);
}

static int erase(struct laf_phone *phone, char **operands)
{
	struct plan plan = { phone, &options };
	int error = plan_erase(&plan, operands[0]);

	if (!error)
		error = carry_out(&plan);
	plan_release(&plan);
	return error;
}

static int run_erase(int count, char **operands)
{
	return laf_with_phone(erase, operands);
}

#define FLAG_DRY_RUN FLAG_BOOL("dry-run", &dry_run, "Run every check, but change nothing")
#define FLAG_ALLOW_CRITICAL                                  \
	FLAG_BOOL("allow-critical", &options.allow_critical, \
		  "Also change the boot chain, tables, identity and unknown partitions")
#define FLAG_ALLOW_ROLLBACK                                  \
	FLAG_BOOL("allow-rollback", &options.allow_rollback, \
		  "Lower the anti-rollback level, which bricks a phone for good")
#define FLAG_OTHER_PHONE                               \
	FLAG_BOOL("other-phone", &options.other_phone, \
		  "Take the ordinary partitions of another unit's backup")

static const struct flag write_flags[] = {
	LAF_FLAG_YES,
	FLAG_DRY_RUN,
	FLAG_ALLOW_CRITICAL,
	FLAG_ALLOW_ROLLBACK,
	FLAG_OTHER_PHONE,
	LAF_FLAG_OTHER_MODEL(&options.other_model),
	FLAG_STRING("sha256", "HEX", &options.sha256,
		    "Demand this sum, and trust a file that has it"),
};

const struct command laf_write_command = {
	.name = "write",
	.operands = "NAME FILE",
	.summary = "Write a file to a partition, and read it back",
	.example = "handset laf write recovery twrp.img --dry-run",
	COMMAND_FLAGS(write_flags),
	.min_operands = 2,
	.max_operands = 2,
	.run = run_write,
};

static const struct flag restore_flags[] = {
	LAF_FLAG_YES,
	FLAG_DRY_RUN,
	LAF_FLAG_ONLY,
	LAF_FLAG_EXCLUDE,
	FLAG_ALLOW_CRITICAL,
	FLAG_BOOL("skip-critical", &options.skip_critical, "Leave those alone even if they differ"),
	FLAG_ALLOW_ROLLBACK,
	FLAG_OTHER_PHONE,
	LAF_FLAG_OTHER_MODEL(&options.other_model),
	LAF_FLAG_VARIANT(&options.variant),
};

const struct command laf_restore_command = {
	.name = "restore",
	.operands = "DIR|KDZ",
	.summary = "Write a backup or LG's firmware to the phone, and read it back",
	.details =
		"DIR is a backup by Handset, SALT or lglaf, or comes from 'kdz extract'. The phone, the\n"
		"layout, the anti-rollback level and every sum are checked before the first byte is\n"
		"written. Only what differs is written, so after an interruption run it again.",
	.example = "handset laf restore my-phone --only boot,system\n"
		   "handset laf restore firmware.kdz --skip-critical",
	COMMAND_FLAGS(restore_flags),
	.min_operands = 1,
	.max_operands = 1,
	.run = run_restore,
};

static const struct flag erase_flags[] = {
	LAF_FLAG_YES,
	FLAG_DRY_RUN,
	FLAG_ALLOW_CRITICAL,
	FLAG_ALLOW_ROLLBACK,
	FLAG_BOOL("irreversible", &options.irreversible,
		  "Erase even on a phone that stores no writes"),
};

const struct command laf_erase_command = {
	.name = "erase",
	.operands = "NAME",
	.summary = "Discard what a partition holds",
	.example = "handset laf erase cache",
	COMMAND_FLAGS(erase_flags),
	.min_operands = 1,
	.max_operands = 1,
	.run = run_erase,
};
