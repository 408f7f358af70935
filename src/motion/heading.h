/*
 * Finds north by letting field models compete. At the start they differ in whether the sensors are
 * calibrated and in where north is; later, rivals ask whether a disturbance is here to stay.
 */
#pragma once

#include "motion/field_model.h"

#define HEADING_CANDIDATES 6

struct heading_candidate {
	struct field_model model;
	float score;  /* the logarithm of its odds against the leader */
	float floor;  /* the score at which it is given up */
	float age;    /* s */
	float tenure; /* the recent seconds for which it led in an undisturbed field */
};

struct heading {
	/* The results. */
	float angle; /* from the level frame to East-North-Up, at the end of the latest interval */
	float drift; /* rad/s */
	float error; /* rad, at 95% */
	struct mag_calibration calibration;
	float iron_error; /* µT; infinite until the calibration was learnt or restored */
	enum motion_accuracy accuracy;

	struct heading_candidate candidates[HEADING_CANDIDATES]; /* the leader first */
	int count;						 /* 0 while stopped */
	float moved; /* seconds of movement since the start */
	float roughness;
	float since_challenge; /* s */
	float turned; /* seconds for which the field has been right in all but its heading */
};

void heading_init(struct heading *heading);

/* Stops, and takes this for the calibration, with its expected error in µT. */
void heading_assume(struct heading *heading, const struct mag_calibration *calibration,
		    float error);

/* Forgets north, and keeps the calibration. */
void heading_stop(struct heading *heading);

/* Begins with the magnetometer's latest reading. */
void heading_start(struct heading *heading, const struct attitude *attitude,
		   const struct strapdown *strapdown);

/* `at_rest` says that the magnetometer has seen no turn either. */
void heading_step(struct heading *heading, const struct strapdown *strapdown,
		  const struct attitude_report *report, bool at_rest);
