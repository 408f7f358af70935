/* Waydroid starts us as root, which we need for nothing once the node is open. */
#pragma once

#define WAYDROID_USER "handset-waydroid"

/*
 * Becomes WAYDROID_USER or, where that is missing, nobody. `*roster_path` is then a file that we
 * may write, or NULL. Logs why it fails. Call it before starting threads.
 */
int waydroid_leave_root(const char **roster_path);
