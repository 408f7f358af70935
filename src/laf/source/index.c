/* firmware.json, which keeps for a folder of extracted images what only the KDZ knew. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/log.h"
#include "laf/host/image_file.h"
#include "laf/source/source.h"

static const struct json_format format = { "handset-laf-firmware", 1 };

static const struct json_field top_fields[] = {
	JSON_FIELD(laf_source, model, FIELD_TEXT),
	JSON_FIELD(laf_source, firmware, FIELD_TEXT),
	JSON_FIELD(laf_source, id, FIELD_TEXT),
	JSON_FIELD(laf_source, sector_size, FIELD_NUMBER),
	{ NULL },
};

static const struct json_field image_fields[] = {
	JSON_FIELD(source_image, name, FIELD_TEXT),
	JSON_FIELD(source_image, partition, FIELD_TEXT),
	JSON_FIELD(source_image, variant, FIELD_BOOL),
	JSON_FIELD(source_image, lun, FIELD_NUMBER),
	JSON_FIELD(source_image, offset, FIELD_NUMBER),
	JSON_FIELD(source_image, room, FIELD_NUMBER),
	JSON_FIELD(source_image, size, FIELD_NUMBER),
	JSON_FIELD(source_image, sum, FIELD_TEXT),
	{ NULL },
};

static int read_image(struct laf_source *source, struct json_object *object, const char *index_path)
{
	struct source_image image = { .placed = true };
	char path[PATH_MAX];

	if (json_fields_read(object, image_fields, &image, index_path) < 0)
		return -EBADMSG;
	if (!label_is_safe(image.name) || source_find(source, image.name) ||
	    image.room > image.size || strlen(image.sum) != 8)
		return log_fail(-EBADMSG, "%s is damaged: image '%s' is impossible or listed twice",
				index_path, image.name);
	image.table = partition_is_table(image.partition);
	if (local_find(path, source->path, image.name, ".img") < 0)
		return -ENAMETOOLONG;
	return source_add(source, &image, path);
}

static int read_tree(struct laf_source *source, struct json_object *tree, const char *path)
{
	struct json_object *images = json_member(tree, "images", json_type_array);

	if (!images)
		return log_fail(-EBADMSG, "%s is damaged: it must list images", path);

	int error = json_fields_read(tree, top_fields, source, path);

	source->kind = SOURCE_FIRMWARE;
	for (size_t i = 0; !error && i < json_object_array_length(images); i++)
		error = read_image(source, json_object_array_get_idx(images, i), path);
	return error;
}

int source_read_index(struct laf_source *source, struct text_file *file, const char *path)
{
	struct json_object *tree;
	int error = json_file_read(file, path, &format, &tree);

	if (!error)
		error = read_tree(source, tree, path);
	json_object_put(tree);
	return error;
}

int source_load_index(struct laf_source *source)
{
	char path[PATH_MAX];
	struct text_file *file;

	if (local_find(path, source->path, SOURCE_INDEX_NAME, "") < 0)
		return -ENAMETOOLONG;

	int error = text_file_open(path, JSON_FILE_SIZE_MAX, &file);

	if (error == -ENOENT)
		return -ENOMSG;
	if (error)
		return log_fail(error, "cannot open %s: %s", path, strerror(-error));
	error = source_read_index(source, file, path);
	text_file_close(file);
	return error;
}

int source_save_index(const struct laf_source *source)
{
	struct json_object *tree = json_fields_write(json_file_new(&format), top_fields, source);

	json_object_object_add(tree, "images",
			       json_fields_list(image_fields, source->images, source->image_count,
						sizeof(*source->images)));
	return json_file_store(source->path, SOURCE_INDEX_NAME, tree);
}
