#include "tests/programs/android/hal_rig.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/unix_socket.h"

struct hal_module *module;
struct hal_device *device;

int rig_open(void **state)
{
	void *library = dlopen(getenv("HAL_MODULE"), RTLD_NOW);

	if (!library)
		fail_msg("%s", dlerror());
	module = dlsym(library, "HMI");
	module->library = library;
	return module->methods->open(module, "poll", &device);
}

int rig_close(void **state)
{
	return device->close(device);
}

const struct hal_sensor *rig_sensor(int32_t type)
{
	const struct hal_sensor *list;
	int count = module->get_sensors_list(module, &list), index = 0;

	while (index < count && list[index].type != type)
		index++;
	assert_true(index < count);
	return &list[index];
}

int rig_start(int32_t type, int64_t period_ns, int64_t latency_ns)
{
	int handle = rig_sensor(type)->handle;

	assert_int_equal(device->batch(device, handle, 0, period_ns, latency_ns), 0);
	assert_int_equal(device->activate(device, handle, 1), 0);
	return handle;
}

int rig_reset(void **state)
{
	const struct hal_sensor *list;
	int count = module->get_sensors_list(module, &list);

	for (int i = 0; i < count; i++)
		assert_int_equal(device->activate(device, list[i].handle, 0), 0);

	/* Behind a completion from the core, all that was on its way has arrived. */
	int handle = rig_start(HANDSET_SENSOR_TEMPERATURE, NS_PER_S, 0);

	rig_flush(handle, NULL);
	return device->activate(device, handle, 0) ?: module->set_operation_mode(0);
}

void rig_control(const char *command)
{
	autoclose int fd = unix_socket_connect(getenv("SSC_CONTROL"), SOCK_STREAM);
	char reply[256];

	assert_int_equal(fcntl(fd, F_SETFL, 0), 0);
	dprintf(fd, "%s\n", command);
	assert_true(read(fd, reply, sizeof(reply)) >= 2);
	assert_memory_equal(reply, "ok", 2);
}

struct handset_event rig_poll(void)
{
	struct handset_event event;

	assert_int_equal(device->poll(device, &event, 1), 1);
	assert_int_equal(event.size, 104);
	return event;
}

struct handset_event rig_poll_for(int32_t type)
{
	struct handset_event event;

	do
		event = rig_poll();
	while (event.type != type);
	return event;
}

size_t rig_flush(int handle, struct handset_event *last)
{
	struct handset_event event;
	struct hal_meta meta;
	size_t count = 0;

	assert_int_equal(device->flush(device, handle), 0);
	for (; (event = rig_poll()).type != HAL_TYPE_META; count += event.sensor == handle)
		if (last && event.sensor == handle)
			*last = event;

	memcpy(&meta, event.values, sizeof(meta));
	assert_int_equal(meta.what, 1);
	assert_int_equal(meta.handle, handle);
	assert_true(!event.sensor && !event.timestamp_ns);
	return count;
}
