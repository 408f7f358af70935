/* The settings in use and their file, which is written only when they have changed. */
#pragma once

#include "sensors/drivers/akm8976/settings.h"

struct akm_store {
	const char *path; /* NULL: nothing is kept */
	struct akm_settings settings;
	struct akm_values on_disk;
	bool damaged; /* the file cannot be read, so it must not be replaced */
};

/* Takes up what is in the file now, unless changes could not be saved. */
void akm_store_load(struct akm_store *store);

void akm_store_save(struct akm_store *store);
