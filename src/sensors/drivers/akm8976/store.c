#include "sensors/drivers/akm8976/store.h"

#include <errno.h>
#include <string.h>

static bool has_changed(const struct akm_store *store)
{
	return memcmp(&store->on_disk, &store->settings.values, sizeof(store->on_disk)) != 0;
}

void akm_store_load(struct akm_store *store)
{
	if (has_changed(store) && !store->damaged)
		return;

	int error = store->path ? akm_settings_load(store->path, &store->settings) : -ENOENT;

	store->damaged = error && error != -ENOENT;
	if (error == -ENOENT)
		memset(&store->settings, 0, sizeof(store->settings));
	if (!store->damaged)
		store->on_disk = store->settings.values;
}

void akm_store_save(struct akm_store *store)
{
	if (store->path && !store->damaged && has_changed(store) &&
	    !akm_settings_save(store->path, &store->settings))
		store->on_disk = store->settings.values;
}
