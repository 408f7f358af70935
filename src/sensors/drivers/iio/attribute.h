/* The sysfs files of a device, below its open directory. Errors are negative errno values. */
#pragma once

#include <stdarg.h>
#include <stdio.h>

#include "base/macro.h"

#define ATTRIBUTE_NAME_MAX 128
#define ATTRIBUTE_NUMBER_MAX 32

/* Declares `name`, from the format and the arguments of the function that uses this. */
#define ATTRIBUTE_FORMAT_NAME(name, format)               \
	char name[ATTRIBUTE_NAME_MAX];                    \
	va_list arguments;                                \
	va_start(arguments, format);                      \
	vsnprintf(name, sizeof(name), format, arguments); \
	va_end(arguments)

/* Each takes the file's name as a format. */
bool attribute_exists(int directory, const char *format, ...) PRINTF(2, 3);
int attribute_read(int directory, char *out, size_t size, const char *format, ...) PRINTF(4, 5);
int attribute_read_number(int directory, double *value, const char *format, ...) PRINTF(3, 4);

/* As the kernel takes it. Returns `out`. */
char *attribute_format_number(double value, char out[static ATTRIBUTE_NUMBER_MAX]);

/*
 * Names the file that holds a channel's attribute: its own, else the one that it shares with its
 * type, else the device's. For "accel_x" and "scale": in_accel_x_scale, in_accel_scale, scale.
 */
bool attribute_find(int directory, const char *channel, const char *attribute,
		    char name[static ATTRIBUTE_NAME_MAX]);

/* The number in that file, or `fallback`. */
double attribute_of_channel(int directory, const char *channel, const char *attribute,
			    double fallback);

/* Numbers between spaces, commas or brackets, up to the first word that is none. */
size_t attribute_parse_numbers(const char *text, double *numbers, size_t capacity);
