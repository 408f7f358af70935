#include "sensors/waydroid/roster.h"

#include <fcntl.h>

#include "base/cleanup.h"
#include "base/clock.h"
#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "sensors/model/types.h"

/* Behind this line come the places as they lie in memory, which is alike for 32 and 64 bits. */
#define FORMAT_NAME "handset waydroid "
#define FIRST_LINE FORMAT_NAME "1\n"
#define FIRST_LINE_LENGTH (sizeof(FIRST_LINE) - 1)

#define LAST_PUBLIC_TYPE HANDSET_SENSOR_ACCELEROMETER_UNCALIBRATED
#define FASTEST_PERIOD_NS (5 * NS_PER_MS)

_Static_assert(sizeof(struct waydroid_place) == 336, "part of the file's format");

/* For a first start without the service: with an empty list Android would give up on sensors. */
static const struct {
	int32_t type;
	float max_range, resolution;
} usual_sensors[] = {
	{ HANDSET_SENSOR_ACCELEROMETER, 157, 1e-3f }, { HANDSET_SENSOR_MAGNETIC_FIELD, 4900, 0.1f },
	{ HANDSET_SENSOR_GYROSCOPE, 35, 1e-4f },      { HANDSET_SENSOR_LIGHT, 1e5f, 1e-2f },
	{ HANDSET_SENSOR_PROXIMITY, 5, 1e-2f },	      { HANDSET_SENSOR_ROTATION_VECTOR, 1, 1e-6f },
};

/* Version 1.0 of the interface knows no later public type, and gives these two a use of its own. */
static bool suits_android(const struct handset_sensor *sensor)
{
	return sensor->type > 0 && sensor->type != 32 && sensor->type != 33 &&
	       (sensor->type <= LAST_PUBLIC_TYPE || sensor->type >= HANDSET_SENSOR_PRIVATE) &&
	       sensor->reporting >= 0 && sensor->reporting <= HANDSET_REPORTING_SPECIAL &&
	       sensor->min_period_ns >= 0 && sensor->min_period_ns <= INT32_MAX * NS_PER_US;
}

static int compare_kinds(const struct handset_sensor *a, const struct handset_sensor *b)
{
	if (a->type != b->type)
		return a->type < b->type ? -1 : 1;
	return a->type < HANDSET_SENSOR_PRIVATE ? 0 : strcmp(a->type_name, b->type_name);
}

static size_t count_kind(const struct handset_sensor *kind, const struct handset_sensor *sensors,
			 size_t count)
{
	size_t found = 0;

	for (size_t i = 0; i < count; i++)
		found += !compare_kinds(kind, &sensors[i]);
	return found;
}

const struct handset_sensor *waydroid_roster_match(const struct handset_sensor *list, size_t place,
						   const struct handset_sensor *sensors,
						   size_t count)
{
	size_t rank = count_kind(&list[place], list, place);

	for (size_t i = 0; i < count; i++)
		if (!compare_kinds(&list[place], &sensors[i]) && !rank--)
			return &sensors[i];
	return NULL;
}

static int read_places(struct waydroid_roster *roster, int fd)
{
	char line[FIRST_LINE_LENGTH + 1] = "";
	ssize_t length = fd_read_all(fd, line, FIRST_LINE_LENGTH);

	if (length >= 0 && strcmp(line, FIRST_LINE) != 0)
		return length == FIRST_LINE_LENGTH && text_after(line, FORMAT_NAME) ? -ENOTSUP
										    : -EBADMSG;
	if (length >= 0)
		length = fd_read_all(fd, roster->places, sizeof(roster->places));
	if (length < 0)
		return (int)length;

	size_t count = (size_t)length / sizeof(roster->places[0]);

	for (size_t i = 0; i < count; i++) {
		struct handset_sensor *sensor = &roster->places[i].sensor;

		sensor_clean_text(sensor);
		if (!suits_android(sensor) ||
		    (i && compare_kinds(&roster->places[i - 1].sensor, sensor) > 0))
			return -EBADMSG;
	}
	return (size_t)length % sizeof(roster->places[0]) ? -EBADMSG : (int)count;
}

static void forget_the_missed(struct waydroid_roster *roster)
{
	size_t kept = 0;

	for (size_t i = 0; i < roster->count; i++)
		if (roster->places[i].misses < WAYDROID_MAX_MISSES)
			roster->places[kept++] = roster->places[i];
	roster->count = kept;
}

void waydroid_roster_load(struct waydroid_roster *roster, const char *path)
{
	autoclose int fd = path ? open(path, O_RDONLY | O_CLOEXEC) : -1;
	int count = fd >= 0 ? read_places(roster, fd) : path && errno != ENOENT ? -errno : 0;

	if (count == -ENOTSUP)
		log_warning("%s is of a later version, and is left alone", path);
	else if (count < 0)
		log_warning("cannot read %s: %s; the list of sensors is made anew", path,
			    count == -EBADMSG ? "it is damaged" : strerror(-count));
	roster->path = count == -ENOTSUP ? NULL : path;
	roster->count = (size_t)MAX(count, 0);
	forget_the_missed(roster);
}

/* The file's content. NULL: no memory. */
static uint8_t *serialize(const struct waydroid_roster *roster, size_t *length)
{
	*length = FIRST_LINE_LENGTH + roster->count * sizeof(roster->places[0]);

	struct writer out = writer_from(malloc(*length), *length);

	if (out.data) {
		writer_bytes(&out, FIRST_LINE, FIRST_LINE_LENGTH);
		writer_bytes(&out, roster->places, *length - FIRST_LINE_LENGTH);
	}
	return out.data;
}

/* Places are sorted by kind, and within a kind as in the service's list. */
static void learn_sensor(struct waydroid_roster *roster, const struct handset_sensor *sensor,
			 size_t rank, size_t of_its_kind)
{
	struct waydroid_place *places = roster->places;
	size_t first = 0, end;

	while (first < roster->count && compare_kinds(&places[first].sensor, sensor) < 0)
		first++;
	for (end = first; end < roster->count && !compare_kinds(&places[end].sensor, sensor);)
		end++;
	if (first + rank >= end) {
		if (first + rank > end || roster->count == ARRAY_SIZE(roster->places))
			return;
		memmove(&places[end + 1], &places[end], (roster->count++ - end) * sizeof(*places));
	}

	struct waydroid_place *place = &places[first + rank];

	place->misses = 0;
	/* While some of a kind are missing, the others stand in places that are not theirs. */
	if (of_its_kind >= end - first)
		*place = (struct waydroid_place){ *sensor };
}

void waydroid_roster_learn(struct waydroid_roster *roster, const struct handset_sensor *sensors,
			   size_t count)
{
	size_t old_length, length;
	autofree uint8_t *old = serialize(roster, &old_length);

	if (count && !roster->has_counted_misses) {
		roster->has_counted_misses = true;
		for (size_t i = 0; i < roster->count; i++)
			roster->places[i].misses++;
	}
	for (size_t i = 0; i < count; i++) {
		size_t rank = count_kind(&sensors[i], sensors, i);
		/* It stood in until the hardware's came, and goes with its last client. */
		bool is_leaving = rank && sensors[i].flags & HANDSET_FLAG_VIRTUAL;

		if (suits_android(&sensors[i]) && !is_leaving)
			learn_sensor(roster, &sensors[i], rank,
				     count_kind(&sensors[i], sensors, count));
	}

	autofree uint8_t *content = serialize(roster, &length);

	if (!roster->path || !old || !content ||
	    (length == old_length && !memcmp(old, content, length)))
		return;

	int error = file_replace(roster->path, content, length, 0644);

	if (error)
		log_limited("cannot save %s: %s", roster->path, strerror(-error));
}

static struct handset_sensor describe_usual(size_t index)
{
	const struct sensor_type *type = sensor_type_find(usual_sensors[index].type);
	struct handset_sensor sensor = {
		.type = type->type,
		.reporting = (int32_t)type->reporting,
		.flags = type->wake_up ? HANDSET_FLAG_WAKE_UP : 0,
		.max_range = usual_sensors[index].max_range,
		.resolution = usual_sensors[index].resolution,
		.version = 1,
		.vendor = "Handset",
	};

	text_copy(sensor.type_name, sizeof(sensor.type_name), type->name);
	text_format(sensor.name, sizeof(sensor.name), "The host's %s, if any", type->name);
	return sensor;
}

size_t waydroid_roster_list(const struct waydroid_roster *roster,
			    struct handset_sensor out[static ISENSORS_MAX_SENSORS])
{
	size_t count = roster->count ?: ARRAY_SIZE(usual_sensors);

	for (size_t i = 0; i < count; i++) {
		out[i] = roster->count ? roster->places[i].sensor : describe_usual(i);
		out[i].handle = (int32_t)i + 1;
		if (sensor_is_capped(&out[i]))
			out[i].min_period_ns = MAX(out[i].min_period_ns, FASTEST_PERIOD_NS);
	}
	return count;
}
