/* The values of a line such as `+CLCC: 1,0,0,0,0,"+15555550100",145`. Nothing here changes it. */
#pragma once

#include <sys/types.h>

#include "modem/types.h"

#define AT_FIELDS_MAX 16

/* Without its quotes and outer white space. Fields that the line lacks are empty. */
struct at_field {
	const char *text;
	size_t length;
	bool quoted;
};

struct at_fields {
	struct at_field at[AT_FIELDS_MAX];
	size_t count;
};

/* The length of the name that the text begins with: "+CSQ", "^RSSI", "_OSIGQ". 0 if none. */
size_t at_name_length(const char *text);

/* What follows "NAME:", or NULL if the line has another name. */
const char *at_values(const char *line, const char *name);

/* Reads a field, up to a comma or closing bracket, and returns where it stopped. */
const char *at_field_read(const char *text, struct at_field *field);

/* Takes a whole line, with or without a name. */
void at_split(const char *line, struct at_fields *fields);

/* Both give MODEM_UNKNOWN unless the field is a number without a sign. */
int at_int(struct at_field field);
int64_t at_hex(struct at_field field);

bool at_is(struct at_field field, const char *text);

/* The bytes of a field of hex digits, or a negative errno. */
ssize_t at_bytes(struct at_field field, uint8_t *out, size_t capacity);

/* As UTF-8, cut to fit. */
void at_text(struct at_field field, char *out, size_t size);

/* A name or number: trimmed, and decoded if the modem's character set has made it UCS-2 in hex. */
void at_label(struct at_field field, char *out, size_t size);

/* A phone number, with the plus sign that its type of address may stand for. */
void at_number(struct at_field field, int type, char *out, size_t size);

static inline int at_number_type(const char *number)
{
	return *number == '+' ? 145 : 129;
}

/* Text for between quotes, with what could end the string or command as V.250's "\XX". */
#define AT_ESCAPED_SIZE(size) (3 * (size))
char *at_escape(const char *text, char *out, size_t size);
