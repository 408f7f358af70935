/*
 * Whether the three motion sensors agree about how the device turns and, if not, which exchange of
 * axes would make them. None needs to be calibrated, and the gyroscope or the magnetometer may be
 * absent. The accelerometer's axes are taken to be the device's.
 */
#pragma once

#include "motion/axis_fit.h"

enum axes_sensor {
	AXES_GYROSCOPE,
	AXES_ACCELEROMETER,
	AXES_MAGNETOMETER,
	AXES_SENSORS,
};

enum axes_fault {
	AXES_FAULT_NONE, /* or none has shown yet */
	AXES_FAULT_MAGNETOMETER,
	AXES_FAULT_GYROSCOPE,
	AXES_FAULT_EITHER,	  /* of those two: the accelerometer is too shaken to say which */
	AXES_FAULT_ACCELEROMETER, /* the other two agree with each other */
};

/* Of the magnetic equator. In the north the field points down. */
enum hemisphere {
	HEMISPHERE_UNKNOWN,
	HEMISPHERE_NORTH,
	HEMISPHERE_SOUTH,
};

/* From an index into "north|south", or -1. */
static inline enum hemisphere hemisphere_from_choice(int choice)
{
	return choice < 0 ? HEMISPHERE_UNKNOWN : choice ? HEMISPHERE_SOUTH : HEMISPHERE_NORTH;
}

enum axes_pair {
	AXES_GYROSCOPE_AND_ACCELEROMETER,
	AXES_GYROSCOPE_AND_MAGNETOMETER,
	AXES_ACCELEROMETER_AND_MAGNETOMETER,
	AXES_PAIRS,
};

/* All zero to begin with. The members are private. */
struct axes {
	struct axes_slice {
		struct vec3 sum;
		float count;
	} slices[AXES_SENSORS], previous[AXES_SENSORS];
	int64_t slice_ns;
	unsigned int slice_count;

	struct axes_comparison {
		struct axis_features steady, smooth[2];
		struct axis_fit fit;
		float next_count;	  /* at which it is judged again */
		float misfits[AXIS_MAPS]; /* as of then */
		unsigned int best;
		bool explains; /* the best map accounts for what was seen */
		float weight;  /* of the verdict, up to 1 */
	} pairs[AXES_PAIRS];
	struct vec3 last_up;
	float field_count, usual_fields; /* the second counts those as strong as the Earth's */
	enum axes_fault fault;
};

/* In SI units and µT, roughly in the order of the timestamps. */
void axes_feed(struct axes *axes, enum axes_sensor sensor, int64_t time_ns, struct vec3 reading);

/* Verdicts are revised now and then. This takes all that has been fed into account at once. */
void axes_judge(struct axes *axes);

static inline enum axes_fault axes_fault(const struct axes *axes)
{
	return axes->fault;
}

/* For a message: "the magnetometer disagrees with the other sensors about turns". */
const char *axes_fault_text(enum axes_fault fault);

/* Whether the gyroscope and the magnetometer have both proved right, so that feeding can stop. */
bool axes_confirmed(const struct axes *axes);

/* From 0 to 1: how near the turns so far have come to leaving one matrix for this sensor. */
float axes_progress(const struct axes *axes, enum axes_sensor sensor);

/* The matrix that takes the gyroscope's readings to the device's axes. False while in doubt. */
bool axes_gyroscope_matrix(const struct axes *axes, struct mat3 *matrix);

/*
 * The same for the magnetometer. Turns cannot tell a matrix from its negative, so the dip of the
 * field decides. With an unknown hemisphere there is a result only if the likelier hemisphere and
 * the likelier kind of chip, the north and a right-handed one, lead to the same matrix.
 */
bool axes_magnetometer_matrix(const struct axes *axes, enum hemisphere hemisphere,
			      struct mat3 *matrix);

/* Where the readings, as they are, seem to have been taken. Unknown also near the equator. */
enum hemisphere axes_hemisphere(const struct axes *axes);

/*
 * Checks of units, each 0 until the device has turned enough: how many times too large the
 * gyroscope's turns are at least, and a lower bound on the field's strength without its offset.
 */
float axes_gyroscope_excess(const struct axes *axes);
float axes_field_strength(const struct axes *axes);
