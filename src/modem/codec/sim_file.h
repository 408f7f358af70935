/*
 * What a card says about one of its files. A USIM answers with a template (ETSI TS 102 221,
 * 11.1.1.3), and a 2G card with a header of fixed places (3GPP TS 51.011, 9.2.1).
 */
#pragma once

#include "base/macro.h"

#define SIM_HEADER_SIZE 15

enum sim_structure {
	SIM_TRANSPARENT,
	SIM_RECORDS,
	SIM_CYCLIC,
	SIM_DIRECTORY,
};

struct sim_file {
	uint16_t id, size;
	enum sim_structure structure;
	uint8_t record_length;
	bool deactivated;
};

/* The whole length that a template claims, which may be more than came. 0 for anything else. */
size_t sim_template_length(const uint8_t *bytes, size_t length);

/*
 * Returns NULL, or what is wrong, as in "has no size". A template may be cut short or padded, as
 * long as it describes the file. `file->id` stays as it is if the template names none.
 */
const char *sim_template_read(const uint8_t *bytes, size_t length, struct sim_file *file);

void sim_header_write(const struct sim_file *file, uint8_t header[static SIM_HEADER_SIZE]);
