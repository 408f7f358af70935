#include "sim/laf/gadget.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/usb/functionfs.h>
#include <pthread.h>
#include <sys/socket.h>

#include "base/bytes.h"
#include "base/cleanup.h"
#include "base/file.h"
#include "base/log.h"

#define TRANSFER_SIZE 16384

/* Endpoint files block and cannot be polled, so each direction has a thread. */
struct relay {
	int from, to;
};

static struct relay to_host, from_host;

static void write_interface(struct writer *out, uint16_t packet_size)
{
	const uint8_t interface[] = {
		USB_DT_INTERFACE_SIZE, USB_DT_INTERFACE, 0, 0, 2, 0xFF, 0xFF, 0xFF, 0
	};
	const uint8_t addresses[] = { USB_DIR_IN | 1, USB_DIR_OUT | 2 };

	writer_bytes(out, interface, sizeof(interface));
	for (size_t i = 0; i < sizeof(addresses); i++) {
		const uint8_t start[] = { USB_DT_ENDPOINT_SIZE, USB_DT_ENDPOINT, addresses[i],
					  USB_ENDPOINT_XFER_BULK };

		writer_bytes(out, start, sizeof(start));
		writer_le16(out, packet_size);
		writer_u8(out, 0);
	}
}

static int announce(int fd)
{
	uint8_t descriptors[128],
		strings[16] = { FUNCTIONFS_STRINGS_MAGIC, 0, 0, 0, sizeof(strings) };
	struct writer out = writer_from(descriptors, sizeof(descriptors));

	writer_le32(&out, FUNCTIONFS_DESCRIPTORS_MAGIC_V2);
	writer_le32(&out, 0);
	writer_le32(&out, FUNCTIONFS_HAS_FS_DESC | FUNCTIONFS_HAS_HS_DESC);
	writer_le32(&out, 3);
	writer_le32(&out, 3);
	write_interface(&out, 64);
	write_interface(&out, 512);
	put_le32(descriptors + 4, (uint32_t)out.length);
	return fd_write_all(fd, descriptors, out.length)
		       ?: fd_write_all(fd, strings, sizeof(strings));
}

/* Like LG's driver, it drops empty transfers and sends none. An error is a change of configuration.
 */
static void *run_relay(void *argument)
{
	const struct relay *relay = argument;
	uint8_t buffer[TRANSFER_SIZE];

	for (;;) {
		ssize_t length = read(relay->from, buffer, sizeof(buffer));

		if (length < 0 || (length && write(relay->to, buffer, (size_t)length) < 0))
			usleep(10000);
	}
	return NULL;
}

static int start_relay(struct relay *relay, int from, int to)
{
	pthread_t thread;

	if (from < 0 || to < 0)
		return -errno;
	*relay = (struct relay){ from, to };
	return -(pthread_create(&thread, NULL, run_relay, relay) ?: pthread_detach(thread));
}

static int start(const char *directory)
{
	autoclose int root = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	int control = root < 0 ? -1 : openat(root, "ep0", O_RDWR | O_CLOEXEC), pair[2];

	if (control < 0 || socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, pair) < 0 ||
	    fcntl(pair[0], F_SETFL, O_NONBLOCK) < 0)
		return -errno;

	int error = announce(control);

	error = error ?: start_relay(&to_host, pair[1], openat(root, "ep1", O_WRONLY | O_CLOEXEC));
	error = error
			?: start_relay(&from_host, openat(root, "ep2", O_RDONLY | O_CLOEXEC),
				       pair[1]);
	return error ?: pair[0];
}

int gadget_open(const char *directory)
{
	int fd = start(directory);

	if (fd < 0)
		log_error("cannot serve USB from %s: %s\n"
			  "It must be a mounted FunctionFS that is not in use.",
			  directory, strerror(-fd));
	return fd;
}
