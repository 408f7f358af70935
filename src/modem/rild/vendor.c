#include "modem/rild/vendor.h"

#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "base/log.h"
#include "base/text.h"

#define OLDEST_VERSION 6
#define ARGUMENTS_MAX 64

/* A bare name is looked for where Handset installs its own, and then wherever dlopen looks. */
static void *open_library(const char *name)
{
	char installed[PATH_MAX];
	bool is_installed =
		!strchr(name, '/') &&
		text_format(installed, sizeof(installed), RIL_LIBRARY_DIRECTORY "/%s", name) &&
		!access(installed, F_OK);

	return dlopen(is_installed ? installed : name, RTLD_NOW);
}

int vendor_load(const char *path, const struct ril_env *env, int count, char **arguments,
		struct ril_functions *functions)
{
	/* A library may keep the vector. */
	static char *argv[ARGUMENTS_MAX + 2];

	if (count > ARGUMENTS_MAX)
		return log_fail(-E2BIG, "the library can be given at most %d arguments, not %d",
				ARGUMENTS_MAX, count);
	argv[0] = program_invocation_name;
	memcpy(argv + 1, arguments, (size_t)count * sizeof(*argv));

	void *library = open_library(path);

	if (!library)
		return log_fail(-ENOENT,
				"cannot load the vendor library: %s\n"
				"Give -l its path, or the name of one in " RIL_LIBRARY_DIRECTORY
				".",
				dlerror());

	__typeof__(RIL_Init) *init = dlsym(library, "RIL_Init");

	if (!init)
		return log_fail(-ENOEXEC, "%s is no vendor RIL library: it has no RIL_Init", path);

	const struct ril_functions *table = init(env, count + 1, argv);

	if (!table)
		return log_fail(-EINVAL,
				"%s refused to start\nCheck its arguments, which go behind '--'.",
				path);
	if (table->version < OLDEST_VERSION)
		return log_fail(-ENOTSUP, "%s is of RIL version %d; the oldest supported is %d",
				path, table->version, OLDEST_VERSION);
	if (!table->request || !table->radio_state)
		return log_fail(-ENOEXEC, "%s gave a table that lacks onRequest or onStateRequest",
				path);
	*functions = *table;
	return 0;
}
