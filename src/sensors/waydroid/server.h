/* ISensors 1.0 for Waydroid, fed by the sensor service. */
#pragma once

/* Serves on this hwbinder node until a signal. Returns an exit status, and the process must end. */
int waydroid_serve(const char *node_path);
