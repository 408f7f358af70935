/* akmd's job: measure while the kernel's driver has a client, and hand it the reports. */
#pragma once

/* Until SIGTERM or SIGINT. Logs the cause of a failure. */
int akmd_run(const char *device_path, const char *settings_path);
