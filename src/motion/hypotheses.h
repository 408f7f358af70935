/* A bank of Kalman filters: field models side by side, each scored by how well it predicts. */
#pragma once

#include "motion/field_model.h"

#define HYPOTHESES_MAX 5

struct hypothesis {
	struct field_model model;
	float score;	    /* the logarithm of its odds against the leader */
	float floor;	    /* the score at which it is given up */
	float age;	    /* s */
	float lead_seconds; /* the recent movement for which it led in an undisturbed field */
	int change;	    /* which change it supposes, until it has led; or else 0 */
};

/* All zero to begin with. */
struct hypotheses {
	struct hypothesis all[HYPOTHESES_MAX]; /* the leader first */
	int count;
	float seconds; /* of movement since the start */
};

void hypotheses_clear(struct hypotheses *hypotheses);

static inline const struct field_model *hypotheses_leader(const struct hypotheses *hypotheses)
{
	return &hypotheses->all[0].model;
}

/*
 * Adds a copy of a model, unless that change is there already or all others do better. One that
 * supposes a change is given up as soon as the evidence is against it.
 */
void hypotheses_add(struct hypotheses *hypotheses, const struct field_model *model, float log_prior,
		    int change);

/* Puts the best first. */
void hypotheses_rank(struct hypotheses *hypotheses);

/* Steps, scores, ranks and prunes. False if none is left. */
bool hypotheses_step(struct hypotheses *hypotheses, const struct field_step *step);

/* Whether the leader sees a disturbance, and whether it has lately been right for a while. */
bool hypotheses_disturbed(const struct hypotheses *hypotheses);
bool hypotheses_settled(const struct hypotheses *hypotheses);
