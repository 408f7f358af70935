/* The ioctls of a FastRPC device node. Errors are negative errno values; nothing here logs. */
#pragma once

#include <sys/uio.h>

#include "base/macro.h"

#define DEVICE_BUFFERS_MAX 4

int device_attach(int fd);

/*
 * Calls the DSP and blocks until it returns. -EREMOTEIO means that the DSP refused, with its own
 * code in `refusal`. After -EINTR the DSP still holds the call, so it must not be repeated.
 */
int device_invoke(int fd, uint32_t handle, uint32_t scalars, const struct iovec *buffers,
		  uint32_t *refusal);

int device_add_pages(int fd, uint64_t size, uint64_t *dsp_address);
int device_remove_pages(int fd, uint64_t dsp_address, uint64_t size);
