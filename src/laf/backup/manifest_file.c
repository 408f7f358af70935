/* The stored form of a manifest. One table of fields serves both reading and writing. */
#include <ctype.h>
#include <errno.h>
#include <json-c/json.h>
#include <string.h>

#include "base/bytes.h"
#include "base/cleanup.h"
#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "laf/backup/manifest.h"
#include "laf/host/image_file.h"

#define FORMAT "handset-laf-backup"
#define DEPTH_MAX 8
#define VALUES_MAX (10 * MANIFEST_IMAGES_MAX)

struct field {
	const char *key;
	enum {
		FIELD_TEXT,
		FIELD_NUMBER,
		FIELD_BOOL,
		FIELD_KIND
	} type;
	size_t offset, size;
};

#define FIELD(owner, member, type)                                                                 \
	{                                                                                          \
#member, type, offsetof(struct owner, member), sizeof(((struct owner *)0)->member) \
	}

static const struct field top_fields[] = {
	FIELD(manifest, complete, FIELD_BOOL),
	FIELD(manifest, created, FIELD_TEXT),
	{ NULL },
};

static const struct field phone_fields[] = {
	FIELD(identity, model, FIELD_TEXT),
	FIELD(identity, serial, FIELD_TEXT),
	FIELD(identity, imei, FIELD_TEXT),
	FIELD(identity, firmware, FIELD_TEXT),
	{ NULL },
};

static const struct field disk_fields[] = {
	FIELD(manifest_disk, name, FIELD_TEXT),	  FIELD(manifest_disk, sector_size, FIELD_NUMBER),
	FIELD(manifest_disk, size, FIELD_NUMBER), FIELD(manifest_disk, guid, FIELD_TEXT),
	FIELD(manifest_disk, layout, FIELD_TEXT), { NULL },
};

static const struct field image_fields[] = {
	FIELD(image, name, FIELD_TEXT),
	FIELD(image, kind, FIELD_KIND),
	FIELD(image, disk, FIELD_TEXT),
	FIELD(image, offset, FIELD_NUMBER),
	FIELD(image, size, FIELD_NUMBER),
	FIELD(image, saved, FIELD_NUMBER),
	FIELD(image, sha256, FIELD_TEXT),
	FIELD(image, faulty, FIELD_BOOL),
	{ NULL },
};

static const char *const kinds[] = { "partition", "gpt-primary", "gpt-backup" };

static struct json_object *member(struct json_object *object, const char *key, enum json_type type)
{
	struct json_object *value;

	return json_object_object_get_ex(object, key, &value) && json_object_is_type(value, type)
		       ? value
		       : NULL;
}

static bool read_field(struct json_object *object, const struct field *field, void *out)
{
	static const enum json_type types[] = { json_type_string, json_type_int, json_type_boolean,
						json_type_string };
	struct json_object *value = member(object, field->key, types[field->type]);

	if (!value)
		return false;
	switch (field->type) {
	case FIELD_TEXT:
		return text_copy(out, field->size, json_object_get_string(value));
	case FIELD_NUMBER:
		*(uint64_t *)out = json_object_get_uint64(value);
		return json_object_get_int64(value) >= 0;
	case FIELD_BOOL:
		*(bool *)out = json_object_get_boolean(value);
		return true;
	case FIELD_KIND:
		for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
			*(enum image_kind *)out = (enum image_kind)i;
			if (!strcmp(kinds[i], json_object_get_string(value)))
				return true;
		}
	}
	return false;
}

static int read_fields(struct json_object *object, const struct field *field, void *owner,
		       const char *path)
{
	for (; field->key; field++)
		if (!read_field(object, field, (char *)owner + field->offset))
			return log_fail(-EBADMSG, "%s is damaged: a \"%s\" is missing or invalid",
					path, field->key);
	return 0;
}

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

	if (read_fields(object, image_fields, &image, path) < 0)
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
	struct json_object *disks = member(tree, "disks", json_type_array);
	struct json_object *images = member(tree, "images", json_type_array);
	const char *format = json_object_get_string(member(tree, "format", json_type_string));
	int version = json_object_get_int(member(tree, "version", json_type_int));

	if (!format || strcmp(format, FORMAT) != 0)
		return log_fail(-ENOMSG, "%s is not the manifest of a Handset backup", path);
	if (version <= 0)
		return log_fail(-EBADMSG, "%s is damaged: its \"version\" is missing or invalid",
				path);
	if (version != MANIFEST_VERSION)
		return log_fail(-EBADMSG,
				"%s has format version %d, but this Handset reads version %d", path,
				version, MANIFEST_VERSION);
	if (!disks || !images || !json_object_array_length(images) ||
	    json_object_array_length(disks) > DISKS_MAX)
		return log_fail(-EBADMSG, "%s is damaged: it must list images, and up to %d disks",
				path, DISKS_MAX);

	int error = read_fields(tree, top_fields, manifest, path);

	error = error
			?: read_fields(member(tree, "phone", json_type_object), phone_fields,
				       &manifest->phone, path);
	for (size_t i = 0; !error && i < json_object_array_length(disks); i++)
		error = read_fields(json_object_array_get_idx(disks, i), disk_fields,
				    &manifest->disks[manifest->disk_count++], path);
	for (size_t i = 0; !error && i < json_object_array_length(images); i++)
		error = read_image(manifest, json_object_array_get_idx(images, i), path);
	return error;
}

/* The parser spends up to a kilobyte on each value, so their number is limited as well as the size.
 */
static int read_text(struct text_file *file, struct writer *text, const char *path)
{
	size_t values = 0;
	char *line;
	int result = 0;

	while (writer_ok(text) && (result = text_file_read_line(file, &line)) > 0) {
		writer_bytes(text, line, strlen(line));
		writer_u8(text, '\n');
		while ((line = strpbrk(line, ",[{")) && ++values <= VALUES_MAX)
			line++;
	}
	writer_u8(text, '\0');
	if (!writer_ok(text) || result == -EMSGSIZE || values > VALUES_MAX)
		return log_fail(-EFBIG, "%s is too large: the limits are 1 MiB and %d images", path,
				MANIFEST_IMAGES_MAX);
	return result ? log_fail(result, "cannot read %s: %s", path, text_file_strerror(result))
		      : 0;
}

int manifest_read(struct manifest *manifest, struct text_file *file, const char *path)
{
	autofree char *bytes = malloc(MANIFEST_SIZE_MAX);
	struct writer text = writer_from(bytes, MANIFEST_SIZE_MAX);

	*manifest = (struct manifest){ 0 };
	if (!bytes)
		return log_fail(-ENOMEM, "out of memory");
	if (read_text(file, &text, path) < 0)
		return -EBADMSG;

	struct json_tokener *parser = json_tokener_new_ex(DEPTH_MAX);

	if (!parser)
		return log_fail(-ENOMEM, "out of memory");

	json_tokener_set_flags(parser, JSON_TOKENER_STRICT);

	struct json_object *tree = json_tokener_parse_ex(parser, bytes, (int)text.length);
	enum json_tokener_error fault = json_tokener_get_error(parser);
	int error = fault ? log_fail(-EBADMSG, "%s is damaged: %s", path,
				     json_tokener_error_desc(fault))
			  : read_tree(manifest, tree, path);

	json_object_put(tree);
	json_tokener_free(parser);
	return error;
}

int manifest_load(struct manifest *manifest, const char *directory)
{
	char path[PATH_MAX];
	struct text_file *file;

	*manifest = (struct manifest){ 0 };
	if (local_path(path, directory, MANIFEST_NAME, "") < 0)
		return -ENAMETOOLONG;

	int error = text_file_open(path, MANIFEST_SIZE_MAX, &file);

	if (error)
		return log_fail(error, "%s is not a backup: cannot open its " MANIFEST_NAME ": %s",
				directory, strerror(-error));
	error = manifest_read(manifest, file, path);
	text_file_close(file);
	return error;
}

static struct json_object *field_value(const struct field *field, const void *in)
{
	switch (field->type) {
	case FIELD_TEXT:
		return json_object_new_string(in);
	case FIELD_NUMBER:
		return json_object_new_uint64(*(const uint64_t *)in);
	case FIELD_BOOL:
		return json_object_new_boolean(*(const bool *)in);
	default:
		return json_object_new_string(kinds[*(const enum image_kind *)in]);
	}
}

static struct json_object *write_fields(struct json_object *object, const struct field *field,
					const void *owner)
{
	for (; field->key; field++)
		json_object_object_add(object, field->key,
				       field_value(field, (const char *)owner + field->offset));
	return object;
}

static struct json_object *write_list(const struct field *fields, const void *items, size_t count,
				      size_t item_size)
{
	struct json_object *list = json_object_new_array();

	for (size_t i = 0; i < count; i++)
		json_object_array_add(list, write_fields(json_object_new_object(), fields,
							 (const char *)items + i * item_size));
	return list;
}

static int store(const char *directory, const char *name, const char *text)
{
	char path[PATH_MAX];

	if (local_path(path, directory, name, "") < 0)
		return -ENAMETOOLONG;

	int error = text ? file_replace(path, text, strlen(text), 0600) : -ENOMEM;

	return error ? log_fail(error, "cannot write %s: %s", path, strerror(-error)) : 0;
}

int manifest_save(const struct manifest *manifest, const char *directory)
{
	struct json_object *tree = json_object_new_object();

	json_object_object_add(tree, "format", json_object_new_string(FORMAT));
	json_object_object_add(tree, "version", json_object_new_int(MANIFEST_VERSION));
	write_fields(tree, top_fields, manifest);
	json_object_object_add(
		tree, "phone",
		write_fields(json_object_new_object(), phone_fields, &manifest->phone));
	json_object_object_add(tree, "disks",
			       write_list(disk_fields, manifest->disks, manifest->disk_count,
					  sizeof(*manifest->disks)));
	json_object_object_add(tree, "images",
			       write_list(image_fields, manifest->images, manifest->image_count,
					  sizeof(*manifest->images)));

	int error = store(directory, MANIFEST_NAME,
			  json_object_to_json_string_ext(tree, JSON_C_TO_STRING_PRETTY |
								       JSON_C_TO_STRING_SPACED));

	json_object_put(tree);
	return error;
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
	return store(directory, "SHA256SUMS", text);
}
