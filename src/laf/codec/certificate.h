/*
 * What the certificate of a signed Qualcomm image says in plain text: "01 ", 16 hex digits and
 * " SW_ID" give the anti-rollback level and the type of image, and "02 ... HW_ID" the chip.
 */
#pragma once

#include "base/macro.h"

#define CERTIFICATE_FIELD_SIZE 25

/* Starts zeroed. Of each field, the first in the image counts. */
struct certificate {
	bool has_level, has_hardware;
	uint32_t level, type;
	uint64_t hardware;
	uint8_t tail[CERTIFICATE_FIELD_SIZE - 1]; /* of the last piece, for a field across two */
};

/* Takes the next piece of an image. */
void certificate_scan(struct certificate *certificate, const uint8_t *data, size_t length);
