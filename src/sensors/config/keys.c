#include "sensors/config/keys.h"

#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "sensors/model/mount_matrix.h"

static bool is_matrix(const char *value)
{
	return !mount_matrix_parse(value, &(struct mount_matrix){ 0 });
}

static bool is_preference(const char *value)
{
	return !strcasecmp(value, "handset") || !strcasecmp(value, "hardware");
}

static bool is_speed(const char *value)
{
	return !text_to_double(value, 0.01, 1000, &(double){ 0 });
}

static bool is_level(const char *value)
{
	return !text_to_double(value, 1e-6, 1e12, &(double){ 0 });
}

static bool is_anything(const char *value)
{
	return true;
}

static bool is_mode(const char *value)
{
	size_t digits = strspn(value, "01234567");

	return !value[digits] && (digits == 3 || (digits == 4 && *value == '0'));
}

static bool is_name(const char *value)
{
	return *value && !strpbrk(value, " \t");
}

static const struct config_key keys[] = {
	{ "mount_matrix", is_matrix,
	  "takes three rows, none all zero, as in 0, 1, 0; -1, 0, 0; 0, 0, 1" },
	{ "prefer", is_preference, "takes handset or hardware" },
	{ "near_level", is_level, "takes a number above 0" },
	{ "sources", is_anything, .section = "hal" },
	{ "speed", is_speed, "takes a number from 0.01 to 1000", "replay" },
	{ "socket_mode", is_mode, "takes an octal mode, such as 0660", "service" },
	{ "socket_group", is_name, "takes the name of a group", "service" },
};

const struct config_key *config_key_find(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(keys); i++)
		if (!strcasecmp(keys[i].name, name))
			return &keys[i];
	return NULL;
}
