/* What the device tree says. `system_root` goes before its path, and is "" on the machine itself.
 */
#pragma once

#include <stdbool.h>

#define MACHINE_PROPERTY_SIZE 512

/* A property of the root node: strings one behind the other, ended by an empty one. */
void machine_read_property(const char *system_root, const char *name,
			   char list[static MACHINE_PROPERTY_SIZE]);

bool machine_is_qualcomm(const char *system_root);

/* Whether its chip is one whose DSP can run Qualcomm's Sensor Manager. */
bool machine_has_sensor_manager(const char *system_root);
