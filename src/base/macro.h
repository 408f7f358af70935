/* The few macros that every file wants. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))

/* These evaluate their arguments twice, so that they also serve in constant expressions. */
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define CLAMP(value, low, high) MIN(MAX(value, low), high)

#define container_of(pointer, type, member) \
	((type *)(void *)((char *)(pointer)-offsetof(type, member)))

/* Symbols are hidden unless they carry this. */
#define EXPORT __attribute__((visibility("default")))

/* For a symbol of a subsystem that the build may leave out: its address is then NULL. */
#define OPTIONAL __attribute__((weak))

#define PRINTF(format_index, first_index) __attribute__((format(printf, format_index, first_index)))
