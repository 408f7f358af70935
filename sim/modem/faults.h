/* Which requests go wrong: a seeded share of them, or the next one that matches. */
#pragma once

#include "base/macro.h"
#include "sim/random.h"

#define NOISE_MAX 24

enum sim_fault {
	FAULT_NOISE,	  /* rubbish before the reply */
	FAULT_SPLIT,	  /* the reply trickles out */
	FAULT_INTERLEAVE, /* an event cuts in */
	FAULT_LATE,
	FAULT_MISSING, /* carried out, but not answered */
	FAULT_IGNORED, /* neither */
	FAULTS
};

#define FAULT_BIT(fault) (1u << (fault))

struct sim_modem_faults {
	struct random random;
	struct {
		double percent;
		bool armed;
		char match[64];
		unsigned int count;
	} kinds[FAULTS];
	unsigned int requests;
};

extern const char *const fault_names[FAULTS];

/* The faults that strike a request, as bits. Of late, missing and ignored, at most one does. */
unsigned int faults_draw(struct sim_modem_faults *faults, const char *request);

/* Bytes that start no line and no frame. Returns how many. */
size_t faults_make_noise(struct sim_modem_faults *faults, uint8_t noise[static NOISE_MAX]);
