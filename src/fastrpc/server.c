#include "fastrpc/server.h"

#include <errno.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "fastrpc/abi.h"
#include "fastrpc/methods.h"

static const struct method remotectl_methods[3];

/* An interface's handle is its row, so handles outlast a detachment for suspend. */
static const struct interface {
	const char *name;
	const struct method *tables[3];
} interfaces[] = {
	[FASTRPC_REMOTECTL] = { "remotectl", { remotectl_methods } },
	{ "apps_std", { apps_std_file_methods, apps_std_path_methods, apps_std_variable_methods } },
	{ "apps_mem", { apps_mem_methods } },
	{ "sns_registry", { sns_registry_methods } },
};

static int open_interface(struct fastrpc_server *server, struct fastrpc_call *call)
{
	for (uint32_t handle = 1; handle < ARRAY_SIZE(interfaces); handle++) {
		if (!strcmp(interfaces[handle].name, call->texts[0])) {
			writer_le32(&call->results, handle);
			return 0;
		}
	}
	log_limited("the DSP asks for the interface '%.64s', which is not served", call->texts[0]);
	return -ENOPROTOOPT;
}

static int close_interface(struct fastrpc_server *server, struct fastrpc_call *call)
{
	return call->numbers[0] < ARRAY_SIZE(interfaces) ? 0 : -EBADF;
}

static const struct method remotectl_methods[3] = {
	{ 0, "open", "sb", 8, open_interface },
	{ 1, "close", "wb", 4, close_interface },
};

static const struct method *find_method(uint32_t handle, uint32_t number)
{
	if (handle >= ARRAY_SIZE(interfaces))
		return NULL;
	for (size_t i = 0; i < ARRAY_SIZE(interfaces->tables); i++)
		for (const struct method *row = interfaces[handle].tables[i]; row && row->name;
		     row++)
			if (row->number == number)
				return row;
	return NULL;
}

static int run_method(struct fastrpc_server *server, const struct method *method,
		      struct fastrpc_call *call)
{
	if (method->run)
		return method->run(server, call);

	struct open_file *file = server_find_file(server, call->numbers[0]);

	return file ? method->run_on_file(file, call) : -EBADF;
}

static int dispatch(struct fastrpc_server *server, uint32_t handle, struct fastrpc_call *call,
		    int error)
{
	const struct method *method = find_method(handle, call->method);

	if (!method || error == -ENOSYS) {
		log_limited("the DSP calls method %u of %s, which is not supported", call->method,
			    handle < ARRAY_SIZE(interfaces) ? interfaces[handle].name
							    : "an interface that is not open");
		return -ENOSYS;
	}
	if (!error && method->signature)
		error = call_bind(call, method->signature, method->results_size);
	if (error) {
		log_limited("device fault: a call of %s is %s", method->name,
			    error == -ENOMEM ? "too large" : "malformed");
		return error;
	}
	error = run_method(server, method, call);
	log_debug("%s %.200s: %s", method->name, call->texts[2] ?: call->texts[0] ?: "",
		  strerror(-error));
	return error;
}

static enum fastrpc_result result_for(int error)
{
	switch (-error) {
	case 0:
		return FASTRPC_SUCCESS;
	case ENOMEM:
		return FASTRPC_NO_MEMORY;
	case EINVAL:
	case EBADF:
		return FASTRPC_BAD_ARGUMENT;
	case ENOSYS:
	case EROFS:
		return FASTRPC_UNSUPPORTED;
	case ENOPROTOOPT:
		return FASTRPC_NO_SUCH_INTERFACE;
	default:
		return FASTRPC_FAILED;
	}
}

struct fastrpc_reply fastrpc_server_call(struct fastrpc_server *server, uint32_t handle,
					 uint32_t scalars, const void *request, size_t length)
{
	struct fastrpc_call call;
	int error = dispatch(server, handle, &call, call_unpack(&call, scalars, request, length));

	if (!error)
		return (struct fastrpc_reply){ FASTRPC_SUCCESS, call.reply, call.reply_length };
	free(call.reply);
	return (struct fastrpc_reply){ (uint32_t)result_for(error) };
}

void fastrpc_server_attach(struct fastrpc_server *server, int fd, const char *domain)
{
	server->device_fd = fd;
	server->domain = domain;
	memset(server->mappings, 0, sizeof(server->mappings));
}

void fastrpc_server_reset(struct fastrpc_server *server)
{
	for (size_t i = 0; i < OPEN_FILES_MAX; i++)
		if (server->files[i].handle)
			stream_discard(&server->files[i].stream);
	for (size_t i = 0; i < OPEN_DIRECTORIES_MAX; i++)
		listing_free(&server->directories[i].listing);
	memset(server->files, 0, sizeof(server->files));
	memset(server->directories, 0, sizeof(server->directories));
	json_object_put(take_pointer(server->environment));
}

struct fastrpc_server *fastrpc_server_new(struct tree *tree)
{
	struct fastrpc_server *server = calloc(1, sizeof(*server));

	if (server) {
		server->tree = tree;
		fastrpc_server_attach(server, -1, "sdsp");
	}
	return server;
}

void fastrpc_server_free(struct fastrpc_server *server)
{
	if (!server)
		return;
	fastrpc_server_reset(server);
	json_object_put(server->properties);
	free(server);
}
