/* `kdz list` and `kdz extract`. */
#include "laf/kdz/kdz.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "cli/laf/laf.h"
#include "cli/report.h"
#include "laf/backup/manifest.h"
#include "laf/host/image_file.h"
#include "laf/host/interrupt.h"

static int with_firmware(int (*work)(const struct kdz *kdz, const char *directory), char **operands)
{
	struct kdz kdz;
	uint64_t size;
	autoclose int fd = local_open(operands[0], &size);

	if (fd < 0)
		return log_fail(fd, "cannot open %s: %s", operands[0], local_strerror(fd));

	int error = kdz_open(&kdz, fd, size, operands[0]) ?: work(&kdz, operands[1]);

	kdz_release(&kdz);
	return error;
}

static void describe_image(struct json_object *out, const struct kdz_image *image)
{
	report_string(out, "name", image->label);
	report_uint(out, "lun", image->chunks->lun);
	report_uint(out, "first_sector", image->first_sector);
	report_uint(out, "size", image->size);
	report_uint(out, "chunks", image->chunk_count);
}

static void print_image(const struct kdz_image *image)
{
	char size[SIZE_TEXT_MAX];

	printf("%-24s %3" PRIu32 " %12" PRIu64 " %11s %6zu\n", image->label, image->chunks->lun,
	       image->first_sector, size_text(image->size, size), image->chunk_count);
}

static int list(const struct kdz *kdz, const char *directory)
{
	struct json_object *out = json_object_new_object();

	report_format(out, "container", kdz->version ? "KDZ v%d" : "DZ", kdz->version);
	report_string(out, "model", kdz->model);
	report_string(out, "firmware", kdz->firmware);
	report_uint(out, "sector_size", kdz->sector_size);
	report_uint(out, "rollback_version", kdz->rollback_version);
	if (report_as_json) {
		struct json_object *images = report_array(out, "images");

		for (size_t i = 0; i < kdz->image_count; i++)
			describe_image(report_object(images, NULL), &kdz->images[i]);
		report_print(out);
		return 0;
	}
	report_print(out);
	printf("\n%-24s %3s %12s %11s %6s\n", "name", "LUN", "first sector", "size", "chunks");
	for (size_t i = 0; i < kdz->image_count; i++)
		print_image(&kdz->images[i]);
	return 0;
}

static bool firmware_has(const void *context, const char *name)
{
	const struct kdz *kdz = context;

	for (size_t i = 0; i < kdz->image_count; i++)
		if (!strcasecmp(kdz->images[i].label, name) ||
		    !strcasecmp(kdz->images[i].chunks->partition, name))
			return true;
	return false;
}

static bool is_selected(const struct kdz_image *image)
{
	struct laf_selection selection = laf_selection();

	return selection_includes(&selection, image->label, image->chunks->partition);
}

static void report_extracted(const struct kdz_image *image, const char *directory)
{
	if (!report_as_json) {
		printf("%s/%s.img\n", directory, image->label);
		return;
	}

	struct json_object *out = json_object_new_object();

	describe_image(out, image);
	report_print(out);
}

static int extract(const struct kdz *kdz, const char *directory)
{
	const struct kdz_image *image, *end = kdz->images + kdz->image_count;
	struct laf_selection selection = laf_selection();
	struct laf_progress progress = progress_start("unpacking", 0);

	if (selection_check(&selection, kdz->path, firmware_has, kdz) < 0)
		return -ENOENT;
	if (manifest_exists(directory))
		return log_fail(-EEXIST,
				"%s holds a backup, whose images this would replace\n"
				"Choose another directory.",
				directory);

	int error = directory_create(directory, 0700);

	if (error)
		return log_fail(error, "cannot create %s: %s", directory, strerror(-error));
	for (image = kdz->images; image < end; image++)
		for (size_t i = 0; is_selected(image) && i < image->chunk_count; i++)
			progress.total += image->chunks[i].size;
	if (!progress.total && (selection.only_count || selection.exclude_count))
		return log_fail(-ENOENT, "these options leave nothing to extract");
	laf_interrupt_catch();
	for (image = kdz->images; !error && image < end; image++) {
		if (!is_selected(image))
			continue;
		progress.subject = image->label;
		error = kdz_extract(kdz, image, directory, &progress);
		progress_stop(&progress);
		if (!error)
			report_extracted(image, directory);
	}
	return error;
}

static int run_list(int count, char **operands)
{
	return with_firmware(list, operands);
}

static int run_extract(int count, char **operands)
{
	return *operands[1] ? with_firmware(extract, operands)
			    : command_misuse("the directory has no name");
}

static const struct command list_command = {
	.name = "list",
	.operands = "FILE",
	.summary = "Show the partitions in a KDZ or DZ file",
	.example = "handset laf kdz list firmware.kdz",
	.min_operands = 1,
	.max_operands = 1,
	.run = run_list,
};

static const struct flag extract_flags[] = { LAF_FLAG_ONLY, LAF_FLAG_EXCLUDE };

static const struct command extract_command = {
	.name = "extract",
	.operands = "FILE DIR",
	.summary = "Unpack them to DIR/NAME.img, checking their sums",
	.example = "handset laf kdz extract firmware.kdz stock --only boot,recovery",
	COMMAND_FLAGS(extract_flags),
	.min_operands = 2,
	.max_operands = 2,
	.run = run_extract,
};

static const struct command *const subcommands[] = { &list_command, &extract_command };

const struct command laf_kdz_command = {
	.name = "kdz",
	.summary = "Turn LG's firmware files into partition images",
	.example = "handset laf kdz extract firmware.kdz stock",
	COMMAND_SUBCOMMANDS(subcommands),
};
