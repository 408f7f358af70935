#include "motion/ellipsoid.h"

#include "motion/equations.h"

enum {
	CENTRE = 0,
	RADIUS = 3,
	SCALE = 4,
	SHEAR = 7,
	UNKNOWNS = 10
};

#define ITERATIONS 4

/* |p|² = 2 p·c + (r² - |c|²) is linear in the centre and in the bracket. */
bool ellipsoid_guess_sphere(const struct vec3 *points, size_t count, struct ellipsoid *sphere)
{
	struct equations equations = { .count = 4 };
	const double *solution = equations.right;
	struct vec3 centre;

	for (size_t i = 0; i < count; i++) {
		struct vec3 p = vec3_sub(points[i], points[0]);

		equations_add(&equations, (float[UNKNOWNS]){ 2 * p.x, 2 * p.y, 2 * p.z, 1 },
			      vec3_length_squared(p));
	}
	if (!equations_factor(&equations))
		return false;
	equations_solve(&equations, equations.right);

	centre = vec3((float)solution[0], (float)solution[1], (float)solution[2]);
	sphere->centre = vec3_add(points[0], centre);
	sphere->shape = MAT3_IDENTITY;
	sphere->radius = sqrtf((float)solution[3] + vec3_length_squared(centre));
	return sphere->radius > 0;
}

static void add_point(struct equations *equations, const struct ellipsoid *ellipsoid,
		      struct vec3 point)
{
	struct vec3 p = vec3_sub(point, ellipsoid->centre);
	struct vec3 normal = vec3_normalize(mat3_apply(&ellipsoid->shape, p));
	float slope[UNKNOWNS];

	vec3_store(vec3_scale(mat3_apply(&ellipsoid->shape, normal), -1), &slope[CENTRE]);
	slope[RADIUS] = -1;
	vec3_store(vec3(normal.x * p.x, normal.y * p.y, normal.z * p.z), &slope[SCALE]);
	slope[SHEAR] = normal.x * p.y + normal.y * p.x;
	slope[SHEAR + 1] = normal.x * p.z + normal.z * p.x;
	slope[SHEAR + 2] = normal.y * p.z + normal.z * p.y;
	equations_add(equations, slope, -ellipsoid_distance(ellipsoid, point));
}

static void add_prior(struct equations *equations, const struct ellipsoid_prior *prior,
		      const float moved[static UNKNOWNS])
{
	const float deviations[UNKNOWNS] = {
		prior->centre, prior->centre, prior->centre, prior->radius, prior->scale,
		prior->scale,  prior->scale,  prior->shear,  prior->shear,  prior->shear,
	};
	float size[UNKNOWNS] = { 0 };

	size[SCALE] = size[SCALE + 1] = size[SCALE + 2] = prior->noise / prior->size;
	equations_add(equations, size,
		      -size[SCALE] * (moved[SCALE] + moved[SCALE + 1] + moved[SCALE + 2]));
	for (int i = 0; i < UNKNOWNS; i++) {
		double weight = square(prior->noise / deviations[i]);

		equations->matrix[i][i] += weight;
		equations->right[i] -= weight * moved[i];
	}
}

static struct ellipsoid displace(const struct ellipsoid *from, const float by[static UNKNOWNS])
{
	const float *scale = &by[SCALE], *shear = &by[SHEAR];

	return (struct ellipsoid){
		.centre = vec3_add(from->centre, vec3_load(&by[CENTRE])),
		.shape.x = vec3_add(from->shape.x, vec3(scale[0], shear[0], shear[1])),
		.shape.y = vec3_add(from->shape.y, vec3(shear[0], scale[1], shear[2])),
		.shape.z = vec3_add(from->shape.z, vec3(shear[1], shear[2], scale[2])),
		.radius = from->radius + by[RADIUS],
	};
}

/* Gauss-Newton on the distances from the surface. */
bool ellipsoid_fit(const struct vec3 *points, size_t count, const struct ellipsoid_prior *prior,
		   struct ellipsoid *ellipsoid, struct ellipsoid_quality *quality)
{
	struct ellipsoid fitted = *ellipsoid;
	struct equations equations;
	float moved[UNKNOWNS] = { 0 };
	float squares = 0;
	double variance = 0;

	for (int iteration = 0; iteration < ITERATIONS; iteration++) {
		equations = (struct equations){ .count = UNKNOWNS };
		for (size_t i = 0; i < count; i++)
			add_point(&equations, &fitted, points[i]);
		add_prior(&equations, prior, moved);
		if (!equations_factor(&equations))
			return false;
		equations_solve(&equations, equations.right);
		for (int i = 0; i < UNKNOWNS; i++)
			moved[i] += (float)equations.right[i];
		fitted = displace(ellipsoid, moved);
	}

	for (size_t i = 0; i < count; i++)
		squares += square(ellipsoid_distance(&fitted, points[i]));
	for (int axis = 0; axis < 3; axis++)
		variance += equations_variance(&equations, CENTRE + axis);
	quality->residual = sqrtf(squares / (float)count);
	quality->centre_error = MAX(prior->noise, quality->residual) * (float)sqrt(variance);
	*ellipsoid = fitted;
	return isfinite(quality->residual);
}
