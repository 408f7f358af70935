/* Vectors and matrices of three dimensions, passed by value. */
#pragma once

#include <math.h>

#include "base/macro.h"

#define STANDARD_GRAVITY 9.80665f
#define PI 3.14159265f
#define RADIANS(degrees) ((degrees) * (PI / 180))
#define DEGREES(radians) ((radians) * (180 / PI))

struct vec3 {
	float x, y, z;
};

/* By rows. */
struct mat3 {
	struct vec3 x, y, z;
};

#define MAT3_IDENTITY ((struct mat3){ { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } })

static inline float square(float value)
{
	return value * value;
}

/* The share of a new value in a first-order low-pass filter. */
static inline float smoothing(float seconds, float time_constant)
{
	return seconds / (seconds + time_constant);
}

static inline struct vec3 vec3(float x, float y, float z)
{
	return (struct vec3){ x, y, z };
}

static inline struct vec3 vec3_load(const float values[static 3])
{
	return vec3(values[0], values[1], values[2]);
}

static inline void vec3_store(struct vec3 v, float values[static 3])
{
	values[0] = v.x;
	values[1] = v.y;
	values[2] = v.z;
}

static inline struct vec3 vec3_add(struct vec3 a, struct vec3 b)
{
	return vec3(a.x + b.x, a.y + b.y, a.z + b.z);
}

static inline struct vec3 vec3_sub(struct vec3 a, struct vec3 b)
{
	return vec3(a.x - b.x, a.y - b.y, a.z - b.z);
}

static inline struct vec3 vec3_scale(struct vec3 v, float factor)
{
	return vec3(v.x * factor, v.y * factor, v.z * factor);
}

/* Component by component. */
static inline struct vec3 vec3_multiply(struct vec3 a, struct vec3 b)
{
	return vec3(a.x * b.x, a.y * b.y, a.z * b.z);
}

static inline float vec3_component(struct vec3 v, int axis)
{
	return axis == 0 ? v.x : axis == 1 ? v.y : v.z;
}

/* a + factor * b */
static inline struct vec3 vec3_add_scaled(struct vec3 a, struct vec3 b, float factor)
{
	return vec3_add(a, vec3_scale(b, factor));
}

/* The point that lies the given share of the way from `from` to `to`. */
static inline struct vec3 vec3_mix(struct vec3 from, struct vec3 to, float share)
{
	return vec3_add_scaled(from, vec3_sub(to, from), share);
}

static inline float vec3_dot(struct vec3 a, struct vec3 b)
{
	return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline struct vec3 vec3_cross(struct vec3 a, struct vec3 b)
{
	return vec3(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

static inline float vec3_length_squared(struct vec3 v)
{
	return vec3_dot(v, v);
}

static inline float vec3_length(struct vec3 v)
{
	return sqrtf(vec3_dot(v, v));
}

static inline float vec3_distance(struct vec3 a, struct vec3 b)
{
	return vec3_length(vec3_sub(a, b));
}

/* False too if a component is NaN or infinite. */
static inline bool vec3_within(struct vec3 v, float length)
{
	return vec3_dot(v, v) <= length * length;
}

static inline bool vec3_equal(struct vec3 a, struct vec3 b)
{
	return a.x == b.x && a.y == b.y && a.z == b.z;
}

/* A vector too short to have a direction gives +z. */
static inline struct vec3 vec3_normalize(struct vec3 v)
{
	float length = vec3_length(v);

	return length > 1e-12f ? vec3_scale(v, 1 / length) : vec3(0, 0, 1);
}

/* In radians, from 0 to pi. */
static inline float vec3_angle(struct vec3 a, struct vec3 b)
{
	return atan2f(vec3_length(vec3_cross(a, b)), vec3_dot(a, b));
}

static inline struct vec3 mat3_apply(const struct mat3 *m, struct vec3 v)
{
	return vec3(vec3_dot(m->x, v), vec3_dot(m->y, v), vec3_dot(m->z, v));
}

static inline struct vec3 mat3_apply_transposed(const struct mat3 *m, struct vec3 v)
{
	return vec3_add_scaled(vec3_add_scaled(vec3_scale(m->x, v.x), m->y, v.y), m->z, v.z);
}

/* First b, then a. */
static inline struct mat3 mat3_multiply(const struct mat3 *a, const struct mat3 *b)
{
	return (struct mat3){ mat3_apply_transposed(b, a->x), mat3_apply_transposed(b, a->y),
			      mat3_apply_transposed(b, a->z) };
}

/* sum += factor * m */
static inline void mat3_accumulate(struct mat3 *sum, const struct mat3 *m, float factor)
{
	sum->x = vec3_add_scaled(sum->x, m->x, factor);
	sum->y = vec3_add_scaled(sum->y, m->y, factor);
	sum->z = vec3_add_scaled(sum->z, m->z, factor);
}

static inline struct vec3 mat3_row(const struct mat3 *m, int row)
{
	return row == 0 ? m->x : row == 1 ? m->y : m->z;
}
