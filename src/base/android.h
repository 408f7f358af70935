/* Android's system properties. On other systems there are none. */
#pragma once

/* Of the running system, such as 34 for Android 14; 0 elsewhere. */
int android_api_level(void);

/* Sets a property to a list with commas. Items past the 91 bytes of a value are left out. */
void android_set_list(const char *name, const char *list);
