/* What a track's names leave open is judged from its values: units, gravity and the best clock. */
#pragma once

#include "sensors/recording/layout.h"

enum probe_verdict {
	PROBE_USABLE,
	PROBE_EMPTY,
	PROBE_NO_GRAVITY, /* an acceleration that does not come to 1 g in any unit */
	PROBE_UNKNOWN_UNIT,
	PROBE_NO_CLOCK,
	PROBE_COUNTER, /* its times go up by 1 with each row, in no known unit */
	PROBE_STOPPED_CLOCK,
};

/* Leaves the clock to use in `clocks[0]`. Returns a verdict, or a negative errno that is logged. */
int probe_track(struct column_set *track, struct bundle *bundle, const struct wishes *wishes);
