/* `read` and `backup`: from the phone to files. */
#include "laf/backup/backup.h"

#include <errno.h>
#include <stdio.h>

#include "base/log.h"
#include "cli/laf/laf.h"
#include "cli/report.h"
#include "laf/phone/transfer.h"

static int read_partition(struct laf_phone *phone, char **operands)
{
	const struct partition *partition = storage_require(&phone->storage, operands[0]);
	char text[DIGEST_TEXT_MAX], directory[PATH_MAX];
	struct extent extent;
	struct laf_output output;
	struct sha256_ctx sum;
	uint64_t at = 0;

	if (!partition || partition_extent(partition, false, &extent) < 0 ||
	    laf_output_open(&output, operands[1]) < 0)
		return -EINVAL;
	if (!output.direct && local_check_size(local_directory(output.path, directory),
					       extent.label, extent.size) < 0)
		return output_finish(&output, -EFBIG);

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

static const struct flag read_flags[] = { LAF_FLAG_OVERWRITE };

const struct command laf_read_command = {
	.name = "read",
	.operands = "NAME FILE",
	.summary = "Copy one partition to a file",
	.example = "handset laf read boot boot.img",
	COMMAND_FLAGS(read_flags),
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
