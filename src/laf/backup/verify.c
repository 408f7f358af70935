#include "laf/backup/verify.h"

#include <errno.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "laf/host/image_file.h"
#include "laf/phone/gpt_read.h"

const char *image_check(const struct image *image, const char *path, struct laf_progress *progress)
{
	struct sha256_ctx sum;
	char text[DIGEST_TEXT_MAX];
	uint64_t size;

	if (!image_is_whole(image))
		return "it was not read to its end";

	autoclose int fd = local_open(path, &size);

	if (fd < 0)
		return fd == -ENOENT ? "the file is missing" : local_strerror(fd);
	if (size != image->size)
		return "the file has the wrong size";

	int error = digest_file(&sum, fd, size, progress);

	if (error)
		return local_strerror(error);
	return strcmp(digest_text(&sum, text), image->sha256) != 0 ? "its SHA-256 sum is wrong"
								   : NULL;
}

bool image_locate(const struct image *image, const struct manifest *manifest,
		  struct laf_storage *storage, struct extent *extent)
{
	const struct manifest_disk *saved = manifest_find_disk(manifest, image->disk);
	const struct partition *partition = storage_find(storage, image->name);
	struct disk *disk = storage_find_disk(storage, image->disk);

	if (!disk || !disk->has_table || disk->file.sector_size != saved->sector_size)
		return false;
	if (image->kind != IMAGE_PARTITION) {
		if (strcmp(disk->layout, saved->layout) != 0 || disk->file.size != saved->size)
			return false;
		*extent = table_extent(disk, image->kind == IMAGE_PRIMARY_TABLE);
	} else if (!partition || partition->outside ||
		   partition_extent(partition, false, extent) < 0) {
		return false;
	}
	extent->label = image->name;
	return extent->disk == disk && extent->offset == image->offset &&
	       extent->size == image->size;
}

static bool guids_differ(const struct manifest *manifest, struct laf_storage *storage)
{
	for (size_t i = 0; i < manifest->disk_count; i++) {
		const struct disk *disk = storage_find_disk(storage, manifest->disks[i].name);

		if (!disk ||
		    (disk->has_table && strcmp(disk->table.guid, manifest->disks[i].guid) != 0))
			return true;
	}
	return false;
}

int manifest_require_phone(const struct manifest *manifest, struct laf_phone *phone,
			   const char *hint)
{
	enum likeness likeness = identity_compare(&manifest->phone, &phone->identity);
	char theirs[IDENTITY_DESCRIPTION_MAX], ours[IDENTITY_DESCRIPTION_MAX];

	if (likeness == LIKENESS_RENAMED)
		log_warning("this is the same unit, but it was a %s at the backup and is a %s now\n"
			    "Its identity partitions fit. The others hold the firmware of the %s.",
			    manifest->phone.model, phone->identity.model, manifest->phone.model);
	if (likeness == LIKENESS_SAME || likeness == LIKENESS_RENAMED)
		return 0;
	if (likeness != LIKENESS_UNKNOWN)
		return log_fail(
			-EXDEV,
			"the backup is of another phone: it comes from %s, and this is %s%s",
			identity_describe(&manifest->phone, theirs),
			identity_describe(&phone->identity, ours),
			likeness == LIKENESS_OTHER_UNIT ? hint : "");
	if (guids_differ(manifest, &phone->storage))
		return log_fail(-EXDEV,
				"the backup is of another phone: the GUIDs of the disks differ%s",
				hint);
	log_warning("no serial number or IMEI proves that the backup is of this phone; "
		    "only the GUIDs of the disks were compared");
	return 0;
}
