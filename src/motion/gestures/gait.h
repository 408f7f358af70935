/* Whether a body on foot made the last stride, or a hand, a pedal or a road. */
#pragma once

#include "motion/gestures/stride.h"

#define GAIT_SURE 1.f
#define GAIT_IMPOSSIBLE (-2.f)

/*
 * The evidence for a step, from GAIT_IMPOSSIBLE to GAIT_SURE. It takes more to begin a walk than to
 * go on with one. `fluctuation` is the share by which the strength of the beats has been varying.
 */
float gait_evidence(const struct stride *stride, float fluctuation, bool walking);
