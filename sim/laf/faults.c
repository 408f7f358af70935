#include "sim/laf/faults.h"

#include <errno.h>

#include "base/text.h"

int faults_set(struct sim_laf_faults *faults, const char *setting)
{
	const struct {
		const char *name;
		int64_t *value;
	} table[] = {
		{ "stale", &faults->stale },	       { "split", &faults->split },
		{ "silent", &faults->silent },	       { "no-crc", &faults->no_crc },
		{ "late-erase", &faults->late_erase }, { "odd-absence", &faults->odd_absence },
		{ "stall", &faults->stall },	       { "corrupt", &faults->corrupt },
		{ "short", &faults->short_read },      { "drop-write", &faults->drop_write },
		{ "fail-open", &faults->fail_open },   { "cut", &faults->cut },
		{ "freeze", &faults->freeze },	       { "protect-from", &faults->protect_from },
		{ "protect-to", &faults->protect_to },
	};

	for (size_t i = 0; i < ARRAY_SIZE(table); i++) {
		const char *rest = text_after(setting, table[i].name);

		if (rest && (!*rest || *rest == '='))
			return text_to_int(*rest ? rest + 1 : "1", 0, INT64_MAX, table[i].value);
	}
	return -EINVAL;
}
