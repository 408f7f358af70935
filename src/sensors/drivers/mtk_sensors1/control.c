#include "sensors/drivers/mtk_sensors1/control.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/text.h"

#define TEXT_BYTES 64

static int open_file(int root, const struct mtk1_sensor *sensor, const char *file, int flags)
{
	char path[TEXT_BYTES];

	text_format(path, sizeof(path), "sys/class/sensor/m_%s_misc/%s%s", sensor->group,
		    sensor->group, file);

	int fd = openat(root, path, flags | O_CLOEXEC);

	return fd < 0 ? -errno : fd;
}

ssize_t mtk1_read_file(int root, const struct mtk1_sensor *sensor, const char *file, void *out,
		       size_t size)
{
	autoclose int fd = open_file(root, sensor, file, O_RDONLY);

	return fd < 0 ? fd : fd_read_all(fd, out, size);
}

/* Only once: some drivers answer success with no bytes written. */
ssize_t mtk1_write_file(int root, const struct mtk1_sensor *sensor, const char *file,
			const void *data, size_t length)
{
	autoclose int fd = open_file(root, sensor, file, O_WRONLY | O_TRUNC);

	if (fd < 0)
		return fd;

	ssize_t written = write(fd, data, length);

	return written < 0 ? -errno : written;
}

static int write_text(int root, const struct mtk1_sensor *sensor, const char *file,
		      const char *text)
{
	ssize_t written = mtk1_write_file(root, sensor, file, text, strlen(text));

	return (int)MIN(written, 0);
}

int mtk1_write_batch(int root, const struct mtk1_sensor *sensor,
		     const struct sensor_setting *setting)
{
	char text[TEXT_BYTES];

	text_format(text, sizeof(text), "%d,0,%" PRId64 ",%" PRId64, sensor->number - 1,
		    setting->period_ns, setting->latency_ns);
	return write_text(root, sensor, "batch", text);
}

static const char *state_by_id(const struct mtk1_sensor *sensor, bool on,
			       char out[static TEXT_BYTES])
{
	text_format(out, TEXT_BYTES, "%d%s%d", sensor->number - 1, sensor->separator ?: ",", on);
	return out;
}

int mtk1_write_active(int root, const struct mtk1_sensor *sensor, bool on)
{
	char text[TEXT_BYTES];

	state_by_id(sensor, on, text);
	if (sensor->separator)
		return write_text(root, sensor, "active", text);
	/* Newer kernels accept and ignore the plain form for light; older ones refuse this one. */
	if (sensor->number == HANDSET_SENSOR_LIGHT && !write_text(root, sensor, "active", text))
		return 0;
	return write_text(root, sensor, "active", on ? "1" : "0");
}

int mtk1_write_flush(int root, const struct mtk1_sensor *sensor)
{
	char text[TEXT_BYTES];

	text_format(text, sizeof(text), "%d", sensor->number - 1);
	return write_text(root, sensor, "flush", text);
}

/* Without a driver the kernel returns how many numbers it has parsed, as if it were a length. */
bool mtk1_has_gesture(int root, const struct mtk1_sensor *sensor)
{
	char text[TEXT_BYTES];
	size_t length = strlen(state_by_id(sensor, false, text));
	ssize_t written = mtk1_write_file(root, sensor, "active", text, length);

	return !written || written == (ssize_t)length;
}

int mtk1_read_records(int fd, struct mtk1_record *records, size_t capacity)
{
	ssize_t length = read(fd, records, capacity * sizeof(*records));

	if (length < 0)
		return errno == EAGAIN || errno == EINTR ? 0 : -errno;
	return (size_t)length % sizeof(*records) ? -EBADMSG
						 : (int)((size_t)length / sizeof(*records));
}
