#include "sim/modem/faults.h"

#include <string.h>

const char *const fault_names[FAULTS] = {
	[FAULT_NOISE] = "noise", [FAULT_SPLIT] = "split",     [FAULT_INTERLEAVE] = "interleave",
	[FAULT_LATE] = "late",	 [FAULT_MISSING] = "missing", [FAULT_IGNORED] = "ignored",
};

unsigned int faults_draw(struct sim_modem_faults *faults, const char *request)
{
	unsigned int drawn = 0;

	faults->requests++;
	for (enum sim_fault fault = 0; fault < FAULTS && drawn < FAULT_BIT(FAULT_LATE); fault++) {
		bool aimed =
			faults->kinds[fault].armed && strstr(request, faults->kinds[fault].match);

		if (random_unit(&faults->random) * 100 >= faults->kinds[fault].percent && !aimed)
			continue;
		faults->kinds[fault].armed &= !aimed;
		faults->kinds[fault].count++;
		drawn |= FAULT_BIT(fault);
	}
	return drawn;
}

size_t faults_make_noise(struct sim_modem_faults *faults, uint8_t noise[static NOISE_MAX])
{
	static const char pool[] = "\0\x02\x11\x13\x7F\x80\x9C\xA5\xC3\xE0\xF8\xFE\xFF~x{`|w&";
	size_t length = 1 + random_below(&faults->random, NOISE_MAX);

	for (size_t i = 0; i < length; i++)
		noise[i] = (uint8_t)pool[random_below(&faults->random, sizeof(pool) - 1)];
	return length;
}
