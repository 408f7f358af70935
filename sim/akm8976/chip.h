/* A simulated AKM8976A in a phone: registers, EEPROM, and samples from the phone's pose. */
#pragma once

#include "motion/vector.h"
#include "sensors/drivers/akm8976/kernel.h"
#include "sim/random.h"

#define CHIP_SCRIPT_MAX 16

struct sim_akm_chip {
	uint8_t registers[256], eeprom[256];
	enum akm_mode mode;
	uint16_t steps;

	/* Degrees: clockwise from north, then the top raised, then the right side lowered. */
	float heading, elevation, bank;
	bool tumbling; /* each measurement finds the phone turned further */
	int celsius;
	bool slider_closed;
	struct vec3 magnets[2]; /* µT in the chip's axes, by `slider_closed` */
	float noise;		/* in counts */
	struct random random;

	/* Frames that are given out before any that is computed. */
	struct akm_frame script[CHIP_SCRIPT_MAX];
	size_t script_length;
};

void sim_akm_chip_init(struct sim_akm_chip *chip);
void sim_akm_chip_reset(struct sim_akm_chip *chip);
uint8_t sim_akm_chip_read(const struct sim_akm_chip *chip, uint8_t address);
void sim_akm_chip_measure(struct sim_akm_chip *chip, struct akm_frame *frame);
