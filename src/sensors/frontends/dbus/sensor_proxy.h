/* net.hadess.SensorProxy on the system bus: the interface through which desktops read sensors. */
#pragma once

#include "sensors/hub.h"

struct sensor_proxy;

/* Logs the cause of a failure. Once open, it outlasts restarts of the bus. */
int sensor_proxy_open(struct hub *hub, struct sensor_proxy **result) OPTIONAL;

/* Takes NULL. */
void sensor_proxy_close(struct sensor_proxy *proxy) OPTIONAL;
