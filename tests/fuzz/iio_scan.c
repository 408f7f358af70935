/* Lines of scan types, or of offered rates; then, after a NUL, the bytes of scans. */
#include <math.h>
#include <string.h>

#include "base/cleanup.h"
#include "sensors/drivers/iio/rate.h"
#include "sensors/drivers/iio/reading.h"
#include "tests/fuzz/fuzz.h"

static void read_sensor(const struct scan_layout *layout, const uint8_t *scan, int32_t type,
			enum chip_form form, size_t channels)
{
	struct chip_kind kind = { type, form, .factor = 1 };
	struct chip_sensor sensor = { &kind, .channel_count = channels, .near_level = 9 };
	struct iio_reading reading = { &sensor, .scale = { 1, 0.5, 2 } };
	const struct scan_element *elements[CHIP_MAX_CHANNELS] = { 0 };
	struct handset_event event;

	for (size_t i = 0; i < MIN(channels, layout->count); i++)
		elements[i] = &layout->elements[i];
	if (reading_take_scan(&reading, elements, scan, &event))
		return;
	for (size_t i = 0; i < event.value_count; i++)
		fuzz_check(isfinite(event.values[i]));
}

static void read_scan(const struct scan_layout *layout, const uint8_t *bytes)
{
	/* A copy of the exact size, so that an overrun shows. */
	autofree uint8_t *scan = memcpy(malloc(layout->bytes), bytes, layout->bytes);

	for (const struct scan_element *element = layout->elements;
	     element < layout->elements + layout->count; element++) {
		double value = scan_value(element, scan, element->type.repeat - 1);

		fuzz_check(element->type.format == 'f' ||
			   fabs(value) <= ldexp(1, element->type.bits));
	}
	read_sensor(layout, scan, HANDSET_SENSOR_ACCELEROMETER, FORM_FORCE, 3);
	read_sensor(layout, scan, HANDSET_SENSOR_ROTATION_VECTOR, FORM_QUATERNION, 1);
	read_sensor(layout, scan, HANDSET_SENSOR_PROXIMITY, FORM_NEARNESS, 1);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	autofree char *text = strndup((const char *)data, size);
	size_t used = strlen(text) + 1;
	struct scan_layout layout = { 0 };

	for (char *rest = text, *line; (line = strsep(&rest, "\n"));) {
		double hz = rate_choose(line, 50);
		struct scan_type type;

		fuzz_check(hz >= 0 && hz <= IIO_RATE_MAX_HZ);
		if (layout.count < SCAN_MAX_ELEMENTS && !scan_type_parse(line, &type)) {
			layout.elements[layout.count] =
				(struct scan_element){ .index = layout.count * 7 % 31,
						       .type = type };
			layout.count++;
		}
	}
	if (!scan_layout_arrange(&layout))
		for (; used + layout.bytes <= size; used += layout.bytes)
			read_scan(&layout, data + used);
	return 0;
}
