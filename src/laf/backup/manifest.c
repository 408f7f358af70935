#include "laf/backup/manifest.h"

#include <errno.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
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

	return !local_find(path, directory, MANIFEST_NAME, "") && !access(path, F_OK);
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
	return local_find(out, directory, image->name, image_suffix(image));
}

const struct image *manifest_find_file(const struct manifest *manifest, const char *name)
{
	char whole[NAME_MAX + 1];

	manifest_for_each_image(manifest, image) {
		text_format(whole, sizeof(whole), "%s%s", image->name, image_suffix(image));

		size_t length = strlen(whole);

		if (!strncasecmp(name, whole, length) &&
		    (!name[length] || !strcasecmp(name + length, PART_SUFFIX)))
			return image;
	}
	return NULL;
}

static bool is_in_backup(const char *path)
{
	const char *name = local_name(path);
	char directory[PATH_MAX];
	struct manifest manifest;

	if (!manifest_exists(local_directory(path, directory)))
		return false;

	int error = manifest_load(&manifest, directory);
	bool listed = manifest_find_file(&manifest, name) || !strcasecmp(name, MANIFEST_NAME) ||
		      !strcasecmp(name, MANIFEST_SUMS_NAME);

	manifest_release(&manifest);
	/* A manifest that cannot be read may list any file. */
	return error != -ENOMSG && (listed || (error && !access(path, F_OK)));
}

int manifest_protect(const char *path)
{
	autofree char *target = realpath(path, NULL);

	if (!is_in_backup(path) && (!target || !is_in_backup(target)))
		return 0;
	return log_fail(-EEXIST,
			"%s belongs to a backup, which may hold the only good copy\n"
			"Name a file outside the backup.",
			path);
}
