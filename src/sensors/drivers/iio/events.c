#include "sensors/drivers/iio/events.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <linux/iio/events.h>
#include <linux/iio/types.h>

#include "base/cleanup.h"
#include "base/device.h"
#include "base/text.h"
#include "sensors/drivers/iio/attribute.h"

int events_open(int node)
{
	autoclose int events = -1;
	int error = device_ioctl(node, IIO_GET_EVENT_FD_IOCTL, &events);

	if (error < 0)
		return error;
	return fcntl(events, F_SETFL, O_NONBLOCK) < 0 ? -errno : take_fd(&events);
}

/* Drivers disagree on how to number the channel of an event, so only its type counts. */
static void take_event(uint64_t code, struct iio_news *news)
{
	uint64_t direction = IIO_EVENT_CODE_EXTRACT_DIR(code);

	switch (IIO_EVENT_CODE_EXTRACT_CHAN_TYPE(code)) {
	case IIO_ACCEL:
		news->motion = true;
		break;
	case IIO_LIGHT:
	case IIO_INTENSITY:
		news->light = true;
		break;
	case IIO_PROXIMITY:
		news->proximity = true;
		news->nearness =
			(direction == IIO_EV_DIR_RISING) - (direction == IIO_EV_DIR_FALLING);
		break;
	default:
		news->light = news->proximity = true;
	}
}

bool events_drain(int events, struct iio_news *news)
{
	struct iio_event_data records[32]; /* the kernel queues 16 */
	ssize_t length = read(events, records, sizeof(records));

	*news = (struct iio_news){ 0 };
	if (length < 0)
		return errno == EAGAIN || errno == EINTR;
	for (size_t i = 0; i < (size_t)length / sizeof(records[0]); i++)
		take_event(records[i].id, news);
	return length > 0;
}

typedef int (*visit_fn)(struct changes *changes, const char *name, double value);

/* Returns the first error of `visit`, or -ENOENT if no file matches. */
static int visit_files(struct changes *changes, const char *const *patterns, const char *suffix,
		       visit_fn visit, double value)
{
	autoclose int folder =
		openat(changes->directory, "events", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	DIR *list = folder < 0 ? NULL : fdopendir(folder);
	char pattern[ATTRIBUTE_NAME_MAX];
	bool found = false;
	int result = 0;

	if (!list)
		return -errno;
	take_fd(&folder);
	for (; *patterns && !found; patterns++, rewinddir(list)) {
		text_format(pattern, sizeof(pattern), "%s%s", *patterns, suffix);
		for (struct dirent *entry; (entry = readdir(list));) {
			if (fnmatch(pattern, entry->d_name, 0) != 0)
				continue;

			int error = visit ? visit(changes, entry->d_name, value) : 0;

			found = true;
			result = result ?: error;
		}
	}
	closedir(list);
	return found ? result : -ENOENT;
}

bool events_exist(int directory, const char *const *patterns)
{
	return !visit_files(&(struct changes){ directory }, patterns, "_en", NULL, 0);
}

static int write_value(struct changes *changes, const char *name, double value)
{
	return changes_write_number(changes, value, "events/%s", name);
}

int events_enable(struct changes *changes, const char *const *patterns, bool on)
{
	return visit_files(changes, patterns, "_en", write_value, on);
}

static int write_if_zero(struct changes *changes, const char *name, double value)
{
	double present = 0;

	attribute_read_number(changes->directory, &present, "events/%s", name);
	return present == 0 ? write_value(changes, name, value) : 0;
}

void events_fill_thresholds(struct changes *changes, const char *const *patterns, double value)
{
	visit_files(changes, patterns, "_value", write_if_zero, value);
}
