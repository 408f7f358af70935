#include "base/android.h"

#ifdef __ANDROID__
#include <stdlib.h>
#include <sys/system_properties.h>

int android_api_level(void)
{
	char value[PROP_VALUE_MAX] = "";

	__system_property_get("ro.build.version.sdk", value);
	return (int)strtol(value, NULL, 10);
}
#else
int android_api_level(void)
{
	return 0;
}
#endif
