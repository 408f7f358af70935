/* Structures stored as JSON. One table of fields serves reading and writing. Failures are logged.
 */
#pragma once

#include <json-c/json.h>

#include "base/text_file.h"

#define JSON_FILE_SIZE_MAX (1 << 20)
#define JSON_FILE_IMAGES_MAX 2048

enum json_field_type {
	FIELD_TEXT,
	FIELD_NUMBER, /* a uint64_t */
	FIELD_BOOL,
	FIELD_CHOICE, /* an enum, stored by its name */
};

/* A table ends with an entry that has no key. */
struct json_field {
	const char *key;
	size_t offset, size;
	enum json_field_type type;
	const char *const *choices; /* up to a NULL */
};

#define JSON_FIELD(owner, member, ...)                                                        \
	{                                                                                     \
#member, offsetof(struct owner, member), sizeof(((struct owner *)0)->member), \
			__VA_ARGS__                                                           \
	}

/* NULL unless it is there, and of that type. */
struct json_object *json_member(struct json_object *object, const char *key, enum json_type type);

int json_fields_read(struct json_object *object, const struct json_field *field, void *owner,
		     const char *path);

/* Returns `object`. */
struct json_object *json_fields_write(struct json_object *object, const struct json_field *field,
				      const void *owner);
struct json_object *json_fields_list(const struct json_field *fields, const void *items,
				     size_t count, size_t item_size);

/* Every file says its "format" and "version". */
struct json_format {
	const char *name;
	int version;
};

/* -ENOMSG, without a message, is sound JSON of another format. Put the tree either way. */
int json_file_read(struct text_file *file, const char *path, const struct json_format *format,
		   struct json_object **tree);

struct json_object *json_file_new(const struct json_format *format);

/* Also puts the tree. */
int json_file_store(const char *directory, const char *name, struct json_object *tree);
