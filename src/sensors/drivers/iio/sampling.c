#include "sensors/drivers/iio/sampling.h"

#include <math.h>
#include <string.h>

#include "base/log.h"
#include "base/text.h"
#include "sensors/drivers/iio/attribute.h"
#include "sensors/drivers/iio/rate.h"

#define AVAILABLE_TEXT_MAX 1024

static bool find_rate_file(int directory, const char *channel, char name[static ATTRIBUTE_NAME_MAX])
{
	if (attribute_find(directory, channel, "sampling_frequency", name))
		return true;
	text_copy(name, ATTRIBUTE_NAME_MAX, "buffer/sampling_frequency");
	return attribute_exists(directory, "%s", name);
}

static double choose(int directory, const char *channel, bool is_range, double wanted_hz)
{
	char name[ATTRIBUTE_NAME_MAX], available[AVAILABLE_TEXT_MAX];

	if (!attribute_find(directory, channel, "sampling_frequency_available", name))
		text_copy(name, sizeof(name), "buffer/sampling_frequency_available");
	attribute_read(directory, available, sizeof(available), "%s", name);
	return is_range ? rate_choose_between(available, wanted_hz)
			: rate_choose(available, wanted_hz);
}

double sampling_fastest_hz(int directory, const char *channel)
{
	return choose(directory, channel, false, IIO_RATE_MAX_HZ);
}

bool sampling_is_shared(int directory, const char *channel, const char *other)
{
	char first[ATTRIBUTE_NAME_MAX], second[ATTRIBUTE_NAME_MAX];

	find_rate_file(directory, channel, first);
	find_rate_file(directory, other, second);
	return !strcmp(first, second);
}

double sampling_set_hz(struct changes *changes, const char *channel, bool is_range,
		       double wanted_hz)
{
	int directory = changes->directory;
	double chosen_hz = choose(directory, channel, is_range, wanted_hz), hz = 0;
	char name[ATTRIBUTE_NAME_MAX];

	if (!find_rate_file(directory, channel, name))
		return 0;
	/* Drivers that list nothing often take only whole numbers. */
	if (chosen_hz == 0)
		chosen_hz = ceil(wanted_hz - 1e-3);
	if (!attribute_read_number(directory, &hz, "%s", name) && hz == chosen_hz)
		return hz;

	int error = changes_write_number(changes, chosen_hz, "%s", name);

	if (error)
		log_debug("cannot set %s to %g: %s", name, chosen_hz, strerror(-error));
	attribute_read_number(directory, &hz, "%s", name);
	return hz > 0 && hz <= IIO_RATE_MAX_HZ ? hz : 0;
}
