#include "sensors/drivers/mtk_sensors1/control.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/text.h"

#define PATH_BYTES 64

static const char *node_path(const struct mediatek_sensor *sensor, char out[static PATH_BYTES])
{
	text_format(out, PATH_BYTES, "dev/m_%s_misc", sensor->group);
	return out;
}

static const char *file_path(const struct mediatek_sensor *sensor, const char *file,
			     char out[static PATH_BYTES])
{
	text_format(out, PATH_BYTES, "sys/class/sensor/m_%s_misc/%s%s", sensor->group,
		    sensor->group, file);
	return out;
}

static int write_file(int root, const struct mediatek_sensor *sensor, const char *file,
		      const char *text)
{
	char path[PATH_BYTES];

	return file_write_text(root, file_path(sensor, file, path), text);
}

bool mediatek_has_node(int root, const struct mediatek_sensor *sensor)
{
	char path[PATH_BYTES];

	return !faccessat(root, node_path(sensor, path), F_OK, 0);
}

int mediatek_open_node(int root, const struct mediatek_sensor *sensor)
{
	char path[PATH_BYTES];
	int fd = openat(root, node_path(sensor, path), O_RDONLY | O_NONBLOCK | O_CLOEXEC);

	return fd < 0 ? -errno : fd;
}

int mediatek_read_divisor(int root, const struct mediatek_sensor *sensor, int32_t *divisor)
{
	char path[PATH_BYTES], text[32];
	int64_t value = 1;
	int error = 0;

	if (sensor->divided)
		error = file_read_text(root, file_path(sensor, "active", path), text, sizeof(text))
				?: text_to_int(text, 1, INT32_MAX, &value);
	*divisor = (int32_t)value;
	return error;
}

int mediatek_write_batch(int root, const struct mediatek_sensor *sensor,
			 const struct sensor_setting *setting)
{
	char text[64];

	text_format(text, sizeof(text), "%d,0,%" PRId64 ",%" PRId64, sensor->id, setting->period_ns,
		    setting->latency_ns);
	return write_file(root, sensor, "batch", text);
}

int mediatek_write_active(int root, const struct mediatek_sensor *sensor, bool on)
{
	char text[16];

	text_format(text, sizeof(text), "%d,%d", sensor->id, on);
	if (sensor->shares_node)
		return write_file(root, sensor, "active", text);
	/* Newer kernels accept and ignore the plain form for light; older ones refuse this one. */
	if (sensor->type == HANDSET_SENSOR_LIGHT && !write_file(root, sensor, "active", text))
		return 0;
	return write_file(root, sensor, "active", on ? "1" : "0");
}

int mediatek_write_flush(int root, const struct mediatek_sensor *sensor)
{
	char text[16];

	text_format(text, sizeof(text), "%d", sensor->id);
	return write_file(root, sensor, "flush", text);
}

bool mediatek_read_parts(int root,
			 char names[static MEDIATEK_LISTED_PARTS][MEDIATEK_NAME_BYTES + 1])
{
	autoclose int fd = openat(root, "dev/sensorlist", O_RDONLY | O_CLOEXEC);
	char list[64][MEDIATEK_NAME_BYTES];
	ssize_t length = -1;

	/* Only once: every read starts over. */
	while (fd >= 0 && (length = read(fd, list, sizeof(list))) < 0 && errno == EINTR)
		continue;
	if (length < MEDIATEK_LISTED_PARTS * MEDIATEK_NAME_BYTES)
		return false;

	/* Where a vendor has widened the entries, there is no telling which name is whose. */
	bool plain = length <= (MEDIATEK_LISTED_PARTS + 1) * MEDIATEK_NAME_BYTES;

	for (size_t i = 0; i < MEDIATEK_LISTED_PARTS; i++)
		text_format(names[i], sizeof(names[i]), "%.*s", plain ? MEDIATEK_NAME_BYTES : 0,
			    list[i]);
	return true;
}
