/* Fits the surface on which a sensor's readings of a constant vector lie. */
#pragma once

#include "motion/vector.h"

/* The points p with |shape (p - centre)| = radius. */
struct ellipsoid {
	struct vec3 centre;
	struct mat3 shape; /* symmetric */
	float radius;
};

/* Standard deviations: of the points, and of each part of the first guess. None may be zero. */
struct ellipsoid_prior {
	float noise;
	float centre;
	float radius;
	float scale; /* the diagonal of the shape */
	float size;  /* the sum of that diagonal, which a free radius would otherwise trade against
		      */
	float shear; /* the rest of it */
};

struct ellipsoid_quality {
	float residual;	    /* RMS distance of the points from the surface */
	float centre_error; /* standard deviation, all axes together */
};

/* A first guess that needs no other. False if the points lie in a plane. */
bool ellipsoid_guess_sphere(const struct vec3 *points, size_t count, struct ellipsoid *sphere);

/* Improves a guess. What the points leave open stays as it was. False if that fails. */
bool ellipsoid_fit(const struct vec3 *points, size_t count, const struct ellipsoid_prior *prior,
		   struct ellipsoid *ellipsoid, struct ellipsoid_quality *quality);

/* How far a point lies outside the surface; negative inside. */
static inline float ellipsoid_distance(const struct ellipsoid *ellipsoid, struct vec3 point)
{
	return vec3_length(mat3_apply(&ellipsoid->shape, vec3_sub(point, ellipsoid->centre))) -
	       ellipsoid->radius;
}
