#include "laf/source/source.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "laf/backup/verify.h"
#include "laf/host/image_file.h"

int source_add(struct laf_source *source, const struct source_image *image, const char *path)
{
	if (source->image_count == MANIFEST_IMAGES_MAX)
		return log_fail(-E2BIG, "%s has more than %d images", source->path,
				MANIFEST_IMAGES_MAX);

	struct source_image *images =
		reallocarray(source->images, source->image_count + 1, sizeof(*images));

	if (!images)
		return log_fail(-ENOMEM, "out of memory");
	source->images = images;
	images += source->image_count++;
	*images = *image;
	images->path = strdup(path);
	return images->path ? 0 : log_fail(-ENOMEM, "out of memory");
}

struct source_image *source_find(const struct laf_source *source, const char *name)
{
	source_for_each_image(source, image)
		if (!strcasecmp(image->name, name))
			return image;
	return NULL;
}

static void drop_images(struct laf_source *source)
{
	while (source->image_count)
		free(source->images[--source->image_count].path);
	free(take_pointer(source->images));
}

void source_release(struct laf_source *source)
{
	drop_images(source);
	manifest_release(&source->manifest);
	kdz_release(&source->kdz);
	if (source->kdz.path)
		close(source->kdz.fd);
	*source = (struct laf_source){ 0 };
}

static int load_backup(struct laf_source *source)
{
	const struct manifest *manifest = &source->manifest;
	char path[PATH_MAX];

	if (!manifest_exists(source->path))
		return -ENOMSG;

	int error = manifest_load(&source->manifest, source->path);

	if (error)
		return error;
	source->kind = SOURCE_BACKUP;
	text_copy(source->model, sizeof(source->model), manifest->phone.model);
	text_copy(source->firmware, sizeof(source->firmware), manifest->phone.firmware);
	manifest_for_each_image(manifest, saved) {
		struct source_image image = { .table = saved->kind != IMAGE_PARTITION,
					      .size = saved->size,
					      .saved = saved };

		text_copy(image.name, sizeof(image.name), saved->name);
		text_copy(image.partition, sizeof(image.partition), saved->name);
		text_copy(image.sum, sizeof(image.sum), saved->sha256);
		if (image_path(saved, source->path, path) < 0 ||
		    source_add(source, &image, path) < 0)
			return -ENOMEM;
	}
	return 0;
}

/* A folder that has a list of its images. */
static int load_listed(struct laf_source *source)
{
	int error = load_backup(source);

	return error == -ENOMSG ? source_load_index(source) : error;
}

int source_open_kdz(struct laf_source *source, const char *path)
{
	const struct kdz *kdz = &source->kdz;
	uint64_t size;
	int fd = local_open(path, &size);

	*source = (struct laf_source){ SOURCE_FIRMWARE, path };
	if (fd < 0)
		return log_fail(fd, "cannot open %s: %s", path, local_strerror(fd));

	int error = kdz_open(&source->kdz, fd, size, path);

	text_copy(source->model, sizeof(source->model), kdz->model);
	text_copy(source->firmware, sizeof(source->firmware), kdz->firmware);
	text_copy(source->id, sizeof(source->id), kdz->id);
	source->sector_size = kdz->sector_size;
	for (size_t i = 0; !error && i < kdz->image_count; i++) {
		const struct kdz_image *packed = &kdz->images[i];
		struct source_image image = {
			.table = partition_is_table(packed->chunks->partition),
			.variant = packed->chunks->variant,
			.placed = true,
			.offset = packed->first_sector * kdz->sector_size,
			.room = packed->room,
			.lun = packed->chunks->lun,
			.size = packed->size,
			.packed = packed,
		};

		text_copy(image.name, sizeof(image.name), packed->label);
		text_copy(image.partition, sizeof(image.partition), packed->chunks->partition);
		error = source_add(source, &image, path);
	}
	return error;
}

int source_open(struct laf_source *source, const char *path)
{
	struct stat status;

	if (stat(path, &status) < 0 || !S_ISDIR(status.st_mode))
		return source_open_kdz(source, path);
	*source = (struct laf_source){ .path = path };

	int error = load_listed(source);

	/* It may be a backup all the same, and then only its manifest could say whose. */
	if (error == -ENOMSG && manifest_exists(path))
		return log_fail(error,
				"%s/" MANIFEST_NAME " is not the manifest of a Handset backup\n"
				"If another program made it, move it away.",
				path);
	if (error == -ENOMSG)
		error = source_load_loose(source);
	if (error != -ENOMSG)
		return error;
	return log_fail(error,
			"%s is not a backup: it has no " MANIFEST_NAME ", NAME.img or NAME.bin",
			path);
}

static bool is_file_of(const struct laf_source *source, const struct source_image *image,
		       const char *path)
{
	if (image->saved)
		return manifest_find_file(&source->manifest, local_name(path)) == image->saved;
	return !strcasecmp(local_name(image->path), local_name(path));
}

/* -ENOMSG if the file's folder does not list it. */
static int load_listed_file(struct laf_source *source, const char *path)
{
	char directory[PATH_MAX];

	source_release(source);
	source->path = local_directory(path, directory);

	int error = load_listed(source);

	source->path = NULL;
	if (error && error != -ENOMSG)
		return log_fail(error, "to write the image unchecked, move it out of that folder");
	source_for_each_image(source, image) {
		if (!is_file_of(source, image, path))
			continue;

		struct source_image found = *image;

		drop_images(source);
		return source_add(source, &found, path);
	}
	return -ENOMSG;
}

int source_open_file(struct laf_source *source, const char *path)
{
	autofree char *target = realpath(path, NULL);
	const char *name = local_name(path);
	struct source_image image = { 0 };
	autoclose int fd = local_open(path, &image.size);

	*source = (struct laf_source){ 0 };
	if (fd < 0)
		return log_fail(fd, "cannot open %s: %s", path, local_strerror(fd));

	int error = load_listed_file(source, path);

	if (error == -ENOMSG && target)
		error = load_listed_file(source, target);
	if (error == -ENOMSG) {
		source_release(source);
		text_format(image.name, sizeof(image.name), "%.*s", (int)strcspn(name, "."), name);
		text_copy(image.partition, sizeof(image.partition), image.name);
		error = source_add(source, &image, path);
	}
	source->path = path;
	return error;
}

const char *source_noun(const struct laf_source *source)
{
	static const char *const nouns[] = {
		[SOURCE_LOOSE] = "the folder",
		[SOURCE_BACKUP] = "the backup",
		[SOURCE_FIRMWARE] = "the firmware",
	};

	return nouns[source->kind];
}

/* The second name that --only and --exclude know an image by. */
static const char *group_of(const struct source_image *image)
{
	return image->saved ? image->saved->disk : image->partition;
}

static bool source_has(const void *context, const char *name)
{
	const struct laf_source *source = context;

	source_for_each_image(source, image)
		if (!strcasecmp(image->name, name) || !strcasecmp(group_of(image), name))
			return true;
	return false;
}

int source_check_selection(const struct laf_source *source, const struct laf_selection *selection)
{
	return selection_check(selection, source_noun(source), source_has, source);
}

bool source_image_selected(const struct source_image *image, const struct laf_selection *selection)
{
	return selection_includes(selection, image->name, group_of(image));
}

static const struct partition *find_partition(const struct laf_source *source,
					      const struct source_image *image,
					      const struct laf_storage *storage)
{
	const struct partition *found = NULL;

	if (source->kind != SOURCE_FIRMWARE)
		return storage_find(storage, image->name);
	storage_for_each_partition(storage, partition)
		if (!strcasecmp(partition->entry.name, image->partition) &&
		    (!found || (uint64_t)(partition->disk - storage->disks) == image->lun))
			found = partition;
	return found;
}

const char *source_locate(const struct laf_source *source, const struct source_image *image,
			  struct laf_storage *storage, struct extent *place)
{
	if (image->saved)
		return image_locate(image->saved, &source->manifest, storage, place)
			       ? NULL
			       : "it has another place or size";

	const struct partition *partition = find_partition(source, image, storage);

	if (!partition || partition->outside || partition_extent(partition, false, place) < 0)
		return "the phone has no such partition";

	uint32_t sector_size = place->disk->file.sector_size;

	/* Without a table only the size tells. Early lglaf left out each partition's last sector.
	 */
	if (!image->placed)
		return image->size == place->size || image->size + sector_size == place->size
			       ? NULL
			       : "it has another size, or the file is cut short";
	if (source->sector_size != sector_size)
		return "the sectors have another size";
	if (source->kind == SOURCE_FIRMWARE &&
	    (uint64_t)(place->disk - storage->disks) != image->lun)
		return "it lies on another disk";
	if (place->offset != image->offset)
		return "it begins at another sector";
	return image->room > place->size ? "it is smaller on the phone" : NULL;
}
