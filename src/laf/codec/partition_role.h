/* What a partition's name says about the harm of changing it. */
#pragma once

#include "base/macro.h"

/* Every role but the first is guarded. */
enum partition_role {
	ROLE_ORDINARY,	 /* known to be replaceable, and not needed for download mode */
	ROLE_BOOT_CHAIN, /* without it, the phone does not even reach download mode */
	ROLE_IDENTITY,	 /* keys, calibration and numbers that no firmware file can replace */
	ROLE_UNKNOWN,	 /* may be either of the last two */
};

/* These take a name from a table, or a label. Letter case does not matter. */
enum partition_role partition_role(const char *name);
const char *partition_role_name(enum partition_role role);

/* Whether the two are the same partition, or copies or slots of one another: tz, tzbak, tz_b. */
bool partitions_are_copies(const char *a, const char *b);

/* The boot loaders, whose anti-rollback level stands for the phone's. */
bool partition_is_loader(const char *name);

/* What it holds, unless it is blank, no other unit holds: the modem's own store, with the IMEI. */
bool partition_tells_unit(const char *name);

/* What tools call a copy of the partition table. */
bool partition_is_table(const char *name);
