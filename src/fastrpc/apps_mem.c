/* apps_mem: the DSP asks Linux for more heap. */
#include <errno.h>
#include <inttypes.h>

#include "base/log.h"
#include "fastrpc/abi.h"
#include "fastrpc/device.h"
#include "fastrpc/methods.h"

#define MAPPED_BYTES_MAX (64 << 20)

enum {
	MAP_HEAP,
	MAP_LOCAL_FLAGS,
	MAP_REMOTE_FLAGS,
	MAP_ADDRESS,
	MAP_SIZE
};

static int add_pages(struct fastrpc_server *server, const struct fastrpc_call *call,
		     struct mapping **added)
{
	uint64_t size = call->numbers[MAP_SIZE], room = MAPPED_BYTES_MAX;
	struct mapping *slot = NULL;

	if (call->numbers[MAP_REMOTE_FLAGS] != FASTRPC_MAP_ADD_PAGES) {
		log_limited("the DSP asks for memory with flags %#" PRIx64 ", which Linux lacks",
			    call->numbers[MAP_REMOTE_FLAGS]);
		return -ENOSYS;
	}
	for (size_t i = 0; i < MAPPINGS_MAX; i++) {
		room -= server->mappings[i].size;
		slot = server->mappings[i].size ? slot : &server->mappings[i];
	}
	if (!slot || size > room) {
		log_limited("refused the DSP more memory: the limit is %d MiB in %d pieces",
			    MAPPED_BYTES_MAX >> 20, MAPPINGS_MAX);
		return -ENOMEM;
	}

	int error = size ? device_add_pages(server->device_fd, size, &slot->dsp_address) : -EINVAL;

	slot->size = error ? 0 : size;
	*added = slot;
	return error;
}

static int remove_pages(struct fastrpc_server *server, struct mapping *mapping)
{
	int error = device_remove_pages(server->device_fd, mapping->dsp_address, mapping->size);

	if (!error)
		mapping->size = 0;
	return error;
}

/* The first result is the CPU's address, and the CPU never sees these pages. */
static int map_32(struct fastrpc_server *server, struct fastrpc_call *call)
{
	struct mapping *mapping;
	int error = add_pages(server, call, &mapping);

	if (error)
		return error;
	if (mapping->dsp_address > UINT32_MAX)
		return remove_pages(server, mapping) ?: -EOVERFLOW;
	writer_le32(&call->results, 0);
	writer_le32(&call->results, (uint32_t)mapping->dsp_address);
	return 0;
}

static int map_64(struct fastrpc_server *server, struct fastrpc_call *call)
{
	struct mapping *mapping;
	int error = add_pages(server, call, &mapping);

	if (error)
		return error;
	writer_le64(&call->results, 0);
	writer_le64(&call->results, mapping->dsp_address);
	return 0;
}

static int unmap(struct fastrpc_server *server, struct fastrpc_call *call)
{
	for (struct mapping *each = server->mappings; each < server->mappings + MAPPINGS_MAX;
	     each++)
		if (each->size && each->dsp_address == call->numbers[0])
			return remove_pages(server, each);
	return -EINVAL;
}

const struct method apps_mem_methods[] = {
	{ 0, "request_map", "wwwww", 8, map_32 },
	{ 1, "request_unmap", "ww", 0, unmap },
	{ 2, "request_map64", "wwwqq", 16, map_64 },
	{ 3, "request_unmap64", "qq", 0, unmap },
	{ 0 },
};
