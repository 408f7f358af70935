/* `write`, `restore` and `erase`: the commands that change what a phone stores. */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/hex.h"
#include "base/log.h"
#include "cli/laf/laf.h"
#include "cli/report.h"
#include "laf/host/interrupt.h"
#include "laf/phone/transfer.h"
#include "laf/write/plan.h"

#define LOW_BATTERY_PERCENT 20

static struct plan_options options;
static bool dry_run, irreversible;

static void report_line(FILE *stream, const struct extent *extent, enum partition_role role,
			const char *outcome)
{
	char size[SIZE_TEXT_MAX];

	if (!report_as_json || stream != stdout) {
		fprintf(stream, "%-24s %11s  %-10s  %s\n", extent->label,
			size_text(extent->size, size), partition_role_name(role), outcome);
		return;
	}

	struct json_object *out = json_object_new_object();

	report_string(out, "name", extent->label);
	report_uint(out, "size", extent->size);
	report_string(out, "role", partition_role_name(role));
	report_string(out, "outcome", outcome);
	report_print(out);
}

static void report_plan(FILE *stream, const struct plan *plan, const char *writing)
{
	const char *outcomes[] = {
		[STEP_WRITE] = writing, [STEP_UNCHANGED] = "unchanged", [STEP_SKIP] = "skipped"
	};

	for (const struct laf_step *step = plan->steps; step < plan->steps + plan->count; step++)
		report_line(stream, &step->extent, step->role, outcomes[step->action]);
}

static void warn_of_battery(const struct laf_phone *phone)
{
	uint32_t percent = phone->identity.battery_percent;

	/* 0 is also what a phone that does not say gives. */
	if (percent && percent < LOW_BATTERY_PERCENT)
		log_warning("the battery is at %" PRIu32 "%%; charge the phone before changing it",
			    percent);
}

static int carry_out(const struct plan *plan, const struct laf_phone *phone)
{
	char size[SIZE_TEXT_MAX], name[IDENTITY_DESCRIPTION_MAX];
	int error = 0;

	warn_of_battery(phone);
	if (!dry_run && plan_bytes(plan)) {
		if (!laf_assume_yes)
			report_plan(stderr, plan, "to be written");
		error = laf_confirm("overwrite %s on %s", size_text(plan_bytes(plan), size),
				    identity_describe(&phone->identity, name));
		error = error ?: plan_run(plan);
	}
	if (!error)
		report_plan(stdout, plan, dry_run ? "would be written" : "written and read back");
	return error;
}

static int write_partition(struct laf_phone *phone, char **operands)
{
	struct plan plan = { 0 };
	int error = plan_write(&plan, phone, operands[0], operands[1], &options)
			    ?: carry_out(&plan, phone);

	plan_release(&plan);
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
	struct manifest manifest;
	struct plan plan = { 0 };
	int error = manifest_load(&manifest, operands[0]);

	error = error ?: plan_restore(&plan, phone, &manifest, operands[0], &options);
	error = error ?: carry_out(&plan, phone);
	plan_release(&plan);
	manifest_release(&manifest);
	return error;
}

static int run_restore(int count, char **operands)
{
	if (options.allow_critical && options.skip_critical)
		return command_misuse("give either --allow-critical or --skip-critical");
	options.selection = laf_selection();
	return laf_with_phone(restore, operands);
}

/* Some firmware erases but drops every write, so that nothing could be put back. */
static int erase_extent(const struct extent *extent)
{
	/* The probe must get to put its byte back. */
	laf_interrupt_defer(true);

	int stores = irreversible ? 1 : transfer_probe(extent);

	laf_interrupt_defer(false);
	if (!stores)
		return log_fail(-EROFS,
				"this phone does not store writes, so %s could never be restored\n"
				"To erase it all the same, add --irreversible.",
				extent->label);
	if (stores < 0 || disk_reopen(extent->disk) < 0 || laf_interrupt_check() < 0)
		return -EIO;

	int error = remote_erase(&extent->disk->file, extent->offset, extent->size);

	if (error)
		return log_fail(error, "cannot erase %s: %s", extent->label,
				laf_explain(extent->disk->session, error));
	log_info("the old data may stay readable until the phone reboots");
	return 0;
}

static int erase(struct laf_phone *phone, char **operands)
{
	const struct partition *partition = storage_require(&phone->storage, operands[0]);
	char name[IDENTITY_DESCRIPTION_MAX];
	struct extent extent;

	if (!partition || partition_extent(partition, true, &extent) < 0)
		return -ENOENT;
	if (!extent.size)
		return log_fail(-ENODATA, "%s has no sectors to erase", extent.label);

	enum partition_role role = partition_role(partition->entry.name);
	int error = plan_guard(extent.label, role, options.allow_critical);

	if (!error && !dry_run) {
		warn_of_battery(phone);
		error = laf_confirm("erase %s on %s", extent.label,
				    identity_describe(&phone->identity, name));
		error = error ?: erase_extent(&extent);
	}
	if (!error)
		report_line(stdout, &extent, role, dry_run ? "would be erased" : "erased");
	return error;
}

static int run_erase(int count, char **operands)
{
	return laf_with_phone(erase, operands);
}

#define FLAG_DRY_RUN FLAG_BOOL("dry-run", &dry_run, "Run every check, but change nothing")
#define FLAG_ALLOW_CRITICAL                                  \
	FLAG_BOOL("allow-critical", &options.allow_critical, \
		  "Also change the boot chain, tables and identity")
#define FLAG_OTHER_PHONE                               \
	FLAG_BOOL("other-phone", &options.other_phone, \
		  "Take the backup of another unit of this model")

static const struct flag write_flags[] = {
	LAF_FLAG_YES,
	FLAG_DRY_RUN,
	FLAG_ALLOW_CRITICAL,
	FLAG_OTHER_PHONE,
	FLAG_STRING("sha256", "HEX", &options.sha256, "Refuse a file that has another sum"),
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
	FLAG_OTHER_PHONE,
};

const struct command laf_restore_command = {
	.name = "restore",
	.operands = "DIR",
	.summary = "Write a backup to the phone, and read it back",
	.details =
		"The phone, the layout and every sum are checked before the first byte is written.",
	.example = "handset laf restore my-phone --only boot,system",
	COMMAND_FLAGS(restore_flags),
	.min_operands = 1,
	.max_operands = 1,
	.run = run_restore,
};

static const struct flag erase_flags[] = {
	LAF_FLAG_YES,
	FLAG_DRY_RUN,
	FLAG_ALLOW_CRITICAL,
	FLAG_BOOL("irreversible", &irreversible, "Erase even on a phone that stores no writes"),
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
