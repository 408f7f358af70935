#include "laf/host/json_file.h"

#include <errno.h>
#include <string.h>

#include "base/bytes.h"
#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "laf/host/image_file.h"

#define DEPTH_MAX 8
#define VALUES_MAX (10 * JSON_FILE_IMAGES_MAX)

struct json_object *json_member(struct json_object *object, const char *key, enum json_type type)
{
	struct json_object *value;

	return json_object_object_get_ex(object, key, &value) && json_object_is_type(value, type)
		       ? value
		       : NULL;
}

static bool read_field(struct json_object *object, const struct json_field *field, void *out)
{
	static const enum json_type types[] = { json_type_string, json_type_int, json_type_boolean,
						json_type_string };
	struct json_object *value = json_member(object, field->key, types[field->type]);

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
	case FIELD_CHOICE:
		for (size_t i = 0; field->choices[i]; i++) {
			*(unsigned int *)out = (unsigned int)i;
			if (!strcmp(field->choices[i], json_object_get_string(value)))
				return true;
		}
	}
	return false;
}

int json_fields_read(struct json_object *object, const struct json_field *field, void *owner,
		     const char *path)
{
	for (; field->key; field++)
		if (!read_field(object, field, (char *)owner + field->offset))
			return log_fail(-EBADMSG, "%s is damaged: a \"%s\" is missing or invalid",
					path, field->key);
	return 0;
}

static struct json_object *field_value(const struct json_field *field, const void *in)
{
	switch (field->type) {
	case FIELD_TEXT:
		return json_object_new_string(in);
	case FIELD_NUMBER:
		return json_object_new_uint64(*(const uint64_t *)in);
	case FIELD_BOOL:
		return json_object_new_boolean(*(const bool *)in);
	default:
		return json_object_new_string(field->choices[*(const unsigned int *)in]);
	}
}

struct json_object *json_fields_write(struct json_object *object, const struct json_field *field,
				      const void *owner)
{
	for (; field->key; field++)
		json_object_object_add(object, field->key,
				       field_value(field, (const char *)owner + field->offset));
	return object;
}

struct json_object *json_fields_list(const struct json_field *fields, const void *items,
				     size_t count, size_t item_size)
{
	struct json_object *list = json_object_new_array();

	for (size_t i = 0; i < count; i++)
		json_object_array_add(list, json_fields_write(json_object_new_object(), fields,
							      (const char *)items + i * item_size));
	return list;
}

/* The parser spends up to a kilobyte on each value, so their number is limited too. */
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
				JSON_FILE_IMAGES_MAX);
	return result ? log_fail(result, "cannot read %s: %s", path, text_file_strerror(result))
		      : 0;
}

static int check_format(struct json_object *tree, const char *path,
			const struct json_format *format)
{
	const char *name = json_object_get_string(json_member(tree, "format", json_type_string));
	int version = json_object_get_int(json_member(tree, "version", json_type_int));

	if (!name || strcmp(name, format->name) != 0)
		return -ENOMSG;
	if (version <= 0)
		return log_fail(-EBADMSG, "%s is damaged: its \"version\" is missing or invalid",
				path);
	if (version != format->version)
		return log_fail(-EBADMSG,
				"%s has format version %d, but this Handset reads version %d", path,
				version, format->version);
	return 0;
}

int json_file_read(struct text_file *file, const char *path, const struct json_format *format,
		   struct json_object **tree)
{
	autofree char *bytes = malloc(JSON_FILE_SIZE_MAX);
	struct writer text = writer_from(bytes, JSON_FILE_SIZE_MAX);

	*tree = NULL;
	if (!bytes)
		return log_fail(-ENOMEM, "out of memory");
	if (read_text(file, &text, path) < 0)
		return -EBADMSG;

	struct json_tokener *parser = json_tokener_new_ex(DEPTH_MAX);

	if (!parser)
		return log_fail(-ENOMEM, "out of memory");
	json_tokener_set_flags(parser, JSON_TOKENER_STRICT);
	*tree = json_tokener_parse_ex(parser, bytes, (int)text.length);

	enum json_tokener_error fault = json_tokener_get_error(parser);

	json_tokener_free(parser);
	if (fault)
		return log_fail(-EBADMSG, "%s is damaged: %s", path,
				json_tokener_error_desc(fault));
	return check_format(*tree, path, format);
}

struct json_object *json_file_new(const struct json_format *format)
{
	struct json_object *tree = json_object_new_object();

	json_object_object_add(tree, "format", json_object_new_string(format->name));
	json_object_object_add(tree, "version", json_object_new_int(format->version));
	return tree;
}

int json_file_store(const char *directory, const char *name, struct json_object *tree)
{
	int style = JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED;
	int error = local_store(directory, name, json_object_to_json_string_ext(tree, style));

	json_object_put(tree);
	return error;
}
