/* The stored form of a manifest. */
#include <ctype.h>
#include <errno.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "laf/backup/manifest.h"
#include "laf/host/image_file.h"

static const struct json_format format = { "handset-laf-backup", MANIFEST_VERSION };
static const char *const kinds[] = { "partition", "gpt-primary", "gpt-backup", NULL };

static const struct json_field top_fields[] = {
	JSON_FIELD(manifest, complete, FIELD_BOOL),
	JSON_FIELD(manifest, created, FIELD_TEXT),
	{ NULL },
};

static const struct json_field phone_fields[] = {
	JSON_FIELD(identity, model, FIELD_TEXT),
	JSON_FIELD(identity, serial, FIELD_TEXT),
	JSON_FIELD(identity, imei, FIELD_TEXT),
	JSON_FIELD(identity, firmware, FIELD_TEXT),
	{ NULL },
};

static const struct json_field disk_fields[] = {
	JSON_FIELD(manifest_disk, name, FIELD_TEXT),
	JSON_FIELD(manifest_disk, sector_size, FIELD_NUMBER),
	JSON_FIELD(manifest_disk, size, FIELD_NUMBER),
	JSON_FIELD(manifest_disk, guid, FIELD_TEXT),
	JSON_FIELD(manifest_disk, layout, FIELD_TEXT),
	{ NULL },
};

static const struct json_field image_fields[] = {
	JSON_FIELD(image, name, FIELD_TEXT),
	JSON_FIELD(image, kind, FIELD_CHOICE, kinds),
	JSON_FIELD(image, disk, FIELD_TEXT),
	JSON_FIELD(image, offset, FIELD_NUMBER),
	JSON_FIELD(image, size, FIELD_NUMBER),
	JSON_FIELD(image, saved, FIELD_NUMBER),
	JSON_FIELD(image, sha256, FIELD_TEXT),
	JSON_FIELD(image, faulty, FIELD_BOOL),
	{ NULL },
};

static const char *image_fault(const struct manifest *manifest, const struct image *image)
{
	const struct manifest_disk *disk = manifest_find_disk(manifest, image->disk);
	size_t digits = strspn(image->sha256, "0123456789abcdef");

	if (!label_is_safe(image->name))
		return "has a name that is not safe as a file name";
	if (manifest_find(manifest, image->name))
		return "is listed twice";
	if (!disk || (disk->sector_size != 512 && disk->sector_size != 4096) ||
	    disk->size / disk->sector_size > UINT32_MAX)
		return "is on an unknown or impossible disk";
	if (image->offset > disk->size || image->size > disk->size - image->offset ||
	    (image->offset | image->size | image->saved) % disk->sector_size ||
	    image->saved > image->size)
		return "does not fit its disk";
	if (image->sha256[digits] || (digits && digits != DIGEST_TEXT_MAX - 1))
		return "has a malformed sum";
	return manifest->complete && !image_is_whole(image) ? "is unfinished in a complete backup"
							    : NULL;
}

static int read_image(struct manifest *manifest, struct json_object *object, const char *path)
{
	struct image image = { 0 };

	if (json_fields_read(object, image_fields, &image, path) < 0)
		return -EBADMSG;
	for (char *digit = image.sha256; *digit; digit++)
		*digit = (char)tolower((unsigned char)*digit);

	const char *fault = image_fault(manifest, &image);

	if (fault)
		return log_fail(-EBADMSG, "%s is damaged: image '%s' %s", path, image.name, fault);
	return manifest_add(manifest, &image);
}

static int read_tree(struct manifest *manifest, struct json_object *tree, const char *path)
{
	struct json_object *disks = json_member(tree, "disks", json_type_array);
	struct json_object *images = json_member(tree, "images", json_type_array);

	if (!disks || !images || !json_object_array_length(images) ||
	    json_object_array_length(disks) > DISKS_MAX)
		return log_fail(-EBADMSG, "%s is damaged: it must list images, and up to %d disks",
				path, DISKS_MAX);

	int error = json_fields_read(tree, top_fields, manifest, path);

	if (!error)
		error = json_fields_read(json_member(tree, "phone", json_type_object), phone_fields,
					 &manifest->phone, path);
	for (size_t i = 0; !error && i < json_object_array_length(disks); i++)
		error = json_fields_read(json_object_array_get_idx(disks, i), disk_fields,
					 &manifest->disks[manifest->disk_count++], path);
	for (size_t i = 0; !error && i < json_object_array_length(images); i++)
		error = read_image(manifest, json_object_array_get_idx(images, i), path);
	return error;
}

int manifest_read(struct manifest *manifest, struct text_file *file, const char *path)
{
	struct json_object *tree;
	int error = json_file_read(file, path, &format, &tree);

	*manifest = (struct manifest){ 0 };
	if (!error)
		error = read_tree(manifest, tree, path);
	json_object_put(tree);
	return error;
}

int manifest_load(struct manifest *manifest, const char *directory)
{
	char path[PATH_MAX];
	struct text_file *file;

	*manifest = (struct manifest){ 0 };
	if (local_find(path, directory, MANIFEST_NAME, "") < 0)
		return -ENAMETOOLONG;

	int error = text_file_open(path, JSON_FILE_SIZE_MAX, &file);

	if (error)
		return log_fail(error, "%s is not a backup: cannot open its " MANIFEST_NAME ": %s",
				directory, strerror(-error));
	error = manifest_read(manifest, file, path);
	text_file_close(file);
	return error;
}

int manifest_save(const struct manifest *manifest, const char *directory)
{
	struct json_object *tree = json_file_new(&format);

	json_fields_write(tree, top_fields, manifest);
	json_object_object_add(
		tree, "phone",
		json_fields_write(json_object_new_object(), phone_fields, &manifest->phone));
	json_object_object_add(tree, "disks",
			       json_fields_list(disk_fields, manifest->disks, manifest->disk_count,
						sizeof(*manifest->disks)));
	json_object_object_add(tree, "images",
			       json_fields_list(image_fields, manifest->images,
						manifest->image_count, sizeof(*manifest->images)));
	return json_file_store(directory, MANIFEST_NAME, tree);
}

int manifest_save_sums(const struct manifest *manifest, const char *directory)
{
	autofree char *text =
		malloc(manifest->image_count * (DIGEST_TEXT_MAX + PARTITION_LABEL_MAX + 8));
	char *end = text;

	for (size_t i = 0; text && i < manifest->image_count; i++) {
		const struct image *image = &manifest->images[i];

		end += sprintf(end, "%s  %s%s\n", image->sha256, image->name, image_suffix(image));
	}
	return local_store(directory, MANIFEST_SUMS_NAME, text);
}
