#include "sensors/virtual/bare_field.h"

/*
 * Strength and dip go together as for a dipole, whose strength at the equator lies between these
 * almost everywhere. The weak field over the South Atlantic is left to wait for a calibration.
 */
#define EQUATOR_MIN_UT 27.f
#define EQUATOR_MAX_UT 42.f
#define STRENGTH_MAX_UT 62.f
/* With less than this of the field level, the slightest iron turns the heading. */
#define LEVEL_MIN_UT 12.f
#define DRIFT_MAX_UT 3.f
#define SMOOTHING_WEIGHT 0.3f

static bool is_earthly(struct vec3 field, struct vec3 up)
{
	float level = vec3_length(vec3_cross(field, vec3_normalize(up)));
	float equator = sqrtf(vec3_length_squared(field) + 3 * square(level)) / 2;

	return equator >= EQUATOR_MIN_UT && equator <= EQUATOR_MAX_UT && level >= LEVEL_MIN_UT &&
	       vec3_length(field) <= STRENGTH_MAX_UT;
}

void bare_field_feed(struct bare_field *bare, struct vec3 field, struct vec3 up)
{
	float strength = vec3_length(field);

	/* A chip that is still starting gives zeros. */
	if (strength == 0 || bare->verdict == BARE_FIELD_REFUTED)
		return;
	if (bare->verdict == BARE_FIELD_UNSEEN) {
		bare->first_ut = bare->smooth_ut = strength;
		bare->verdict = is_earthly(field, up) ? BARE_FIELD_PLAUSIBLE : BARE_FIELD_REFUTED;
	}
	bare->smooth_ut += SMOOTHING_WEIGHT * (strength - bare->smooth_ut);
	if (fabsf(bare->smooth_ut - bare->first_ut) > DRIFT_MAX_UT)
		bare->verdict = BARE_FIELD_REFUTED;
}
