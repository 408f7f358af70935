/* The keyboard slider, whose magnets give each position a calibration of its own. */
#pragma once

#include "sensors/drivers/akm8976/settings.h"

/* Its input device, or -1 on a phone without one. */
int akm_slider_open(void);

/* Closed if `fd` is -1. */
enum akm_slider akm_slider_position(int fd);
