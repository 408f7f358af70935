/* Sensors that are computed from the accelerometer, the gyroscope and the magnetometer. */
#pragma once

#include "sensors/hub.h"

struct virtual_sensors;

/* Offers what the hub's hardware allows, and follows it as it comes and goes. NULL: no memory. */
struct virtual_sensors *virtual_sensors_new(struct hub *hub);

/* Takes NULL. Saves what has been learnt. Call it after closing the clients, before the sources. */
void virtual_sensors_free(struct virtual_sensors *sensors);
