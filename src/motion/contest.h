/* Field models that run side by side, each scored by how well it foresees the readings. */
#pragma once

#include "motion/field_model.h"

#define CONTEST_CANDIDATES 6

/* No place on Earth has a stronger field, in µT. */
#define EARTH_FIELD_MAX 70.f

struct candidate {
	struct field_model model;
	float score;  /* the logarithm of its odds against the leader */
	float floor;  /* the score at which it is given up */
	float age;    /* s */
	float tenure; /* the recent seconds of movement for which it led in an undisturbed field */
};

/* All zero to begin with. */
struct contest {
	struct candidate candidates[CONTEST_CANDIDATES]; /* the leader first */
	int count;
	float maturity;	 /* seconds of movement since the start, mainly the undisturbed ones */
	float roughness; /* see struct field_step */
};

void contest_clear(struct contest *contest);

/*
 * Enters a copy of a model, for the caller to alter. `handicap` is the logarithm of the odds
 * against it. A rival is given up as soon as it falls further behind; the others get more time.
 */
struct field_model *contest_enter(struct contest *contest, const struct field_model *model,
				  float handicap);
struct field_model *contest_enter_rival(struct contest *contest, float handicap);

/* Puts the best candidate first. */
void contest_elect(struct contest *contest);

/* Steps, scores, elects and prunes. This may leave no candidate. */
void contest_step(struct contest *contest, const struct strapdown *strapdown,
		  const struct attitude_report *report, bool at_rest);

/* Whether the leader sees a disturbance, and whether it has lately been right for a while. */
bool contest_disturbed(const struct contest *contest);
bool contest_settled(const struct contest *contest);
