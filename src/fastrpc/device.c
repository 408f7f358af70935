#include "fastrpc/device.h"

#include <errno.h>
#include <sys/ioctl.h>

#include "fastrpc/abi.h"

/* The request is an int for musl and an unsigned long for glibc. */
#ifdef __GLIBC__
#define REQUEST(number) (number)
#else
#define REQUEST(number) ((int)(number))
#endif

/* Only -1 is the kernel's error: the DSP's codes may be negative too. */
static int status_of(int result)
{
	return result == -1 ? -errno : result ? -EREMOTEIO : 0;
}

int device_attach(int fd)
{
	return status_of(ioctl(fd, REQUEST(FASTRPC_ATTACH_SENSORS), NULL));
}

int device_invoke(int fd, uint32_t handle, uint32_t scalars, const struct iovec *buffers,
		  uint32_t *refusal)
{
	struct fastrpc_buffer list[DEVICE_BUFFERS_MAX];
	struct fastrpc_invocation invocation = { handle, scalars, (uintptr_t)list };

	for (size_t i = 0; i < FASTRPC_INPUTS(scalars) + FASTRPC_OUTPUTS(scalars); i++)
		list[i] = (struct fastrpc_buffer){ (uintptr_t)buffers[i].iov_base,
						   buffers[i].iov_len, -1 };

	int result = ioctl(fd, REQUEST(FASTRPC_INVOKE), &invocation);

	*refusal = (uint32_t)result;
	return status_of(result);
}

int device_add_pages(int fd, uint64_t size, uint64_t *dsp_address)
{
	struct fastrpc_mapping mapping = { -1, FASTRPC_MAP_ADD_PAGES, 0, size };
	int error = status_of(ioctl(fd, REQUEST(FASTRPC_MAP), &mapping));

	*dsp_address = mapping.dsp_address;
	return error;
}

int device_remove_pages(int fd, uint64_t dsp_address, uint64_t size)
{
	struct fastrpc_unmapping unmapping = { dsp_address, size };

	return status_of(ioctl(fd, REQUEST(FASTRPC_UNMAP), &unmapping));
}
