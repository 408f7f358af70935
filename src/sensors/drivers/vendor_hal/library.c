#include "sensors/drivers/vendor_hal/library.h"

#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "base/log.h"
#include "base/text.h"
#include "sensors/hub.h"

static int load_module(const char *path, struct hal_module **loaded)
{
	char local[PATH_MAX];

	/* To dlopen a bare name means the system's libraries, but a user means the file at hand. */
	if (!strchr(path, '/') && !access(path, F_OK) &&
	    text_format(local, sizeof(local), "./%s", path))
		path = local;

	void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
	struct hal_module *module = library ? dlsym(library, HAL_MODULE_SYMBOL) : NULL;

	if (!library)
		log_error("cannot load the HAL module: %s\n"
			  "It must be built for this system's C library.",
			  dlerror());
	/* Frees the loader's message now, as the program may end before this thread does. */
	while (dlerror())
		continue;
	if (!library)
		return -ENOEXEC;
	if (!module || module->tag != HAL_MODULE_TAG || !module->id ||
	    strcmp(module->id, HAL_MODULE_ID) != 0 || !module->methods || !module->methods->open ||
	    !module->get_sensors_list)
		return log_fail(-ENOEXEC,
				"%s is no sensors HAL module: it has no %s with the id '%s'", path,
				HAL_MODULE_SYMBOL, HAL_MODULE_ID);
	*loaded = module;
	return 0;
}

static int open_device(struct hal_module *module, const char *path, struct hal_device **opened)
{
	int error = module->methods->open(module, HAL_DEVICE_NAME, opened);
	const struct hal_device *device = *opened;

	if (error || !device)
		return log_fail(-EIO, "cannot open the device of %s: %s", path,
				strerror(error < 0 ? -error : ENODEV));
	if (device->version >> 16 < HAL_DEVICE_VERSION(1, 3) >> 16)
		return log_fail(-EPROTONOSUPPORT,
				"%s has device version %u.%u; 1.3 or later is needed", path,
				device->version >> 24, device->version >> 16 & 0xFF);
	if (!device->activate || !device->batch || !device->poll || !device->flush)
		return log_fail(-ENOEXEC, "the device of %s lacks activate, batch, poll or flush",
				path);
	return 0;
}

int vendor_library_open(struct vendor_library *library, const char *path)
{
	struct hal_module *module = NULL;
	int error = load_module(path, &module) ?: open_device(module, path, &library->device);

	if (error)
		return error;

	int count = module->get_sensors_list(module, &library->sensors);

	library->count = library->sensors ? (size_t)CLAMP(count, 0, HUB_MAX_SENSORS) : 0;
	return 0;
}
