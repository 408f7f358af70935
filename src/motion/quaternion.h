/* Hamilton quaternions. An orientation rotates the device's frame to East-North-Up. */
#pragma once

#include "motion/vector.h"

struct quat {
	float w, x, y, z;
};

#define QUAT_IDENTITY ((struct quat){ 1, 0, 0, 0 })

/* First b, then a. */
static inline struct quat quat_multiply(struct quat a, struct quat b)
{
	return (struct quat){
		a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z,
		a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
		a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
		a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w,
	};
}

static inline struct quat quat_inverse(struct quat q)
{
	return (struct quat){ q.w, -q.x, -q.y, -q.z };
}

static inline struct quat quat_normalize(struct quat q)
{
	float factor = 1 / sqrtf(q.w * q.w + q.x * q.x + q.y * q.y + q.z * q.z);

	return (struct quat){ q.w * factor, q.x * factor, q.y * factor, q.z * factor };
}

static inline struct vec3 quat_rotate(struct quat q, struct vec3 v)
{
	struct vec3 axis = vec3(q.x, q.y, q.z);
	struct vec3 side = vec3_scale(vec3_cross(axis, v), 2);

	return vec3_add(vec3_add_scaled(v, side, q.w), vec3_cross(axis, side));
}

static inline struct mat3 quat_to_matrix(struct quat q)
{
	float x = 2 * q.x, y = 2 * q.y, z = 2 * q.z;

	return (struct mat3){
		{ 1 - y * q.y - z * q.z, x * q.y - z * q.w, x * q.z + y * q.w },
		{ x * q.y + z * q.w, 1 - x * q.x - z * q.z, y * q.z - x * q.w },
		{ x * q.z - y * q.w, y * q.z + x * q.w, 1 - x * q.x - y * q.y },
	};
}

/* The rotation about a vector by its length in radians. */
static inline struct quat quat_from_rotation(struct vec3 rotation)
{
	float squared = vec3_length_squared(rotation);
	float cosine = 1 - squared * (1.f / 8 - squared * (1.f / 384));
	float factor = 0.5f - squared * (1.f / 48 - squared * (1.f / 3840));

	/* Below this, the series is as exact as a float. */
	if (squared > 0.1f) {
		float angle = sqrtf(squared);

		cosine = cosf(angle / 2);
		factor = sinf(angle / 2) / angle;
	}
	return (struct quat){ cosine, rotation.x * factor, rotation.y * factor,
			      rotation.z * factor };
}

/* Anticlockwise, seen from above. */
static inline struct quat quat_from_yaw(float radians)
{
	return quat_from_rotation(vec3(0, 0, radians));
}

/* As quat_multiply, for a first factor that only turns about the vertical. */
static inline struct quat quat_yaw(struct quat yaw, struct quat q)
{
	return (struct quat){ yaw.w * q.w - yaw.z * q.z, yaw.w * q.x - yaw.z * q.y,
			      yaw.w * q.y + yaw.z * q.x, yaw.w * q.z + yaw.z * q.w };
}

/* In radians: how far one orientation is from another. */
static inline float quat_angle(struct quat a, struct quat b)
{
	struct quat between = quat_multiply(a, quat_inverse(b));

	return 2 * atan2f(vec3_length(vec3(between.x, between.y, between.z)), fabsf(between.w));
}

/* The shortest rotation that makes a vector point up. */
static inline struct quat quat_from_up(struct vec3 up)
{
	up = vec3_normalize(up);
	if (up.z < -0.999999f)
		return (struct quat){ 0, 1, 0, 0 };
	return quat_normalize((struct quat){ 1 + up.z, up.y, -up.x, 0 });
}

/* The orientation at which `up` points up and `field` lies in the plane of north and up. */
static inline struct quat quat_from_up_and_field(struct vec3 up, struct vec3 field)
{
	struct quat level = quat_from_up(up);

	field = quat_rotate(level, field);
	return quat_multiply(quat_from_yaw(atan2f(field.x, field.y)), level);
}
