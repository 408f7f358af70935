#include "sim/fastrpc/trap.h"

#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include "base/device.h"
#include "base/text.h"
#include "fastrpc/abi.h"

#define LOAD(member) BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, member))
#define IF_EQUAL(value, skip_if_so, skip_if_not) \
	BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, value, skip_if_so, skip_if_not)

int trap_install(void)
{
	struct sock_filter program[] = {
		LOAD(nr),
		IF_EQUAL(SYS_ioctl, 0, 5),
		LOAD(args[1]),
		IF_EQUAL(FASTRPC_INVOKE, 4, 0),
		IF_EQUAL(FASTRPC_MAP, 3, 0),
		IF_EQUAL(FASTRPC_UNMAP, 2, 0),
		IF_EQUAL(FASTRPC_ATTACH_SENSORS, 1, 0),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_USER_NOTIF),
	};

	if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) < 0)
		return -errno;

	long fd = syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_NEW_LISTENER,
			  &(struct sock_fprog){ ARRAY_SIZE(program), program });

	return fd < 0 ? -errno : (int)fd;
}

int trap_receive(int trap_fd, int process_fd, int timeout_ms, struct trapped *call)
{
	struct pollfd ready[] = { { trap_fd, POLLIN }, { process_fd, POLLIN } };
	struct seccomp_notif notice = { 0 };

	if (poll(ready, ARRAY_SIZE(ready), timeout_ms) <= 0 || !(ready[0].revents & POLLIN))
		return -ETIMEDOUT;

	int error = device_ioctl(trap_fd, SECCOMP_IOCTL_NOTIF_RECV, &notice);

	*call = (struct trapped){ trap_fd,
				  notice.id,
				  (pid_t)notice.pid,
				  (int)notice.data.args[0],
				  (uint32_t)notice.data.args[1],
				  notice.data.args[2] };
	return error;
}

int trapped_stat(const struct trapped *call, struct stat *status)
{
	char path[64];

	text_format(path, sizeof(path), "/proc/%d/fd/%d", call->thread, call->fd);
	return stat(path, status) < 0 ? -errno : 0;
}

bool trapped_is_waiting(const struct trapped *call)
{
	return !device_ioctl(call->trap_fd, SECCOMP_IOCTL_NOTIF_ID_VALID, &(uint64_t){ call->id });
}

static struct iovec remote(uint64_t address, size_t length)
{
	return (struct iovec){ (void *)(uintptr_t)address, length };
}

int trapped_read(const struct trapped *call, uint64_t address, void *out, size_t length)
{
	struct iovec here = { out, length }, there = remote(address, length);
	ssize_t copied = process_vm_readv(call->thread, &here, 1, &there, 1, 0);

	return !trapped_is_waiting(call) ? -EINTR : copied == (ssize_t)length ? 0 : -EFAULT;
}

int trapped_write(const struct trapped *call, uint64_t address, const void *data, size_t length)
{
	struct iovec here = { (void *)data, length }, there = remote(address, length);

	if (!trapped_is_waiting(call))
		return -EINTR;
	return process_vm_writev(call->thread, &here, 1, &there, 1, 0) == (ssize_t)length ? 0
											  : -EFAULT;
}

int trapped_return(const struct trapped *call, int result)
{
	struct seccomp_notif_resp response = { call->id, MAX(result, 0), MIN(result, 0) };

	return device_ioctl(call->trap_fd, SECCOMP_IOCTL_NOTIF_SEND, &response);
}
