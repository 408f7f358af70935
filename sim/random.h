/* A small seeded generator (SplitMix64) for simulators and tests. Not for secrets. */
#pragma once

#include <math.h>
#include <stdint.h>

struct random {
	uint64_t state; /* any seed will do */
};

static inline uint64_t random_u64(struct random *random)
{
	uint64_t mixed = random->state += UINT64_C(0x9E3779B97F4A7C15);

	mixed = (mixed ^ mixed >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
	mixed = (mixed ^ mixed >> 27) * UINT64_C(0x94D049BB133111EB);
	return mixed ^ mixed >> 31;
}

static inline uint32_t random_below(struct random *random, uint32_t bound)
{
	return (uint32_t)((random_u64(random) >> 32) * bound >> 32);
}

/* In [0, 1). */
static inline double random_unit(struct random *random)
{
	return (double)(random_u64(random) >> 11) * 0x1p-53;
}

/* With mean 0 and standard deviation 1. */
static inline double random_normal(struct random *random)
{
	double radius = sqrt(-2 * log(1 - random_unit(random)));

	return radius * cos(2 * M_PI * random_unit(random));
}
