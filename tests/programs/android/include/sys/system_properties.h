/* Android's properties for a build on Linux: read from the environment, and set by printing. */
#pragma once

#include <stdio.h>
#include <stdlib.h>

#define PROP_VALUE_MAX 92

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): Android's names */
static inline int __system_property_get(const char *name, char *value)
{
	return snprintf(value, PROP_VALUE_MAX, "%s", getenv(name) ? getenv(name) : "");
}

static inline int __system_property_set(const char *name, const char *value)
{
	return fprintf(stderr, "setprop %s=%s\n", name, value) < 0;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
