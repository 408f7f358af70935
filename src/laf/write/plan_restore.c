/* The checks before a backup is written to a phone. */
#include <errno.h>
#include <string.h>

#include "base/log.h"
#include "laf/backup/verify.h"
#include "laf/write/plan.h"

struct restore {
	struct plan *plan;
	struct laf_phone *phone;
	const struct manifest *manifest;
	const char *directory;
	const struct plan_options *options;
	bool foreign; /* the backup is another unit's */
};

static bool manifest_has(const void *manifest, const char *name)
{
	return manifest_find(manifest, name) || manifest_find_disk(manifest, name);
}

/* With both copies of its table gone, only the backup knows where things are on a disk. */
static int locate_blindly(const struct restore *restore, const struct image *image,
			  struct disk *disk, struct extent *extent)
{
	const struct manifest_disk *saved = manifest_find_disk(restore->manifest, image->disk);

	if (identity_compare(&restore->manifest->phone, &restore->phone->identity) !=
		    LIKENESS_SAME ||
	    saved->sector_size != disk->file.sector_size)
		return log_fail(-EXDEV,
				"%s has no partition table, and nothing proves that "
				"the backup is of this disk",
				disk->name);
	if (!restore->options->allow_critical)
		return log_fail(-EPERM,
				"%s has no partition table to check the layout against\n"
				"To trust the backup's and write it too, add --allow-critical.",
				disk->name);
	disk->file.size = saved->size;
	*extent = (struct extent){ disk, image->offset, image->size, image->name };
	return 0;
}

static int locate(const struct restore *restore, const struct image *image, struct extent *extent)
{
	struct laf_storage *storage = &restore->phone->storage;
	struct disk *disk = storage_find_disk(storage, image->disk);

	if (disk && !disk->has_table)
		return locate_blindly(restore, image, disk, extent);
	if (!image_locate(image, restore->manifest, storage, extent))
		return log_fail(
			-EXDEV,
			"the phone's layout differs from the backup's at %s\n"
			"--only restores single partitions that still have their place and size.",
			image->name);
	return image->kind == IMAGE_PARTITION
		       ? partition_extent(storage_find(storage, image->name), true, extent)
		       : 0;
}

static enum partition_role role_of(const struct image *image)
{
	char name[PARTITION_LABEL_MAX] = "";

	if (image->kind != IMAGE_PARTITION)
		return ROLE_BOOT_CHAIN;
	memcpy(name, image->name, strcspn(image->name, "@"));
	return partition_role(name);
}

static bool is_left_out(const struct restore *restore, const struct image *image,
			enum partition_role role)
{
	if (restore->foreign && (role == ROLE_IDENTITY || image->kind != IMAGE_PARTITION))
		return true;
	return image->faulty || (role != ROLE_ORDINARY && restore->options->skip_critical);
}

static int add_image(const struct restore *restore, const struct image *image)
{
	enum partition_role role = role_of(image);
	struct extent extent = { .size = image->size, .label = image->name };
	bool left_out = is_left_out(restore, image, role);
	char path[PATH_MAX];
	int error = image_path(image, restore->directory, path);

	error = error ?: left_out ? 0 : locate(restore, image, &extent);
	error = error ?: plan_add(restore->plan, &extent, role, path);
	if (!error && left_out)
		restore->plan->steps[restore->plan->count - 1].action = STEP_SKIP;
	return error;
}

/* 1 for a critical image that would change the phone without leave. */
static int check_step(const struct restore *restore, struct laf_step *step,
		      struct laf_progress *progress)
{
	const struct image *image = manifest_find(restore->manifest, step->extent.label);

	progress->subject = image->name;

	const char *fault = image_check(image, step->path, progress);

	if (fault)
		return log_fail(-EBADMSG, "cannot restore %s: %s", step->path, fault);
	if (step->role == ROLE_ORDINARY || restore->options->allow_critical)
		return 0;

	int differs = image_compare(&step->extent, step->path, NULL);

	if (differs > 0)
		log_error("%s (%s) differs from the backup", image->name,
			  partition_role_name(step->role));
	step->action = STEP_UNCHANGED;
	return differs;
}

static int check_steps(const struct restore *restore)
{
	struct plan *plan = restore->plan;
	struct laf_progress progress = progress_start("checking", plan_bytes(plan));
	bool needs_leave = false;
	int result = 0;

	for (size_t i = 0; result >= 0 && i < plan->count; i++) {
		result = plan->steps[i].action == STEP_WRITE
				 ? check_step(restore, &plan->steps[i], &progress)
				 : 0;
		needs_leave |= result > 0;
	}
	progress_stop(&progress);
	if (result >= 0 && needs_leave)
		return log_fail(
			-EPERM,
			"nothing was written, because critical partitions would change\n"
			"Add --skip-critical to leave them, or --allow-critical to write them.");
	return MIN(result, 0);
}

int plan_restore(struct plan *plan, struct laf_phone *phone, const struct manifest *manifest,
		 const char *directory, const struct plan_options *options)
{
	const struct laf_selection *selection = &options->selection;

	if (!manifest->complete && !selection->only_count)
		return log_fail(
			-EBADMSG,
			"the backup in %s is incomplete\n"
			"Finish it with 'handset laf backup', or name finished images with --only.",
			directory);

	int result = selection_check(selection, "the backup", manifest_has, manifest)
			     ?: plan_check_phone(manifest, phone, options);
	struct restore restore = {
		plan, phone, manifest, directory, options, .foreign = result > 0
	};

	manifest_for_each_image(manifest, image)
		if (result >= 0 && selection_includes(selection, image->name, image->disk))
			result = add_image(&restore, image);
	if (result >= 0 && !plan_bytes(plan))
		return log_fail(-ENOENT, "these options leave nothing to restore");
	return result < 0 ? result : check_steps(&restore);
}
