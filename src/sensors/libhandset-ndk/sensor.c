/* ASensor: a sensor's properties. */
#include "sensors/libhandset-ndk/ndk.h"

const char *ASensor_getName(const ASensor *sensor)
{
	return sensor ? sensor->android.hal.name : NULL;
}

const char *ASensor_getVendor(const ASensor *sensor)
{
	return sensor ? sensor->android.hal.vendor : NULL;
}

const char *ASensor_getStringType(const ASensor *sensor)
{
	return sensor ? sensor->android.hal.string_type : NULL;
}

int ASensor_getType(const ASensor *sensor)
{
	return sensor ? sensor->android.hal.type : ASENSOR_TYPE_INVALID;
}

int ASensor_getHandle(const ASensor *sensor)
{
	return sensor ? ndk_sensor_handle(sensor) : ASENSOR_INVALID;
}

float ASensor_getResolution(const ASensor *sensor)
{
	return sensor ? sensor->android.hal.resolution : ASENSOR_RESOLUTION_INVALID;
}

int ASensor_getMinDelay(const ASensor *sensor)
{
	return sensor ? sensor->android.hal.min_delay_us : ASENSOR_DELAY_INVALID;
}

int ASensor_getFifoMaxEventCount(const ASensor *sensor)
{
	return sensor ? (int)sensor->android.hal.fifo_max_events : ASENSOR_FIFO_COUNT_INVALID;
}

int ASensor_getFifoReservedEventCount(const ASensor *sensor)
{
	return sensor ? (int)sensor->android.hal.fifo_reserved_events : ASENSOR_FIFO_COUNT_INVALID;
}

int ASensor_getReportingMode(const ASensor *sensor)
{
	return sensor ? sensor->android.description.reporting : AREPORTING_MODE_INVALID;
}

bool ASensor_isWakeUpSensor(const ASensor *sensor)
{
	return sensor && sensor->android.hal.flags & HAL_FLAG_WAKE_UP;
}

int ASensor_getHighestDirectReportRateLevel(const ASensor *sensor)
{
	return sensor ? direct_rate_level(&sensor->android.description) : ASENSOR_DIRECT_RATE_STOP;
}

bool ASensor_isDirectChannelTypeSupported(const ASensor *sensor, int channelType)
{
	return channelType == ASENSOR_DIRECT_CHANNEL_TYPE_SHARED_MEMORY &&
	       ASensor_getHighestDirectReportRateLevel(sensor) != ASENSOR_DIRECT_RATE_STOP;
}
