#pragma once

#include <stdbool.h>

/* By the device tree. `system_root` goes before its path, and is "" on the machine itself. */
bool machine_is_qualcomm(const char *system_root);
