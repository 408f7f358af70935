/*
 * An NDK program, written against Android's header alone: ndk-client ident|callback|direct COUNT
 * prints that many accelerometer samples, read in one of the NDK's three ways.
 * ndk-client wake-up 1 gets one proximity event, and then stays without asking for another.
 */
#include <android/sensor.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define IDENT 7
#define CHECK(condition)                                             \
	do {                                                         \
		if (!(condition)) {                                  \
			fprintf(stderr, "not so: %s\n", #condition); \
			exit(1);                                     \
		}                                                    \
	} while (0)

static ASensorManager *manager;
static const ASensor *sensor;
static ASensorEventQueue *queue;
static long wanted;

static void print(const ASensorEvent *event)
{
	CHECK(event->version == sizeof(*event) && event->type == ASENSOR_TYPE_ACCELEROMETER);
	CHECK(event->acceleration.status == ASENSOR_STATUS_ACCURACY_HIGH);
	if (wanted-- > 0)
		printf("%lld %g %g %g\n", (long long)event->timestamp, event->acceleration.x,
		       event->acceleration.y, event->acceleration.z);
}

static int drain(int fd, int events, void *data)
{
	ASensorEvent batch[4];
	ssize_t count = ASensorEventQueue_getEvents(queue, batch, 4);

	CHECK(count >= 0 && data == &queue && events == ALOOPER_EVENT_INPUT);
	for (ssize_t i = 0; i < count; i++)
		print(&batch[i]);
	if (wanted <= 0)
		ALooper_wake(ALooper_forThread());
	return 1;
}

static void read_queue(ALooper_callbackFunc callback)
{
	ALooper *looper = ALooper_prepare(ALOOPER_PREPARE_ALLOW_NON_CALLBACKS);
	int fd, events, result;
	void *data;

	queue = ASensorManager_createEventQueue(manager, looper, IDENT, callback, &queue);
	CHECK(queue && ASensorEventQueue_hasEvents(queue) == 0);
	CHECK(ALooper_pollOnce(0, NULL, NULL, NULL) == ALOOPER_POLL_TIMEOUT);
	CHECK(ASensorEventQueue_setEventRate(queue, sensor, 0) < 0);
	CHECK(ASensorEventQueue_enableSensor(queue, sensor) == 0);
	CHECK(ASensorEventQueue_setEventRate(queue, sensor, ASensor_getMinDelay(sensor)) == 0);

	while ((result = ALooper_pollAll(-1, &fd, &events, &data)) != ALOOPER_POLL_WAKE) {
		CHECK(result == IDENT && !callback);
		/* Asking must not hide the event from the looper. */
		if (ASensorEventQueue_hasEvents(queue) == 1 && wanted > 0)
			CHECK(ALooper_pollOnce(0, &fd, &events, &data) == IDENT);
		drain(fd, events, data);
	}
	CHECK(ASensorEventQueue_disableSensor(queue, sensor) == 0);
	CHECK(ASensorManager_destroyEventQueue(manager, queue) == 0);
}

static void read_direct(void)
{
	size_t size = 1024 * sizeof(ASensorEvent);
	int fd = memfd_create("channel", 0);

	CHECK(ASensorManager_createSharedMemoryDirectChannel(manager, fd, size) < 0);
	CHECK(ftruncate(fd, (off_t)size) == 0);
	CHECK(ASensor_isDirectChannelTypeSupported(sensor,
						   ASENSOR_DIRECT_CHANNEL_TYPE_SHARED_MEMORY));

	const ASensorEvent *ring = mmap(NULL, size, PROT_READ, MAP_SHARED, fd, 0);
	int channel = ASensorManager_createSharedMemoryDirectChannel(manager, fd, size);
	int token = ASensorManager_configureDirectReport(manager, sensor, channel,
							 ASENSOR_DIRECT_RATE_FAST);

	CHECK(channel > 0 && token > 0);
	for (int i = 0; wanted > 0; i++) {
		while (__atomic_load_n(&ring[i].reserved0, __ATOMIC_ACQUIRE) != i + 1)
			usleep(1000);
		CHECK(ring[i].sensor == token);
		print(&ring[i]);
	}
	CHECK(ASensorManager_configureDirectReport(manager, NULL, channel,
						   ASENSOR_DIRECT_RATE_STOP) == 0);
	ASensorManager_destroyDirectChannel(manager, channel);
}

static void read_one_wake_up_event(void)
{
	ALooper *looper = ALooper_prepare(ALOOPER_PREPARE_ALLOW_NON_CALLBACKS);
	ASensorEvent event;

	sensor = ASensorManager_getDefaultSensor(manager, ASENSOR_TYPE_PROXIMITY);
	queue = ASensorManager_createEventQueue(manager, looper, IDENT, NULL, NULL);
	CHECK(ASensorEventQueue_enableSensor(queue, sensor) == 0);
	CHECK(ALooper_pollOnce(-1, NULL, NULL, NULL) == IDENT);
	CHECK(ASensorEventQueue_getEvents(queue, &event, 1) == 1 && event.distance == 5);
	pause();
}

int main(int argc, char **argv)
{
	CHECK(argc == 3);
	wanted = strtol(argv[2], NULL, 10);
	manager = ASensorManager_getInstanceForPackage("org.handset.test");
	sensor = ASensorManager_getDefaultSensor(manager, ASENSOR_TYPE_ACCELEROMETER);
	CHECK(sensor &&
	      !ASensorManager_getDefaultSensorEx(manager, ASENSOR_TYPE_ACCELEROMETER, true));
	CHECK(!strcmp(ASensor_getStringType(sensor), "android.sensor.accelerometer"));
	CHECK(ASensor_getReportingMode(sensor) == AREPORTING_MODE_CONTINUOUS);

	if (!strcmp(argv[1], "direct"))
		read_direct();
	else if (!strcmp(argv[1], "wake-up"))
		read_one_wake_up_event();
	else
		read_queue(strcmp(argv[1], "callback") ? NULL : drain);
	return 0;
}
