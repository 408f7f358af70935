#include "laf/backup/manifest.h"

#include <errno.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "laf/host/image_file.h"

int manifest_add(struct manifest *manifest, const struct image *image)
{
	if (manifest->image_count == MANIFEST_IMAGES_MAX)
		return log_fail(-E2BIG, "a backup cannot hold more than %d images",
				MANIFEST_IMAGES_MAX);

	struct image *images =
		reallocarray(manifest->images, manifest->image_count + 1, sizeof(*images));

	if (!images)
		return log_fail(-ENOMEM, "out of memory");
	manifest->images = images;
	images[manifest->image_count++] = *image;
	return 0;
}

void manifest_release(struct manifest *manifest)
{
	free(manifest->images);
	*manifest = (struct manifest){ 0 };
}

bool manifest_exists(const char *directory)
{
	char path[PATH_MAX];

	return !local_path(path, directory, MANIFEST_NAME, "") && !access(path, F_OK);
}

struct image *manifest_find(const struct manifest *manifest, const char *name)
{
	manifest_for_each_image(manifest, image)
		if (!strcasecmp(image->name, name))
			return image;
	return NULL;
}

const struct manifest_disk *manifest_find_disk(const struct manifest *manifest, const char *name)
{
	for (size_t i = 0; i < manifest->disk_count; i++)
		if (!strcasecmp(manifest->disks[i].name, name))
			return &manifest->disks[i];
	return NULL;
}

bool image_is_whole(const struct image *image)
{
	return image->saved == image->size && *image->sha256;
}

const char *image_suffix(const struct image *image)
{
	return image->kind == IMAGE_PARTITION ? ".img" : ".bin";
}

int image_path(const struct image *image, const char *directory, char out[static PATH_MAX])
{
	return local_path(out, directory, image->name, image_suffix(image));
}
