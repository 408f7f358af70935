#include "laf/backup/backup_plan.h"

#include <errno.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "base/log.h"
#include "base/text.h"
#include "laf/backup/verify.h"
#include "laf/host/image_file.h"
#include "laf/phone/gpt_read.h"

#define ELSEWHERE "\nChoose a new directory."

static bool storage_has(const void *storage, const char *name)
{
	return storage_find(storage, name) ||
	       storage_find_disk((struct laf_storage *)storage, name);
}

static int add_image(struct manifest *manifest, const struct extent *extent, struct image *image)
{
	image->offset = extent->offset;
	image->size = extent->size;
	text_copy(image->disk, sizeof(image->disk), extent->disk->name);
	return manifest_add(manifest, image);
}

static int add_table(struct manifest *manifest, struct disk *disk, bool primary)
{
	struct extent extent = table_extent(disk, primary);
	struct image image = {
		.kind = primary ? IMAGE_PRIMARY_TABLE : IMAGE_BACKUP_TABLE,
		.faulty = (primary ? disk->primary_fault : disk->backup_fault) != NULL,
	};

	/* No partition's label ends in the bare name of a disk. */
	text_format(image.name, sizeof(image.name), "gpt-%s@%s", primary ? "primary" : "backup",
		    disk->name);
	return extent.size ? add_image(manifest, &extent, &image) : 0;
}

static int add_disk(struct manifest *manifest, struct disk *disk,
		    const struct laf_selection *selection)
{
	if (!disk->has_table) {
		if (disk->blank || !selection_includes(selection, disk->name, disk->name))
			return 0;
		return log_fail(-EBADMSG,
				"cannot back up %s without its partition table\n"
				"To save the other disks, add --exclude %s.",
				disk->name, disk->name);
	}

	struct manifest_disk *entry = &manifest->disks[manifest->disk_count++];

	entry->sector_size = disk->file.sector_size;
	entry->size = disk->file.size;
	text_copy(entry->name, sizeof(entry->name), disk->name);
	text_copy(entry->guid, sizeof(entry->guid), disk->table.guid);
	text_copy(entry->layout, sizeof(entry->layout), disk->layout);
	if (add_table(manifest, disk, true) < 0)
		return -E2BIG;
	return add_table(manifest, disk, false);
}

static int add_partition(struct manifest *manifest, const struct partition *partition)
{
	struct image image = { .kind = IMAGE_PARTITION };
	struct extent extent;

	if (partition_extent(partition, false, &extent) < 0)
		return log_fail(-ERANGE, "to save the other partitions, add --exclude %s",
				partition->label);
	text_copy(image.name, sizeof(image.name), partition->label);
	return add_image(manifest, &extent, &image);
}

static int plan_afresh(struct laf_phone *phone, const struct laf_selection *selection,
		       struct manifest *manifest)
{
	struct laf_storage *storage = &phone->storage;
	int error = selection_check(selection, "the phone", storage_has, storage);
	time_t now = time(NULL);

	strftime(manifest->created, sizeof(manifest->created), "%FT%TZ", gmtime(&now));
	manifest->phone = phone->identity;
	for (size_t i = 0; !error && i < storage->disk_count; i++)
		error = add_disk(manifest, &storage->disks[i], selection);

	size_t tables = manifest->image_count;

	storage_for_each_partition(storage, partition)
		if (!error &&
		    selection_includes(selection, partition->label, partition->disk->name))
			error = add_partition(manifest, partition);
	if (!error && manifest->image_count == tables)
		return log_fail(-ENOENT, "there is no partition to back up");
	return error;
}

static int require_same_layout(const struct manifest *old, struct laf_storage *storage,
			       const char *directory)
{
	struct extent extent;

	manifest_for_each_image(old, image)
		if (!image_locate(image, old, storage, &extent))
			return log_fail(-EXDEV,
					"the layout of %s differs from that in %s" ELSEWHERE,
					image->disk, directory);
	return 0;
}

/* A complete backup stays as it is: it may be the only copy of what the phone held before. */
static int keep_complete(struct manifest *manifest, struct manifest *old, const char *directory)
{
	manifest_for_each_image(manifest, image)
		if (!manifest_find(old, image->name))
			return log_fail(-EEXIST, "%s holds a complete backup without %s" ELSEWHERE,
					directory, image->name);
	manifest_release(manifest);
	*manifest = *old;
	*old = (struct manifest){ 0 };
	return 0;
}

/* What is finished stays even if it is no longer selected; what is only begun gives its room back.
 */
static int carry_over(struct manifest *manifest, const struct manifest *old, const char *directory)
{
	char path[PATH_MAX], part[PATH_MAX];

	text_copy(manifest->created, sizeof(manifest->created), old->created);
	manifest_for_each_image(old, image) {
		struct image *wanted = manifest_find(manifest, image->name);

		if (wanted) {
			wanted->saved = image->saved;
			text_copy(wanted->sha256, sizeof(wanted->sha256), image->sha256);
		} else if (image_is_whole(image)) {
			if (manifest_add(manifest, image) < 0)
				return -E2BIG;
		} else if (!image_path(image, directory, path) &&
			   text_format(part, sizeof(part), "%s" PART_SUFFIX, path)) {
			unlink(part);
		}
	}
	return 0;
}

static int refuse_stranger(const char *directory, const char *name, const char *suffix)
{
	char path[PATH_MAX];

	if (local_find(path, directory, name, suffix) < 0)
		return -ENAMETOOLONG;
	if (access(path, F_OK) < 0)
		return 0;
	return log_fail(-EEXIST, "%s exists, and belongs to no backup that Handset began" ELSEWHERE,
			path);
}

static int refuse_strangers(const struct manifest *manifest, const struct manifest *old,
			    const char *directory)
{
	char name[NAME_MAX + 1];

	manifest_for_each_image(manifest, image) {
		text_format(name, sizeof(name), "%s%s", image->name, image_suffix(image));
		if (!manifest_find(old, image->name) &&
		    (refuse_stranger(directory, name, "") < 0 ||
		     refuse_stranger(directory, name, PART_SUFFIX) < 0))
			return -EEXIST;
	}
	return old->image_count ? 0 : refuse_stranger(directory, MANIFEST_SUMS_NAME, "");
}

static int load_begun(struct manifest *old, struct laf_phone *phone, const char *directory)
{
	int error = manifest_load(old, directory);

	if (error == -ENOMSG)
		return refuse_stranger(directory, MANIFEST_NAME, "");
	if (error || manifest_require_phone(old, phone, ELSEWHERE) < 0)
		return -EXDEV;
	if (!old->complete && identity_compare(&old->phone, &phone->identity) == LIKENESS_RENAMED)
		return log_fail(-EXDEV, "one backup cannot hold parts of two firmwares" ELSEWHERE);
	return require_same_layout(old, &phone->storage, directory);
}

static int check_sizes(const struct manifest *manifest, const char *directory)
{
	manifest_for_each_image(manifest, image)
		if (!image_is_whole(image) &&
		    local_check_size(directory, image->name, image->size) < 0)
			return -EFBIG;
	return 0;
}

int backup_plan(struct laf_phone *phone, const char *directory,
		const struct laf_selection *selection, struct manifest *manifest)
{
	struct manifest old = { 0 };
	bool begun = manifest_exists(directory);
	int error = plan_afresh(phone, selection, manifest);

	if (!error && begun)
		error = load_begun(&old, phone, directory);
	if (!error)
		error = refuse_strangers(manifest, &old, directory);
	if (!error && begun)
		error = old.complete ? keep_complete(manifest, &old, directory)
				     : carry_over(manifest, &old, directory);
	manifest_release(&old);
	return error ? error : check_sizes(manifest, directory);
}
