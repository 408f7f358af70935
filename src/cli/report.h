/* Results on standard output. A command builds one tree, which prints as text or as JSON. */
#pragma once

#include <json-c/json.h>

#include "base/macro.h"

/* --json was given. */
extern bool report_as_json;

/*
 * Each adds a member to an object or, with a NULL key, an element to an array. Malformed UTF-8 is
 * replaced; a NULL string and a number that is not finite become null.
 */
void report_string(struct json_object *parent, const char *key, const char *text);
void report_format(struct json_object *parent, const char *key, const char *format, ...)
	PRINTF(3, 4);
void report_hex(struct json_object *parent, const char *key, const void *bytes, size_t length);
void report_int(struct json_object *parent, const char *key, int64_t value);
void report_uint(struct json_object *parent, const char *key, uint64_t value);
void report_bool(struct json_object *parent, const char *key, bool value);
void report_float(struct json_object *parent, const char *key, float value);
void report_double(struct json_object *parent, const char *key, double value);
struct json_object *report_object(struct json_object *parent, const char *key);
struct json_object *report_array(struct json_object *parent, const char *key);

/* Prints the tree as one line of JSON or as indented "key: value" lines, and frees it. */
void report_print(struct json_object *tree);

/* The shortest decimal form that reads back as the same float. Returns `out`. */
#define FLOAT_TEXT_MAX 24
char *float_to_text(float value, char out[static FLOAT_TEXT_MAX]);
