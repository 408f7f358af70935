#include "sensors/drivers/iio/buffer.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/text.h"
#include "sensors/drivers/iio/attribute.h"
#include "sensors/drivers/iio/sampling.h"

#define READS_PER_DRAIN 64
/* A timer takes the last conversion, which must be fresh. */
#define TIMED_MIN_HZ 10
/* A stamp further than this from where it belongs is on some other clock, as a HID hub's is. */
#define STAMP_MAX_AGE_NS (10 * NS_PER_S)
#define STAMP_MAX_LEAD_NS NS_PER_S
/* Beyond a period, for the newest scan of a read. */
#define TICKS_MAX_AGE_NS (100 * NS_PER_MS)

static bool is_planned(const struct iio_chip *chip, const struct buffer_plan *plan,
		       const char *channel)
{
	for (size_t i = 0; i < chip->count; i++)
		for (size_t j = 0; plan->sensors >> i & 1 && j < chip->sensors[i].channel_count;
		     j++)
			if (!strcmp(chip->sensors[i].channels[j], channel))
				return true;
	return !strcmp(channel, "timestamp");
}

/* The layout follows what the kernel says is enabled, since it may refuse a change. */
static int add_if_enabled(struct scan_layout *layout, int folder, const char *channel)
{
	double enabled = 0, index;
	char type[32];
	int error = attribute_read_number(folder, &enabled, "in_%s_en", channel);

	if (error || enabled == 0)
		return error;
	if (layout->count == SCAN_MAX_ELEMENTS)
		return -EMSGSIZE;

	struct scan_element *element = &layout->elements[layout->count++];

	text_copy(element->channel, sizeof(element->channel), channel);
	if (attribute_read_number(folder, &index, "in_%s_index", channel) ||
	    attribute_read(folder, type, sizeof(type), "in_%s_type", channel) ||
	    scan_type_parse(type, &element->type))
		return -EBADMSG;
	element->index = (int64_t)index;
	return 0;
}

static bool channel_of_switch(const char *file, char *channel, size_t size)
{
	const char *name = text_after(file, "in_");
	size_t length = name ? strlen(name) : 0;

	return length > 3 && !strcmp(name + length - 3, "_en") &&
	       text_format(channel, size, "%.*s", (int)length - 3, name);
}

static int switch_channels(struct buffer *buffer, const struct buffer_plan *plan, DIR *list,
			   bool on)
{
	char channel[sizeof(buffer->layout.elements[0].channel)];
	struct dirent *entry;
	int error = 0;

	rewinddir(list);
	while (!error && (entry = readdir(list))) {
		if (!channel_of_switch(entry->d_name, channel, sizeof(channel)) ||
		    is_planned(buffer->chip, plan, channel) != on)
			continue;
		error = changes_write(buffer->changes, on ? "1" : "0", "scan_elements/%s",
				      entry->d_name);
		if (error != -EACCES)
			error = add_if_enabled(&buffer->layout, dirfd(list), channel);
	}
	return error;
}

static int choose_channels(struct buffer *buffer, const struct buffer_plan *plan)
{
	autoclose int folder = openat(buffer->chip->device->directory, "scan_elements",
				      O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	DIR *list = folder < 0 ? NULL : fdopendir(folder);

	if (!list)
		return -errno;
	take_fd(&folder);

	/* Off before on: some chips allow only certain sets of channels. */
	int error = switch_channels(buffer, plan, list, false)
			    ?: switch_channels(buffer, plan, list, true);

	closedir(list);
	return error ?: scan_layout_arrange(&buffer->layout);
}

static clockid_t choose_clock(struct changes *changes)
{
	static const struct {
		const char *name;
		clockid_t clock;
	} clocks[] = {
		{ "boottime", CLOCK_BOOTTIME },
		{ "monotonic_raw", CLOCK_MONOTONIC_RAW },
		{ "monotonic", CLOCK_MONOTONIC },
		{ "tai", CLOCK_TAI },
	};
	char name[32];

	changes_write(changes, "boottime\n", "current_timestamp_clock");
	attribute_read(changes->directory, name, sizeof(name), "current_timestamp_clock");
	for (size_t i = 0; i < ARRAY_SIZE(clocks); i++)
		if (text_after(name, clocks[i].name))
			return clocks[i].clock;
	return CLOCK_REALTIME;
}

/* Returns the rate of scans, as far as it is known. */
static double set_rates(struct buffer *buffer, const struct buffer_plan *plan)
{
	struct trigger *trigger = buffer->trigger;
	double wanted_hz = 0, actual_hz = 0, settling_s = 0;

	for (size_t i = 0; i < buffer->chip->count; i++) {
		const struct chip_sensor *sensor = &buffer->chip->sensors[i];

		if (!(plan->sensors >> i & 1))
			continue;

		double hz = sampling_set_hz(
			buffer->changes, sensor->channels[0], sensor->traits.rates_are_range,
			fmax(plan->rates_hz[i], trigger->is_timer ? TIMED_MIN_HZ : 0));

		wanted_hz = fmax(wanted_hz, plan->rates_hz[i]);
		actual_hz = fmax(actual_hz, hz);
		/* As long as its driver would wait before reading one axis. */
		if (trigger->is_timer && hz >= 1)
			settling_s = fmax(settling_s, sensor->traits.read_periods / 3 / hz);
	}
	buffer->settled_ns = settling_s > 0 ? clock_now_ns() + (int64_t)(settling_s * 1e9) : 0;

	double trigger_hz = trigger->settings.directory >= 0
				    ? sampling_set_hz(&trigger->settings, "", false, wanted_hz)
				    : 0;

	if (trigger_hz > 0)
		actual_hz = trigger_hz;
	return fmax(actual_hz > 0 ? actual_hz : wanted_hz, 1e-3);
}

/* A sensor that reports on change may send a state of any age, so it cannot lead a clock. */
static int64_t tick_rate_hz(const struct buffer *buffer, const struct buffer_plan *plan)
{
	for (size_t i = 0; buffer->timestamp && i < buffer->chip->count; i++)
		if (plan->sensors >> i & 1 && chip_sensor_is_continuous(&buffer->chip->sensors[i]))
			return (int64_t)buffer->chip->sensors[i].traits.timestamp_hz;
	return 0;
}

struct buffer *buffer_new(const struct iio_chip *chip, struct changes *changes,
			  struct trigger *trigger)
{
	struct buffer *buffer = calloc(1, sizeof(*buffer));

	if (!buffer)
		return NULL;
	buffer->chip = chip;
	buffer->changes = changes;
	buffer->trigger = trigger;
	return buffer;
}

int buffer_start(struct buffer *buffer, const struct buffer_plan *plan)
{
	const struct device *device = buffer->chip->device;

	buffer->layout.count = buffer->held = 0;
	buffer_stop(device); /* a program that crashed may have left it on */
	trigger_attach(buffer->trigger, device, buffer->changes);

	int error = choose_channels(buffer, plan);

	if (error)
		return error;
	buffer->timestamp = scan_layout_find(&buffer->layout, "timestamp");
	buffer->clock = choose_clock(buffer->changes);
	buffer->ticks = (struct wrapping_clock){ tick_rate_hz(buffer, plan) };
	buffer->period_ns = (int64_t)(1e9 / set_rates(buffer, plan));

	int64_t batch_ns = plan->latency_ns + (plan->watches ? buffer->period_ns / 2 : 0);

	buffer->watermark =
		(unsigned int)CLAMP(batch_ns / buffer->period_ns, 1, CHIP_BUFFER_SCANS / 2);
	changes_write_number(buffer->changes, CHIP_BUFFER_SCANS, "buffer/length");
	changes_write_number(buffer->changes, buffer->watermark, "buffer/watermark");
	error = file_write_text(device->directory, "buffer/enable", "1");
	if (!error)
		set_rates(buffer, plan); /* some drivers forget them on enabling */
	return error == -EINVAL && buffer->trigger->settings.directory < 0 ? -ENOLINK : error;
}

void buffer_stop(const struct device *device)
{
	file_write_text(device->directory, "buffer/enable", "0");
}

/* Without a believable stamp of its own, a scan is dated back from now by the period. */
static int64_t stamp(struct buffer *buffer, const uint8_t *scan, size_t newer, int64_t now_ns,
		     int64_t device_now_ns)
{
	int64_t own_ns = buffer->timestamp ? scan_integer(buffer->timestamp, scan, 0) : 0;
	int64_t age_ns = (int64_t)newer * buffer->period_ns;

	if (buffer->ticks.rate_hz)
		age_ns = now_ns - wrapping_clock_convert(&buffer->ticks, (uint32_t)own_ns, now_ns);
	else if (own_ns > 0 && own_ns > device_now_ns - 2 * age_ns - STAMP_MAX_AGE_NS &&
		 own_ns < device_now_ns + STAMP_MAX_LEAD_NS)
		age_ns = MAX(device_now_ns - own_ns, 0);
	buffer->last_ns = MAX(now_ns - age_ns, buffer->last_ns + 1);
	return buffer->last_ns;
}

static size_t hand_over(struct buffer *buffer, buffer_scan_fn take, void *data)
{
	size_t size = buffer->layout.bytes, count = buffer->held / size;
	int64_t now_ns = clock_now_ns();
	int64_t device_now_ns =
		buffer->clock == CLOCK_BOOTTIME ? now_ns : clock_read_ns(buffer->clock);

	if (count && buffer->ticks.rate_hz) {
		const uint8_t *newest = buffer->bytes + (count - 1) * size;

		wrapping_clock_follow(&buffer->ticks,
				      (uint32_t)scan_integer(buffer->timestamp, newest, 0), now_ns,
				      buffer->period_ns + TICKS_MAX_AGE_NS);
	}
	for (size_t i = 0; i < count; i++) {
		const uint8_t *scan = buffer->bytes + i * size;

		take(data, scan, stamp(buffer, scan, count - 1 - i, now_ns, device_now_ns));
	}
	buffer->held -= count * size;
	memmove(buffer->bytes, buffer->bytes + count * size, buffer->held);
	return count;
}

int buffer_drain(struct buffer *buffer, int node, bool thoroughly, buffer_scan_fn take, void *data)
{
	size_t whole = sizeof(buffer->bytes) / buffer->layout.bytes * buffer->layout.bytes;
	int scans = 0;

	for (int i = 0; i < READS_PER_DRAIN; i++) {
		size_t room = whole - buffer->held;
		ssize_t length = read(node, buffer->bytes + buffer->held, room);

		if (length < 0 && errno == EINTR)
			continue;
		if (length < 0 && errno != EAGAIN)
			return -errno;
		if (length <= 0)
			break;
		buffer->held += (size_t)length;
		scans += (int)hand_over(buffer, take, data);
		if ((size_t)length < room && !thoroughly)
			break;
	}
	return scans;
}
