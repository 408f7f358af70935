/* FastRPC as mainline Linux and the DSP's firmware define it. */
#pragma once

#include <stdint.h>

#define FASTRPC_INVOKE 0xC0105203u
#define FASTRPC_MAP 0xC0205206u
#define FASTRPC_UNMAP 0xC0105207u
#define FASTRPC_ATTACH_SENSORS 0x5208u

/* The only kind of mapping that Linux 6.1 makes: more heap for the DSP. */
#define FASTRPC_MAP_ADD_PAGES 0x1000u

struct fastrpc_buffer {
	uint64_t address, length;
	int32_t fd; /* -1 */
	uint32_t reserved;
};

struct fastrpc_invocation {
	uint32_t handle, scalars;
	uint64_t buffers; /* the inputs, then the outputs */
};

struct fastrpc_mapping {
	int32_t fd; /* -1 */
	uint32_t flags;
	uint64_t address, size, dsp_address;
};

struct fastrpc_unmapping {
	uint64_t dsp_address, size;
};

/* A call's scalars: its method, and how many buffers go in and out. */
#define FASTRPC_SCALARS(method, inputs, outputs) \
	((uint32_t)(method) << 24 | (uint32_t)(inputs) << 16 | (uint32_t)(outputs) << 8)
#define FASTRPC_METHOD(scalars) ((scalars) >> 24 & 31)
#define FASTRPC_INPUTS(scalars) ((scalars) >> 16 & 255)
#define FASTRPC_OUTPUTS(scalars) ((scalars) >> 8 & 255)
/* In the scalars, this says that the first word of the first buffer is the method. */
#define FASTRPC_METHOD_ESCAPE 31

/* Both sides serve remotectl, which opens interfaces by name. Only the DSP has the listener. */
#define FASTRPC_REMOTECTL 0
#define FASTRPC_REMOTECTL_OPEN FASTRPC_SCALARS(0, 2, 2)
#define FASTRPC_REMOTECTL_CLOSE FASTRPC_SCALARS(1, 1, 2)
#define FASTRPC_LISTENER 3
#define FASTRPC_LISTENER_INIT FASTRPC_SCALARS(3, 0, 0)
#define FASTRPC_LISTENER_NEXT FASTRPC_SCALARS(4, 2, 2)
#define FASTRPC_LISTENER_GET_REST FASTRPC_SCALARS(5, 1, 2)
#define FASTRPC_DEFAULT_LISTENER "adsp_default_listener"
#define FASTRPC_DEFAULT_LISTENER_REGISTER FASTRPC_SCALARS(0, 0, 0)

enum fastrpc_result {
	FASTRPC_NO_SUCH_INTERFACE = -5,
	FASTRPC_SUCCESS = 0,
	FASTRPC_FAILED = 1,
	FASTRPC_NO_MEMORY = 2,
	FASTRPC_BAD_ARGUMENT = 14,
	FASTRPC_UNSUPPORTED = 20,
};
