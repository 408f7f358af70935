#include "base/android.h"

#ifdef __ANDROID__
#include <stdlib.h>
#include <string.h>
#include <sys/system_properties.h>

#include "base/log.h"
#include "base/text.h"

int android_api_level(void)
{
	char value[PROP_VALUE_MAX] = "";

	__system_property_get("ro.build.version.sdk", value);
	return (int)strtol(value, NULL, 10);
}

void android_set_list(const char *name, const char *list)
{
	char value[PROP_VALUE_MAX];
	size_t length = strlen(list);

	if (length >= sizeof(value)) {
		for (length = sizeof(value) - 1; length && list[length] != ',';)
			length--;
		log_warning("%s has no room for %s", name, list + length);
	}
	text_format(value, sizeof(value), "%.*s", (int)length, list);
	if (__system_property_set(name, value) != 0)
		log_warning("cannot set %s; see logcat for a denial by SELinux", name);
}
#else
int android_api_level(void)
{
	return 0;
}

void android_set_list(const char *name, const char *list)
{
}
#endif
