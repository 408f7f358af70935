#include "fastrpc/device.h"

#include "base/device.h"
#include "fastrpc/abi.h"

#define ERRNO_MAX 4095

/* The DSP's own codes may be negative too, but lie far below any errno. */
static int status_of(int result)
{
	return result > 0 || result < -ERRNO_MAX ? -EREMOTEIO : result;
}

int device_attach(int fd)
{
	return status_of(device_ioctl(fd, FASTRPC_ATTACH_SENSORS, NULL));
}

int device_invoke(int fd, uint32_t handle, uint32_t scalars, const struct iovec *buffers,
		  uint32_t *refusal)
{
	struct fastrpc_buffer list[DEVICE_BUFFERS_MAX];
	struct fastrpc_invocation invocation = { handle, scalars, (uintptr_t)list };

	for (size_t i = 0; i < FASTRPC_INPUTS(scalars) + FASTRPC_OUTPUTS(scalars); i++)
		list[i] = (struct fastrpc_buffer){ (uintptr_t)buffers[i].iov_base,
						   buffers[i].iov_len, -1 };

	int result = device_ioctl(fd, FASTRPC_INVOKE, &invocation);

	*refusal = (uint32_t)result;
	return status_of(result);
}

int device_add_pages(int fd, uint64_t size, uint64_t *dsp_address)
{
	struct fastrpc_mapping mapping = { -1, FASTRPC_MAP_ADD_PAGES, 0, size };
	int error = status_of(device_ioctl(fd, FASTRPC_MAP, &mapping));

	*dsp_address = mapping.dsp_address;
	return error;
}

int device_remove_pages(int fd, uint64_t dsp_address, uint64_t size)
{
	struct fastrpc_unmapping unmapping = { dsp_address, size };

	return status_of(device_ioctl(fd, FASTRPC_UNMAP, &unmapping));
}
