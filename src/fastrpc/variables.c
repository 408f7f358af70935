/* Named strings: an environment of the DSP's own, not this process's, and Android's properties. */
#include <errno.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "fastrpc/methods.h"

#define VARIABLES_MAX 128
#define VARIABLE_LENGTH_MAX 1024

static const char *get(struct json_object *variables, const char *name)
{
	return json_object_get_string(json_object_object_get(variables, name));
}

static int set(struct json_object **variables, const char *name, const char *value)
{
	if (!*name || strlen(name) + strlen(value) > VARIABLE_LENGTH_MAX)
		return -EINVAL;
	if (!*variables && !(*variables = json_object_new_object()))
		return -ENOMEM;
	if (!get(*variables, name) && json_object_object_length(*variables) == VARIABLES_MAX)
		return -ENOMEM;
	return json_object_object_add(*variables, name, json_object_new_string(value)) ? -ENOMEM
										       : 0;
}

static void copy_out(struct fastrpc_call *call, const char *value)
{
	if (call->buffer.capacity)
		text_copy((char *)call->buffer.data, call->buffer.capacity, value);
}

static int get_variable(struct fastrpc_server *server, struct fastrpc_call *call)
{
	const char *value = get(server->environment, call->texts[0]);

	if (!value)
		return -ENOENT;
	writer_le32(&call->results, (uint32_t)strlen(value) + 1);
	copy_out(call, value);
	return 0;
}

static int set_variable(struct fastrpc_server *server, struct fastrpc_call *call)
{
	if (!call->numbers[0] && get(server->environment, call->texts[0]))
		return 0;
	return set(&server->environment, call->texts[0], call->texts[1]);
}

static int unset_variable(struct fastrpc_server *server, struct fastrpc_call *call)
{
	if (server->environment)
		json_object_object_del(server->environment, call->texts[0]);
	return 0;
}

static int print_text(struct fastrpc_server *server, struct fastrpc_call *call)
{
	static struct log_limit limit;

	if (log_limit_allows(&limit))
		log_info("the DSP says: %.*s", (int)MIN(strcspn(call->texts[0], "\r\n"), 300),
			 call->texts[0]);
	return 0;
}

const struct method apps_std_variable_methods[] = {
	{ 15, "print_string", "s", 0, print_text },
	{ 16, "getenv", "sb", 4, get_variable },
	{ 17, "setenv", "ssw", 0, set_variable },
	{ 18, "unsetenv", "s", 0, unset_variable },
	{ 0 },
};

int fastrpc_server_set_property(struct fastrpc_server *server, const char *assignment)
{
	const char *equals = strchr(assignment, '=');
	autofree char *name = equals ? strndup(assignment, (size_t)(equals - assignment)) : NULL;

	return name ? set(&server->properties, name, equals + 1) : -EINVAL;
}

/* As on Android, a property that is not set is empty. */
static int get_property(struct fastrpc_server *server, struct fastrpc_call *call)
{
	copy_out(call, get(server->properties, call->texts[0]) ?: "");
	return 0;
}

const struct method sns_registry_methods[] = {
	{ 0, "get_property", "sb", 0, get_property },
	{ 0 },
};
