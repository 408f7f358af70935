#include "sensors/waydroid/binder.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>

#include "base/cleanup.h"
#include "base/device.h"
#include "base/log.h"

/* Where calls arrive. Ours have some 100 bytes, and the kernel refuses one that does not fit. */
#define RECEIVE_BYTES (256 * 1024)
#define MANAGER_HANDLE 0

/* A call of ours that waits for its reply. */
struct binder_pending {
	void *reply;
	size_t size;
	int result;
	bool done;
};

int binder_open(struct binder_node *node, const char *path)
{
	autoclose int fd = open(path, O_RDWR | O_CLOEXEC | O_NOCTTY);
	struct binder_version version;

	if (fd < 0)
		return log_fail(-errno,
				"cannot open %s: %s\n"
				"Name Waydroid's hwbinder node, such as /dev/anbox-hwbinder.",
				path, strerror(errno));
	if (device_ioctl(fd, BINDER_VERSION, &version) < 0)
		return log_fail(-ENOTTY, "%s is not a binder node", path);
	if (version.protocol_version != BINDER_CURRENT_PROTOCOL_VERSION)
		return log_fail(-EPROTO,
				"%s has version %d of binder's protocol, not %d\n"
				"Build the kernel without CONFIG_ANDROID_BINDER_IPC_32BIT.",
				path, version.protocol_version, BINDER_CURRENT_PROTOCOL_VERSION);
	if (mmap(NULL, RECEIVE_BYTES, PROT_READ, MAP_PRIVATE | MAP_NORESERVE, fd, 0) == MAP_FAILED)
		return log_fail(-errno, "cannot map %s: %s", path, strerror(errno));
	node->fd = take_fd(&fd);
	return 0;
}

static int transfer(struct binder_node *node, struct binder_write_read *buffers)
{
	int result;

	do
		result = device_ioctl(node->fd, BINDER_WRITE_READ, buffers);
	while (result == -EINTR);
	return result;
}

/* A command's code says how large its argument is. */
static int send_command(struct binder_node *node, uint32_t code, const void *argument)
{
	uint8_t bytes[sizeof(code) + sizeof(struct binder_transaction_data_sg)];
	struct writer out = writer_from(bytes, sizeof(bytes));

	writer_bytes(&out, &code, sizeof(code));
	if (argument)
		writer_bytes(&out, argument, _IOC_SIZE(code));
	return transfer(node, &(struct binder_write_read){ .write_size = out.length,
							   .write_buffer = (uintptr_t)bytes });
}

static int send_parcel(struct binder_node *node, uint32_t command, uint32_t code, uint32_t flags,
		       const struct hidl_parcel *parcel)
{
	struct binder_transaction_data_sg message = {
		.transaction_data = {
			.target.handle = MANAGER_HANDLE,
			.code = code,
			.flags = flags,
			.data_size = parcel->data.length,
			.offsets_size = parcel->object_count * sizeof(parcel->offsets[0]),
			.data.ptr = { (uintptr_t)parcel->data_bytes, (uintptr_t)parcel->offsets },
		},
		.buffers_size = parcel->buffers.length,
	};

	return send_command(node, command, &message);
}

static struct reader received_at(binder_uintptr_t address, binder_size_t size)
{
	return reader_from((const void *)(uintptr_t)address, (size_t)size);
}

/* The kernel takes back arrays of descriptors with the message, but single ones are left to us. */
static int release(struct binder_node *node, const struct binder_transaction_data *message)
{
	struct reader offsets = received_at(message->data.ptr.offsets, message->offsets_size);

	while (reader_left(&offsets)) {
		struct reader data = received_at(message->data.ptr.buffer, message->data_size);
		struct binder_fd_object object;

		reader_bytes(&data, (size_t)hidl_take_long(&offsets));
		reader_copy(&data, &object, sizeof(object));
		if (object.hdr.type == BINDER_TYPE_FD)
			close((int)object.fd);
	}
	return send_command(node, BC_FREE_BUFFER, &message->data.ptr.buffer);
}

static int take_call(struct binder_node *node, const struct binder_transaction_data *call)
{
	struct hidl_parcel reply;

	/* Every method that we have gives a reply. */
	if (call->flags & TF_ONE_WAY)
		return release(node, call);
	hidl_begin(&reply);

	int32_t status =
		node->answer(node, call->code, received_at(call->data.ptr.buffer, call->data_size),
			     call->sender_pid, &reply);

	if (!status && !hidl_ok(&reply))
		status = -ENOMEM;
	if (status) {
		hidl_begin(&reply);
		hidl_put_int(&reply, status);
	}
	return release(node, call)
		       ?: send_parcel(node, BC_REPLY_SG, 0, status ? TF_STATUS_CODE : 0, &reply);
}

static int finish(struct binder_pending *pending, int result)
{
	pending->result = result;
	pending->done = true;
	return 0;
}

static int take_reply(struct binder_node *node, const struct binder_transaction_data *reply,
		      struct binder_pending *pending)
{
	struct reader in = received_at(reply->data.ptr.buffer, reply->data_size);
	size_t length = MIN(pending->size, reader_left(&in));

	if (length)
		reader_copy(&in, pending->reply, length);
	finish(pending, reply->flags & TF_STATUS_CODE ? -EREMOTEIO : (int)length);
	return release(node, reply);
}

static int take_notice(struct binder_node *node, uint32_t code, struct reader in,
		       struct binder_pending *pending)
{
	union {
		struct binder_transaction_data message;
		struct binder_ptr_cookie object;
		binder_uintptr_t cookie;
	} argument = { 0 };
	int error;

	reader_copy(&in, &argument, MIN(reader_left(&in), sizeof(argument)));
	switch (code) {
	case BR_TRANSACTION:
		return take_call(node, &argument.message);
	case BR_REPLY:
		return take_reply(node, &argument.message, pending);
	case BR_DEAD_REPLY:
		return finish(pending, -EPIPE);
	case BR_FAILED_REPLY:
	case _IO('r', 18): /* BR_FROZEN_REPLY, which headers before Linux 5.13 lack */
		return finish(pending, -EREMOTEIO);
	case BR_INCREFS:
		return send_command(node, BC_INCREFS_DONE, &argument.object);
	case BR_ACQUIRE:
		return send_command(node, BC_ACQUIRE_DONE, &argument.object);
	case BR_DEAD_BINDER:
		error = send_command(node, BC_DEAD_BINDER_DONE, &argument.cookie);
		node->manager_died(node, (uint32_t)argument.cookie);
		return error;
	default:
		return 0;
	}
}

static int receive(struct binder_node *node, struct binder_pending *pending)
{
	uint8_t bytes[256];
	struct binder_write_read buffers = { .read_size = sizeof(bytes),
					     .read_buffer = (uintptr_t)bytes };
	int error = transfer(node, &buffers);
	struct reader in = reader_from(bytes, (size_t)buffers.read_consumed);

	while (!error && reader_left(&in)) {
		uint32_t code = (uint32_t)hidl_take_int(&in);

		error = take_notice(node, code, reader_slice(&in, _IOC_SIZE(code)), pending);
	}
	return error;
}

int binder_serve(struct binder_node *node)
{
	int error = send_command(node, BC_ENTER_LOOPER, NULL);

	/* A reply of ours whose caller has died may be reported like a failed call. */
	while (!error)
		error = receive(node, &(struct binder_pending){ 0 });
	return error;
}

int binder_call_manager(struct binder_node *node, uint32_t code, const struct hidl_parcel *call,
			void *reply, size_t size)
{
	struct binder_pending pending = { reply, size };
	int error = send_parcel(node, BC_TRANSACTION_SG, code, 0, call);

	while (!error && !pending.done)
		error = receive(node, &pending);
	return error ?: pending.result;
}

int binder_watch_manager(struct binder_node *node, uint32_t cookie)
{
	return send_command(node, BC_ACQUIRE, &(uint32_t){ MANAGER_HANDLE })
		       ?: send_command(node, BC_REQUEST_DEATH_NOTIFICATION,
				       &(struct binder_handle_cookie){ MANAGER_HANDLE, cookie });
}

/* The request to be told of its death goes with the last reference. */
int binder_forget_manager(struct binder_node *node)
{
	return send_command(node, BC_RELEASE, &(uint32_t){ MANAGER_HANDLE });
}
