/* Endpoint files block and cannot be polled, so each has a thread that joins it to a socket. */
#include "sim/modem/usb.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/usb/cdc.h>
#include <linux/usb/functionfs.h>
#include <poll.h>
#include <pthread.h>
#include <sys/socket.h>

#include "base/bytes.h"
#include "base/cleanup.h"
#include "base/file.h"
#include "base/log.h"
#include "base/text.h"

#define BULK_SIZE 512
#define FULL_SPEED_BULK_SIZE 64
#define RETRY_US 10000
#define NOTICE_REPEAT_MS 200

struct pump {
	int from, to;
	size_t size;
	bool ends_transfers; /* with an empty one, where the last USB packet is full */
};

static struct pump pumps[2 * SIM_USB_SERIAL_PORTS];
static size_t pump_count;

/* QMI travels in control transfers, and the interrupt endpoint tells the host to fetch a frame. */
static struct {
	int control, notices, frames, fetched[2];
} wdm = { .frames = -1 };

static void write_endpoint(struct writer *out, int address, int kind, uint16_t size)
{
	writer_bytes(out,
		     (uint8_t[]){ USB_DT_ENDPOINT_SIZE, USB_DT_ENDPOINT, (uint8_t)address,
				  (uint8_t)kind },
		     4);
	writer_le16(out, size);
	writer_u8(out, kind == USB_ENDPOINT_XFER_INT ? 4 : 0);
}

/* The classes are those by which the kernel tells the interfaces of Quectel's 2c7c:0125 apart. */
static void write_interfaces(struct writer *out, bool qmi, uint16_t size)
{
	uint8_t kind = qmi ? 0xFF : 0, count = qmi ? 1 : SIM_USB_SERIAL_PORTS;

	for (uint8_t i = 0; i < count; i++) {
		writer_bytes(out,
			     (uint8_t[]){ USB_DT_INTERFACE_SIZE, USB_DT_INTERFACE, i, 0, 2 + qmi,
					  USB_CLASS_VENDOR_SPEC, kind, kind, 0 },
			     USB_DT_INTERFACE_SIZE);
		write_endpoint(out, USB_DIR_IN | (2 * i + 1), USB_ENDPOINT_XFER_BULK, size);
		write_endpoint(out, USB_DIR_OUT | (2 * i + 2), USB_ENDPOINT_XFER_BULK, size);
		if (qmi)
			write_endpoint(out, USB_DIR_IN | 3, USB_ENDPOINT_XFER_INT, 8);
	}
}

static int describe_function(bool qmi)
{
	uint32_t count = qmi ? 4 : 3 * SIM_USB_SERIAL_PORTS;
	uint32_t header[] = { FUNCTIONFS_DESCRIPTORS_MAGIC_V2, 0,
			      FUNCTIONFS_HAS_FS_DESC | FUNCTIONFS_HAS_HS_DESC, count, count };
	uint8_t bytes[160], no_strings[16] = { FUNCTIONFS_STRINGS_MAGIC, [4] = sizeof(no_strings) };
	struct writer out = writer_from(bytes, sizeof(bytes));

	for (size_t i = 0; i < ARRAY_SIZE(header); i++)
		writer_le32(&out, header[i]);
	write_interfaces(&out, qmi, FULL_SPEED_BULK_SIZE);
	write_interfaces(&out, qmi, BULK_SIZE);
	put_le32(bytes + 4, (uint32_t)out.length);
	return fd_write_all(wdm.control, bytes, out.length)
		       ?: fd_write_all(wdm.control, no_strings, sizeof(no_strings));
}

/* An error means that the host has gone, and it may come back. */
static void *run_pump(void *argument)
{
	const struct pump *pump = argument;
	uint8_t bytes[SIM_USB_TRANSFER_MAX];

	for (;;) {
		ssize_t length = read(pump->from, bytes, pump->size);

		if (length < 0 || (length && write(pump->to, bytes, (size_t)length) < 0) ||
		    (pump->ends_transfers && length % BULK_SIZE == 0 && write(pump->to, "", 0) < 0))
			usleep(RETRY_US);
	}
	return NULL;
}

/* A notice that meets the host as it closes its device is lost, so it is repeated. */
static void *run_notices(void *argument)
{
	static const uint8_t notice[8] = { 0xA1, USB_CDC_NOTIFY_RESPONSE_AVAILABLE };
	struct pollfd frames = { wdm.frames, POLLIN }, fetched = { wdm.fetched[0], POLLIN };
	uint8_t tokens[16];

	while (poll(&frames, 1, -1) >= 0) {
		if (write(wdm.notices, notice, sizeof(notice)) < 0)
			usleep(RETRY_US);
		else if (poll(&fetched, 1, NOTICE_REPEAT_MS) > 0)
			recv(fetched.fd, tokens, sizeof(tokens), 0);
	}
	return NULL;
}

static size_t take_frame(uint8_t *bytes, size_t size)
{
	if (recv(wdm.frames, bytes, 3, MSG_PEEK | MSG_DONTWAIT) < 3)
		return 0;

	ssize_t length = recv(wdm.frames, bytes, MIN(1u + get_le16(bytes + 1), size), MSG_WAITALL);

	send(wdm.fetched[1], "", 1, MSG_DONTWAIT);
	return length < 0 ? 0 : (size_t)length;
}

/* Other requests, such as the one for DTR, are accepted and have no effect. */
static void serve_setup(const struct usb_ctrlrequest *setup)
{
	uint8_t bytes[4096];
	size_t size = MIN(get_le16((const uint8_t *)&setup->wLength), sizeof(bytes));
	bool is_qmi = wdm.frames >= 0 && setup->bRequest <= USB_CDC_GET_ENCAPSULATED_RESPONSE;
	bool is_in = setup->bRequestType & USB_DIR_IN;
	ssize_t length = is_in ? write(wdm.control, bytes, is_qmi ? take_frame(bytes, size) : 0)
			       : read(wdm.control, bytes, size);

	if (is_qmi && !is_in && length > 0)
		fd_write_all(wdm.frames, bytes, (size_t)length);
}

static void *run_control(void *argument)
{
	struct usb_functionfs_event event;

	for (;;) {
		if (read(wdm.control, &event, sizeof(event)) != (ssize_t)sizeof(event))
			usleep(RETRY_US);
		else if (event.type == FUNCTIONFS_SETUP)
			serve_setup(&event.u.setup);
	}
	return NULL;
}

static int start_thread(void *(*run)(void *), void *argument)
{
	pthread_t thread;

	return -(pthread_create(&thread, NULL, run, argument) ?: pthread_detach(thread));
}

static int open_endpoint(int directory, int number)
{
	char name[16];

	text_format(name, sizeof(name), "ep%d", number);
	return openat(directory, name, O_RDWR | O_CLOEXEC);
}

/* Returns the threads' end, or -1. */
static int make_pair(int type, int *loop_end)
{
	int pair[2];

	if (socketpair(AF_UNIX, type | SOCK_CLOEXEC, 0, pair) < 0)
		return -1;
	fcntl(pair[0], F_SETFL, O_NONBLOCK);
	*loop_end = pair[0];
	return pair[1];
}

/* A serial host ends no transfer with an empty packet, so a stream is read packet by packet. */
static int join_bulk(int directory, int first, int type, int *loop_end)
{
	int end = make_pair(type, loop_end);
	int in = open_endpoint(directory, first), out = open_endpoint(directory, first + 1);
	struct pump *pair = &pumps[2 * pump_count++];

	if (end < 0 || in < 0 || out < 0)
		return -errno;
	pair[0] = (struct pump){ end, in, SIM_USB_TRANSFER_MAX, true };
	pair[1] = (struct pump){ out, end, type == SOCK_STREAM ? BULK_SIZE : SIM_USB_TRANSFER_MAX };
	return start_thread(run_pump, &pair[0]) ?: start_thread(run_pump, &pair[1]);
}

static int join_qmi(struct sim_usb *usb, int directory)
{
	wdm.frames = make_pair(SOCK_STREAM, &usb->ports[0]);
	wdm.fetched[0] = make_pair(SOCK_STREAM, &wdm.fetched[1]);
	wdm.notices = open_endpoint(directory, 3);
	if (wdm.frames < 0 || wdm.fetched[0] < 0 || wdm.notices < 0)
		return -errno;
	return join_bulk(directory, 1, SOCK_SEQPACKET, &usb->packets)
		       ?: start_thread(run_notices, NULL);
}

int sim_usb_open(struct sim_usb *usb, const char *directory, bool qmi)
{
	autoclose int root = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

	wdm.control = root < 0 ? -1 : open_endpoint(root, 0);

	int error = wdm.control < 0 ? -errno : describe_function(qmi);

	if (!error && qmi)
		error = join_qmi(usb, root);
	for (int i = 0; !error && !qmi && i < SIM_USB_SERIAL_PORTS; i++)
		error = join_bulk(root, 2 * i + 1, SOCK_STREAM, &usb->ports[i]);
	error = error ?: start_thread(run_control, NULL);
	if (error)
		return log_fail(error,
				"cannot be a USB modem in %s: %s\n"
				"Mount a FunctionFS there that no other program serves.",
				directory, strerror(-error));
	usb->port_count = qmi ? 1 : SIM_USB_SERIAL_PORTS;
	return 0;
}
