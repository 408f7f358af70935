/*
 * Stands in for the kernel's FastRPC driver. A seccomp filter hands this process the FastRPC ioctls
 * of the programs that it starts, so they make real system calls that block, are interrupted by
 * signals and are restarted as on a phone.
 */
#pragma once

#include <sys/stat.h>
#include <sys/types.h>

#include "base/macro.h"

/* An ioctl whose caller is waiting. */
struct trapped {
	int trap_fd;
	uint64_t id;
	pid_t thread;
	int fd;
	uint32_t request;
	uint64_t argument;
};

/* Applies to all later children. Returns the descriptor on which their calls arrive. */
int trap_install(void);

/*
 * -ETIMEDOUT, at once if the process behind the pidfd has ended; or -ENOENT if the caller gave up
 * before it was seen.
 */
int trap_receive(int trap_fd, int process_fd, int timeout_ms, struct trapped *call);

/* Of the file that the call is for. */
int trapped_stat(const struct trapped *call, struct stat *status);

bool trapped_is_waiting(const struct trapped *call);

/* The caller's memory. -EFAULT, or -EINTR once it no longer waits. */
int trapped_read(const struct trapped *call, uint64_t address, void *out, size_t length);
int trapped_write(const struct trapped *call, uint64_t address, const void *data, size_t length);

/* Makes the ioctl return a negative errno or, from 0 up, the DSP's own code. */
int trapped_return(const struct trapped *call, int result);
