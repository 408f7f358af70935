/* `kdz extract`. */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "cli/laf/describe.h"
#include "cli/laf/laf.h"
#include "cli/report.h"
#include "laf/host/image_file.h"
#include "laf/host/interrupt.h"
#include "laf/source/image_reader.h"

struct extraction {
	struct laf_source firmware, folder;
	bool wanted[KDZ_IMAGES_MAX], present[KDZ_IMAGES_MAX];
	struct laf_progress progress;
};

/* A folder holds one firmware, because `restore` trusts it to. */
static int open_folder(struct laf_source *folder, const struct laf_source *firmware)
{
	char path[PATH_MAX];

	if (manifest_exists(folder->path))
		return log_fail(-EEXIST,
				"%s holds a backup, whose images this would replace\n"
				"Choose another directory.",
				folder->path);

	int error = directory_create(folder->path, 0700);

	if (error)
		return log_fail(error, "cannot create %s: %s", folder->path, strerror(-error));
	error = source_load_index(folder);
	if (!error && strcmp(folder->id, firmware->id) != 0)
		return log_fail(-EEXIST,
				"%s holds the images of another firmware, %s\n"
				"Choose another directory.",
				folder->path, folder->firmware);
	if (error != -ENOMSG)
		return error;
	if (local_find(path, folder->path, SOURCE_INDEX_NAME, "") < 0 || laf_may_replace(path) < 0)
		return -EEXIST;
	text_copy(folder->model, sizeof(folder->model), firmware->model);
	text_copy(folder->firmware, sizeof(folder->firmware), firmware->firmware);
	text_copy(folder->id, sizeof(folder->id), firmware->id);
	folder->sector_size = firmware->sector_size;
	return 0;
}

/* 1 if an earlier run has extracted it. Every question is asked before the first file is made. */
static int prepare(const struct laf_source *folder, const struct source_image *image)
{
	const struct source_image *earlier = source_find(folder, image->name);
	struct sums sums = { 0 };
	char path[PATH_MAX];

	if (earlier && !image_examine(folder, earlier, &sums, NULL, false, NULL))
		return 1;
	if (laf_interrupt_check() < 0 || local_find(path, folder->path, image->name, ".img") < 0 ||
	    local_check_size(folder->path, image->name, MIN(image->size, KDZ_IMAGE_SIZE_MAX)) < 0)
		return -EINVAL;
	return laf_may_replace(path);
}

static int choose(struct extraction *extraction)
{
	const struct laf_source *firmware = &extraction->firmware;
	struct laf_selection selection = laf_selection();
	bool any = false;

	if (source_check_selection(firmware, &selection) < 0)
		return -ENOENT;
	for (size_t i = 0; i < firmware->image_count; i++) {
		const struct source_image *image = &firmware->images[i];

		extraction->wanted[i] = source_image_selected(image, &selection);
		any |= extraction->wanted[i];
	}
	if (!any)
		return log_fail(-ENOENT, "these options leave nothing to extract");
	if (open_folder(&extraction->folder, firmware) < 0)
		return -EEXIST;
	for (size_t i = 0; i < firmware->image_count; i++) {
		const struct kdz_image *packed = firmware->images[i].packed;
		int result = extraction->wanted[i]
				     ? prepare(&extraction->folder, &firmware->images[i])
				     : 1;

		if (result < 0)
			return result;
		extraction->present[i] = result;
		for (size_t j = 0; !result && j < packed->chunk_count; j++)
			extraction->progress.total += packed->chunks[j].size;
	}
	return 0;
}

static int extract_image(struct extraction *extraction, const struct source_image *image)
{
	struct laf_source *folder = &extraction->folder;
	struct source_image *listed = source_find(folder, image->name);
	char path[PATH_MAX];
	uint32_t crc;

	if (local_find(path, folder->path, image->name, ".img") < 0)
		return -ENAMETOOLONG;
	extraction->progress.subject = image->name;

	int error = kdz_extract(&extraction->firmware.kdz, image->packed, path,
				&extraction->progress, &crc);

	progress_stop(&extraction->progress);
	if (error)
		return error;
	if (!listed && source_add(folder, image, path) < 0)
		return -ENOMEM;
	listed = source_find(folder, image->name);
	text_format(listed->sum, sizeof(listed->sum), "%08" PRIx32, crc);
	return source_save_index(folder);
}

static void report_extracted(const struct laf_source *folder, const struct source_image *image)
{
	if (!report_as_json) {
		printf("%s\n", source_find(folder, image->name)->path);
		return;
	}

	struct json_object *out = json_object_new_object();

	describe_kdz_image(out, image->packed);
	report_print(out);
}

static int extract_images(struct extraction *extraction)
{
	const struct laf_source *firmware = &extraction->firmware;
	size_t damaged = 0;

	for (size_t i = 0; i < firmware->image_count; i++) {
		const struct source_image *image = &firmware->images[i];
		int error = extraction->present[i] ? 0 : extract_image(extraction, image);

		/* One bad image says nothing about the next, as a full disk does. */
		if (error && (error != -EBADMSG || laf_interrupted()))
			return error;
		damaged += error != 0;
		if (!error && extraction->wanted[i])
			report_extracted(&extraction->folder, image);
	}
	fflush(stdout);
	return damaged ? log_fail(-EBADMSG, "damaged images that were not extracted: %zu", damaged)
		       : 0;
}

static int run_extract(int count, char **operands)
{
	struct extraction extraction = { .folder = { SOURCE_FIRMWARE, operands[1] },
					 .progress = progress_start("unpacking", 0) };
	int error = -EINVAL;

	if (!*operands[1])
		return command_misuse("the directory has no name");
	laf_interrupt_catch();
	if (!source_open_kdz(&extraction.firmware, operands[0]) && !choose(&extraction))
		error = extract_images(&extraction);
	source_release(&extraction.folder);
	source_release(&extraction.firmware);
	return error;
}

static const struct flag flags[] = { LAF_FLAG_ONLY, LAF_FLAG_EXCLUDE, LAF_FLAG_OVERWRITE };

const struct command laf_extract_command = {
	.name = "extract",
	.operands = "FILE DIR",
	.summary = "Unpack them to DIR/NAME.img, checking their sums",
	.details =
		"DIR/firmware.json keeps the model and the layout for 'handset laf restore DIR'.",
	.example = "handset laf kdz extract firmware.kdz stock --only boot,recovery",
	COMMAND_FLAGS(flags),
	.min_operands = 2,
	.max_operands = 2,
	.run = run_extract,
};
