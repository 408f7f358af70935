/* Whether a body could have made the last stride, which a phone that is waved about fails. */
#pragma once

#include "motion/gestures/cadence.h"

/* It takes more to begin a walk than to go on with one. */
bool gait_plausible(const struct cadence *cadence, bool walking);
