/* Android's system properties. On other systems there are none. */
#pragma once

/* Of the running system, such as 34 for Android 14; 0 elsewhere. */
int android_api_level(void);
