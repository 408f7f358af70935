#include "sensors/config/keys.h"

#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "sensors/model/mount_matrix.h"
#include "sensors/model/types.h"

static bool is_matrix(const char *value)
{
	return !mount_matrix_parse(value, &(struct mount_matrix){ 0 });
}

static bool is_preference(const char *value)
{
	return !strcasecmp(value, "handset") || !strcasecmp(value, "hardware");
}

static bool is_hemisphere(const char *value)
{
	return !strcasecmp(value, "north") || !strcasecmp(value, "south");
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

static bool is_boolean(const char *value)
{
	return !text_to_bool(value, &(bool){ false });
}

static bool is_text(const char *value)
{
	return *value;
}

static bool is_matrix_or_none(const char *value)
{
	return !strcasecmp(value, "none") || is_matrix(value);
}

static bool is_type(const char *value)
{
	return sensor_type_by_name(value);
}

static bool is_count(const char *value)
{
	return !text_to_double(value, 0, 1000, &(double){ 0 });
}

static bool is_tick_rate(const char *value)
{
	return !text_to_double(value, 1e3, 1e9, &(double){ 0 });
}

static bool is_location(const char *value)
{
	return !strcasecmp(value, "base") || !strcasecmp(value, "display");
}

#define TAKES_MATRIX "takes three rows, none all zero, as in 0, 1, 0; -1, 0, 0; 0, 0, 1"
#define TAKES_NAMES "takes names or patterns, between spaces"
#define TAKES_LEVEL "takes a number above 0"
#define TAKES_COUNT "takes a number from 0 to 1000"
#define TAKES_BOOLEAN "takes yes or no"

static const struct config_key keys[] = {
	{ "mount_matrix", is_matrix, TAKES_MATRIX },
	{ "default", is_boolean, TAKES_BOOLEAN },
	{ "ignore", is_boolean, TAKES_BOOLEAN },
	{ "prefer", is_preference, "takes handset or hardware" },
	{ "near_level", is_level, TAKES_LEVEL },
	{ "sources", is_anything, .section = "hal" },
	{ "speed", is_speed, "takes a number from 0.01 to 1000", "replay" },
	{ "columns", is_anything, .section = "replay" },
	{ "units", is_anything, .section = "replay" },
	{ "sample_rate", is_level, "takes a number above 0", "replay" },
	{ "registry", is_text, "takes the path of the phone's sns.reg", "smgr" },
	{ "hemisphere", is_hemisphere, "takes north or south", "virtual" },
	{ "also_has", is_text, "takes sensor types, between spaces", "mediatek" },
	{ "socket_mode", is_mode, "takes an octal mode, such as 0660", "service" },
	{ "socket_group", is_name, "takes the name of a group", "service" },
};

static const struct config_key quirk_keys[] = {
	{ "match_board", is_text, TAKES_NAMES },
	{ "match_source", is_text, TAKES_NAMES },
	{ "match_chip", is_text, TAKES_NAMES },
	{ "match_parent", is_text, TAKES_NAMES },
	{ "match_sensor", is_type, "takes a sensor type, such as magnetic_field" },
	{ "match_matrix", is_matrix_or_none, TAKES_MATRIX ", or none" },
	{ "match_udev_matrix", is_matrix_or_none, TAKES_MATRIX ", or none" },
	{ "match_scale", is_level, TAKES_LEVEL },

	{ "mount_matrix", is_matrix, TAKES_MATRIX },
	{ "matrix_is_android", is_boolean, TAKES_BOOLEAN },
	{ "left_handed", is_boolean, TAKES_BOOLEAN },
	{ "package", is_name, "takes one word" },
	{ "package_matrix", is_matrix, TAKES_MATRIX },
	{ "location", is_location, "takes base or display" },
	{ "near_level", is_level, TAKES_LEVEL },
	{ "scale_factor", is_level, TAKES_LEVEL },
	{ "threshold_factor", is_level, TAKES_LEVEL },
	{ "motion_threshold", is_level, TAKES_LEVEL },
	{ "read_periods", is_count, TAKES_COUNT },
	{ "read_ms", is_count, TAKES_COUNT },
	{ "rates_are_range", is_boolean, TAKES_BOOLEAN },
	{ "ignore_offset", is_boolean, TAKES_BOOLEAN },
	{ "timestamp_hz", is_tick_rate, "takes a number from 1000 to 1000000000" },
	{ "stands_in_for", is_name, "takes the name of a source" },
};

static const struct config_key *find(const struct config_key *table, size_t count, const char *name)
{
	for (size_t i = 0; i < count; i++)
		if (!strcasecmp(table[i].name, name))
			return &table[i];
	return NULL;
}

const struct config_key *config_key_find(const char *name)
{
	return find(keys, ARRAY_SIZE(keys), name);
}

const struct config_key *quirk_key_find(const char *name)
{
	return find(quirk_keys, ARRAY_SIZE(quirk_keys), name);
}
