#include "sensors/drivers/iio/near_level.h"

#include <string.h>

#include "base/log.h"
#include "base/text.h"
#include "sensors/config/config.h"
#include "sensors/drivers/iio/attribute.h"

static bool parse(const struct device *device, const char *origin, const char *text, double *level)
{
	if (!text)
		return false;
	if (!text_to_double(text, 1e-9, 1e9, level))
		return true;
	/* Drivers show 0 where the device tree gives none. */
	if (strcmp(text, "0") != 0)
		log_warning("%s: ignoring %s '%s': it is no number above 0", device->name, origin,
			    text);
	return false;
}

double near_level_find(const struct device *device, const struct chip_sensor *sensor)
{
	const char *configured =
		config_get_for_sensor(hub_config(device->hub), &sensor->description, "near_level");
	const char *quirk = quirks_get(device_quirks(device), &sensor->subject, "near_level");
	char text[64], name[ATTRIBUTE_NAME_MAX];
	double level;

	if (parse(device, "near_level", configured, &level) ||
	    parse(device, "near_level", quirk, &level))
		return level;
	if (hotplug_property(device->hotplug, device->path, "PROXIMITY_NEAR_LEVEL", text,
			     sizeof(text)) &&
	    parse(device, "PROXIMITY_NEAR_LEVEL", text, &level))
		return level;
	if (attribute_find(device->directory, sensor->stem, "nearlevel", name) &&
	    !attribute_read(device->directory, text, sizeof(text), "%s", name) &&
	    parse(device, name, text, &level))
		return level;
	log_warning(
		"%s: the proximity sensor is not used, because nothing says what reading is near\n"
		"Run 'sudo handset sensors calibrate proximity --save'.",
		device->name);
	return 0;
}
