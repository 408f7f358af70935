/* `read`, `backup` and `verify`: from the phone to files. */
#include "laf/backup/backup.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "base/log.h"
#include "cli/laf/laf.h"
#include "cli/report.h"
#include "laf/backup/verify.h"
#include "laf/host/interrupt.h"
#include "laf/phone/transfer.h"

static bool against_phone;

static int read_partition(struct laf_phone *phone, char **operands)
{
	const struct partition *partition = storage_require(&phone->storage, operands[0]);
	char text[DIGEST_TEXT_MAX];
	struct extent extent;
	struct laf_output output;
	struct sha256_ctx sum;
	uint64_t at = 0;

	if (!partition || partition_extent(partition, false, &extent) < 0 ||
	    output_open(&output, operands[1]) < 0)
		return -EINVAL;

	struct laf_progress progress = progress_start("reading", extent.size);

	progress.subject = extent.label;
	sha256_init(&sum);

	int error = output_finish(
		&output, transfer_fetch(&extent, &at, extent.size, &output, &sum, &progress));

	progress_stop(&progress);
	if (error || output.direct)
		return error;

	struct json_object *out = json_object_new_object();

	report_string(out, "name", extent.label);
	report_uint(out, "size", extent.size);
	report_string(out, "sha256", digest_text(&sum, text));
	report_print(out);
	return 0;
}

static int run_read(int count, char **operands)
{
	return laf_with_phone(read_partition, operands);
}

static uint64_t total_size(const struct manifest *manifest)
{
	uint64_t total = 0;

	manifest_for_each_image(manifest, image)
		total += image->size;
	return total;
}

static void report_backup(const struct manifest *manifest, const char *directory, uint64_t fetched)
{
	char total[SIZE_TEXT_MAX], now[SIZE_TEXT_MAX];

	if (!report_as_json) {
		printf("%s is complete: %zu images, %s (%s read in this run)\n", directory,
		       manifest->image_count, size_text(total_size(manifest), total),
		       size_text(fetched, now));
		return;
	}

	struct json_object *out = json_object_new_object();

	report_string(out, "directory", directory);
	report_bool(out, "complete", manifest->complete);
	report_uint(out, "images", manifest->image_count);
	report_uint(out, "size", total_size(manifest));
	report_uint(out, "fetched", fetched);
	report_print(out);
}

static int back_up(struct laf_phone *phone, char **operands)
{
	struct laf_selection selection = laf_selection();
	struct manifest manifest = { 0 };
	uint64_t fetched;
	int error = backup_run(phone, operands[0], &selection, &manifest, &fetched);

	if (!error)
		report_backup(&manifest, operands[0], fetched);
	manifest_release(&manifest);
	return error;
}

static int run_backup(int count, char **operands)
{
	return *operands[0] ? laf_with_phone(back_up, operands)
			    : command_misuse("the directory has no name");
}

/* Leaves NULL in `fault` for a sound image. */
static int verify_image(const struct manifest *manifest, const struct image *image,
			const char *directory, struct laf_phone *phone,
			struct laf_progress *progress, const char **fault)
{
	char path[PATH_MAX];
	struct extent extent;

	if (image_path(image, directory, path) < 0)
		return -ENAMETOOLONG;
	progress->subject = image->name;
	*fault = image_check(image, path, phone ? NULL : progress);
	if (laf_interrupt_check() < 0)
		return -EINTR;
	if (*fault || !phone)
		return 0;
	if (!image_locate(image, manifest, &phone->storage, &extent)) {
		*fault = "the phone's layout differs";
		return 0;
	}

	int differs = image_compare(&extent, path, progress);

	*fault = differs ? "it differs from the phone" : NULL;
	return MIN(differs, 0);
}

static void report_image(const struct image *image, const char *fault)
{
	if (!report_as_json) {
		printf("%-24s %s\n", image->name, fault ?: "ok");
		return;
	}

	struct json_object *out = json_object_new_object();

	report_string(out, "name", image->name);
	report_bool(out, "ok", !fault);
	report_string(out, "problem", fault);
	report_print(out);
}

static int verify_images(const struct manifest *manifest, const char *directory,
			 struct laf_phone *phone)
{
	struct laf_progress progress = progress_start("checking", total_size(manifest));
	size_t bad = 0;

	manifest_for_each_image(manifest, image) {
		const char *fault;
		int error = verify_image(manifest, image, directory, phone, &progress, &fault);

		progress_stop(&progress);
		if (error)
			return error;
		report_image(image, fault);
		bad += fault != NULL;
	}
	fflush(stdout);
	if (!manifest->complete)
		return log_fail(
			-EBADMSG,
			"the backup is incomplete\nRun 'handset laf backup' again to resume it.");
	if (bad)
		return log_fail(-EBADMSG, "%zu of %zu images failed the check", bad,
				manifest->image_count);
	log_info("the backup is complete and %s",
		 phone ? "matches the phone" : "intact; --phone also compares it with the phone");
	return 0;
}

static int verify(struct laf_phone *phone, char **operands)
{
	struct manifest manifest;
	int error = manifest_load(&manifest, operands[0]);

	if (!error && phone)
		error = manifest_require_phone(&manifest, phone, "");
	error = error ?: verify_images(&manifest, operands[0], phone);
	manifest_release(&manifest);
	return error;
}

static int run_verify(int count, char **operands)
{
	return against_phone ? laf_with_phone(verify, operands) : verify(NULL, operands);
}

const struct command laf_read_command = {
	.name = "read",
	.operands = "NAME FILE",
	.summary = "Copy one partition to a file",
	.example = "handset laf read boot boot.img",
	.min_operands = 2,
	.max_operands = 2,
	.run = run_read,
};

static const struct flag backup_flags[] = { LAF_FLAG_ONLY, LAF_FLAG_EXCLUDE };

const struct command laf_backup_command = {
	.name = "backup",
	.operands = "DIR",
	.summary = "Save the partitions and their tables, or resume doing so",
	.details = "Writes NAME.img for each partition, manifest.json and SHA256SUMS. After any\n"
		   "interruption, run the same command again. A complete backup is never renewed.",
	.example = "handset laf backup my-phone --exclude userdata,cache",
	COMMAND_FLAGS(backup_flags),
	.min_operands = 1,
	.max_operands = 1,
	.run = run_backup,
};

static const struct flag verify_flags[] = {
	FLAG_BOOL("phone", &against_phone, "Also compare every byte with the phone"),
};

const struct command laf_verify_command = {
	.name = "verify",
	.operands = "DIR",
	.summary = "Check a backup against its sums, or against the phone",
	.example = "handset laf verify my-phone --phone",
	COMMAND_FLAGS(verify_flags),
	.min_operands = 1,
	.max_operands = 1,
	.run = run_verify,
};
