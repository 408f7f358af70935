#include "sensors/drivers/iio/threshold.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/iio/events.h>
#include <math.h>

#include "base/cleanup.h"
#include "base/device.h"
#include "sensors/drivers/iio/attribute.h"

#define LIGHT_WINDOW 0.05
#define WIDEST_BITS 16
#define NARROWEST_BITS 8

int threshold_open(int node)
{
	autoclose int events = -1;
	int error = device_ioctl(node, IIO_GET_EVENT_FD_IOCTL, &events);

	if (error < 0)
		return error;
	return fcntl(events, F_SETFL, O_NONBLOCK) < 0 ? -errno : take_fd(&events);
}

bool threshold_drain(int events)
{
	struct iio_event_data records[32]; /* the kernel queues 16 */
	ssize_t length = read(events, records, sizeof(records));

	return length > 0 || (length < 0 && (errno == EAGAIN || errno == EINTR));
}

static int write_limit(int directory, const char *channel, const char *direction, double count)
{
	return attribute_write_number(directory, count, "events/in_%s_thresh_%s_value", channel,
				      direction);
}

/* Nothing says how wide the register is. Some drivers refuse too much, and others cut it. */
static int write_highest_limit(int directory, const char *channel, double above)
{
	for (int bits = WIDEST_BITS; bits >= NARROWEST_BITS; bits--) {
		double count = ldexp(1, bits) - 1;

		if (count > above && !write_limit(directory, channel, "rising", count))
			return 0;
	}
	return -ERANGE;
}

int threshold_follow(int directory, const struct iio_reading *reading)
{
	const char *channel = reading->sensor->channels[0];
	double low, high;

	if (reading->sensor->kind->form == FORM_NEARNESS) {
		/* The limit that is passed moves away, or some chips would never be quiet. */
		double limit = floor(reading_near_threshold(reading));

		low = reading->near ? limit + 1 : 0;
		high = reading->near ? INFINITY : limit;
	} else {
		double raw;
		int error = attribute_read_number(directory, &raw, "in_%s_raw", channel);

		if (error)
			return error;
		low = floor(raw * (1 - LIGHT_WINDOW));
		high = ceil(raw * (1 + LIGHT_WINDOW)) + 1;
	}
	if ((isinf(high) || write_limit(directory, channel, "rising", high)) &&
	    write_highest_limit(directory, channel, low))
		return -ERANGE;
	return write_limit(directory, channel, "falling", low);
}

int threshold_enable(int directory, const struct chip_sensor *sensor, bool on)
{
	static const char *const directions[] = { "either", "rising", "falling" };
	int result = -ENOENT;

	for (size_t i = 0; i < ARRAY_SIZE(directions); i++) {
		int error = attribute_write_number(directory, on, "events/in_%s_thresh_%s_en",
						   sensor->channels[0], directions[i]);

		if (error != -ENOENT && (error || result == -ENOENT))
			result = error;
	}
	return result;
}
