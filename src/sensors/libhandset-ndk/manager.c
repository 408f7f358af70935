/* ASensorManager: the list of sensors. As on Android, it is made once and lasts as long as the
 * process. */
#include <errno.h>
#include <string.h>

#include "base/lock.h"
#include "base/log.h"
#include "sensors/driver.h"
#include "sensors/hub.h"
#include "sensors/libhandset-ndk/ndk.h"
#include "sensors/libhandset/admin.h"

struct ASensorManager {
	pthread_mutex_t lock;
	int count;
	ASensor sensors[HUB_MAX_SENSORS];
	ASensorRef list[HUB_MAX_SENSORS];
};

static ASensorManager instance = { PTHREAD_MUTEX_INITIALIZER };

/* While it is empty, each call asks again: the service may have been late. */
static int fetch_list(void)
{
	LOCKED(&instance.lock);
	const struct handset_sensor *sensors = NULL;
	struct handset *handset = NULL;

	if (instance.count)
		return instance.count;

	int count = handset_connect(NULL, &handset) ?: handset_list(handset, &sensors);

	if (count < 0)
		log_limited(
			"cannot reach the sensor service at %s: %s\nStart handset-sensord, or set HANDSET_SOCKET.",
			handset_socket_path(NULL), strerror(-count));
	for (; instance.count < count; instance.count++) {
		android_sensor_init(&instance.sensors[instance.count].android,
				    &sensors[instance.count]);
		instance.list[instance.count] = &instance.sensors[instance.count];
	}
	handset_close(handset);
	return instance.count;
}

ASensorManager *ASensorManager_getInstance(void)
{
	return &instance;
}

ASensorManager *ASensorManager_getInstanceForPackage(const char *packageName)
{
	return &instance;
}

int ASensorManager_getSensorList(ASensorManager *manager, ASensorList *list)
{
	if (!manager)
		return -EINVAL;
	if (list)
		*list = instance.list;
	return fetch_list();
}

const ASensor *ASensorManager_getDefaultSensorEx(ASensorManager *manager, int type, bool wakeUp)
{
	int count = ASensorManager_getSensorList(manager, NULL);

	for (int i = 0; i < count; i++)
		if (ASensor_getType(instance.list[i]) == type &&
		    ASensor_isWakeUpSensor(instance.list[i]) == wakeUp)
			return instance.list[i];
	return NULL;
}

const ASensor *ASensorManager_getDefaultSensor(ASensorManager *manager, int type)
{
	bool wake_up = sensor_describe(type).flags & HANDSET_FLAG_WAKE_UP;

	return ASensorManager_getDefaultSensorEx(manager, type, wake_up)
		       ?: ASensorManager_getDefaultSensorEx(manager, type, !wake_up);
}
