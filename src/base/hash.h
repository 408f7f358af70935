#pragma once

#include "base/macro.h"

/* 32-bit FNV-1a. Sensors' handles and stored calibrations depend on it, so it cannot change. */
static inline uint32_t hash_text(const char *text, size_t length)
{
	uint32_t hash = 2166136261u;

	for (size_t i = 0; i < length; i++)
		hash = (hash ^ (uint8_t)text[i]) * 16777619u;
	return hash;
}
