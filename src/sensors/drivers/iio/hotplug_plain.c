#include "sensors/drivers/iio/hotplug.h"

#include <errno.h>
#include <linux/netlink.h>
#include <string.h>
#include <sys/socket.h>

#include "base/cleanup.h"
#include "base/text.h"

#define EVENTS_PER_ROUND 256
#define KERNEL_GROUP 1

struct hotplug {
	struct loop_io io;
	hotplug_fn changed;
	void *data;
};

/* A message is a row of strings. It only prompts a look at sysfs, so its sender does not matter. */
static bool concerns_us(const char *message, size_t length)
{
	static const char *const subsystems[] = { HOTPLUG_SUBSYSTEMS };

	for (const char *at = message; at < message + length; at += strlen(at) + 1) {
		const char *subsystem = text_after(at, "SUBSYSTEM=");

		for (size_t i = 0; subsystem && i < ARRAY_SIZE(subsystems); i++)
			if (!strcmp(subsystem, subsystems[i]))
				return true;
	}
	return false;
}

static void take_events(struct loop_io *io, uint32_t events)
{
	struct hotplug *hotplug = container_of(io, struct hotplug, io);
	bool changed = false;
	char message[4096];

	for (int i = 0; i < EVENTS_PER_ROUND; i++) {
		ssize_t length = recv(io->fd, message, sizeof(message) - 1, 0);

		if (length < 0) {
			changed |= errno == ENOBUFS;
			break;
		}
		message[length] = '\0';
		changed |= concerns_us(message, (size_t)length);
	}
	if (changed)
		hotplug->changed(hotplug->data, NULL);
}

int hotplug_open(struct loop *loop, hotplug_fn changed, void *data, struct hotplug **hotplug)
{
	struct sockaddr_nl address = { .nl_family = AF_NETLINK, .nl_groups = KERNEL_GROUP };

	if (!(*hotplug = malloc(sizeof(**hotplug))))
		return -ENOMEM;
	**hotplug = (struct hotplug){ .changed = changed, .data = data };

	autoclose int fd = socket(AF_NETLINK, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC,
				  NETLINK_KOBJECT_UEVENT);

	if (fd < 0 || bind(fd, (struct sockaddr *)&address, sizeof(address)) < 0)
		return -errno;

	int error = loop_io_start(loop, &(*hotplug)->io, fd, EPOLLIN, take_events);

	if (!error)
		take_fd(&fd);
	return error;
}

void hotplug_close(struct hotplug *hotplug)
{
	if (hotplug)
		loop_io_close(&hotplug->io);
	free(hotplug);
}

bool hotplug_property(struct hotplug *hotplug, const char *path, const char *key, char *out,
		      size_t size)
{
	return false;
}
