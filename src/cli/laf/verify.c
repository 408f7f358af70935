/* `verify`: a backup or a firmware against its sums, and against the phone. */
#include "laf/backup/verify.h"

#include <errno.h>
#include <stdio.h>

#include "base/log.h"
#include "cli/laf/laf.h"
#include "cli/report.h"
#include "laf/host/interrupt.h"
#include "laf/write/gate.h"

static bool against_phone;
static struct plan_options options;

struct image_finding {
	const char *fault;   /* NULL for a sound image */
	const char *skipped; /* why it was not compared with the phone */
	struct sums sums;
};

static int compare(const struct plan *plan, const struct source_image *image,
		   struct image_finding *finding, struct laf_progress *progress)
{
	struct laf_changes changes = { 0 };
	struct extent extent;

	/* Firmware never equals a phone in what `restore` would leave out. A backup should. */
	if (plan->source->kind == SOURCE_FIRMWARE)
		finding->skipped = plan_left_out(plan, image);
	else if (!image->saved && !storage_find(&plan->phone->storage, image->name) &&
		 (image->table || partition_role(image->name) == ROLE_UNKNOWN))
		finding->skipped = "it is no partition of the phone";
	if (finding->skipped)
		return 0;
	if (source_locate(plan->source, image, &plan->phone->storage, &extent)) {
		finding->fault = "the phone's layout differs";
		return 0;
	}
	extent.size = MIN(extent.size, image->size);

	int error = changes_find(&changes, &extent, plan->source, image, true, progress);

	finding->fault = changes.bytes ? "it differs from the phone" : NULL;
	changes_release(&changes);
	return error;
}

static void report_image(const struct source_image *image, const struct image_finding *finding)
{
	if (!report_as_json) {
		printf("%-24s %s%s\n", image->name, finding->skipped ? "not compared: " : "",
		       finding->fault ?: finding->skipped ?: "ok");
		return;
	}

	struct json_object *out = json_object_new_object();

	report_string(out, "name", image->name);
	report_bool(out, "ok", !finding->fault);
	report_string(out, "problem", finding->fault);
	if (finding->skipped)
		report_string(out, "skipped", finding->skipped);
	report_print(out);
}

static int conclude(const struct plan *plan, size_t bad, size_t unchecked)
{
	const struct laf_source *source = plan->source;
	bool backup = source->kind == SOURCE_BACKUP;

	if (backup && !source->manifest.complete)
		return log_fail(
			-EBADMSG,
			"the backup is incomplete\nRun 'handset laf backup' again to resume it.");
	if (bad)
		return log_fail(-EBADMSG, "%zu of %zu images failed the check", bad,
				source->image_count);
	if (unchecked == source->image_count)
		return log_fail(-ENOENT, "nothing in %s could be compared with the phone",
				source->path);
	log_info("%s %s%s", source_noun(source),
		 backup	       ? "is complete and "
		 : plan->phone ? ""
			       : "is ",
		 plan->phone ? "matches the phone"
			     : "intact; --phone also compares it with the phone");
	return 0;
}

static int verify_images(const struct plan *plan)
{
	const struct laf_source *source = plan->source;
	struct laf_progress progress = progress_start("checking", 0);
	size_t bad = 0, unchecked = 0;

	source_for_each_image(source, image)
		progress.total += image->size * (plan->phone ? 2 : 1);
	source_for_each_image(source, image) {
		struct image_finding finding = { 0 };

		progress.subject = image->name;
		finding.fault =
			image_examine(source, image, &finding.sums, NULL, image->packed, &progress);
		if (!finding.fault && !plan->phone && !image->packed && !finding.sums.count)
			finding.fault = "no sum of it is known; --phone compares it with the phone";

		int error = laf_interrupt_check();

		if (!error && !finding.fault && plan->phone)
			error = compare(plan, image, &finding, &progress);
		progress_stop(&progress);
		if (error)
			return error;
		report_image(image, &finding);
		bad += finding.fault != NULL;
		unchecked += finding.skipped != NULL;
	}
	fflush(stdout);
	return conclude(plan, bad, unchecked);
}

static int check_origin(struct plan *plan)
{
	if (!plan->phone)
		return 0;
	if (plan->source->kind == SOURCE_BACKUP)
		return manifest_require_phone(&plan->source->manifest, plan->phone, "");
	return gate_check_origin(plan);
}

static int verify(struct laf_phone *phone, char **operands)
{
	struct laf_source source;
	struct plan plan = { phone, &options, &source };
	int error = -EBADMSG;

	if (!source_open(&source, operands[0]) && !check_origin(&plan) && !source_examine(&source))
		error = verify_images(&plan);
	source_release(&source);
	return error;
}

static int run_verify(int count, char **operands)
{
	if (against_phone)
		return laf_with_phone(verify, operands);
	laf_interrupt_catch();
	return verify(NULL, operands);
}

static const struct flag verify_flags[] = {
	FLAG_BOOL("phone", &against_phone, "Also compare every byte with the phone"),
	LAF_FLAG_VARIANT(&options.variant),
	LAF_FLAG_OTHER_MODEL(&options.other_model),
};

const struct command laf_verify_command = {
	.name = "verify",
	.operands = "DIR|KDZ",
	.summary = "Check a backup or a firmware against its sums, or against the phone",
	.example = "handset laf verify my-phone --phone",
	COMMAND_FLAGS(verify_flags),
	.min_operands = 1,
	.max_operands = 1,
	.run = run_verify,
};
