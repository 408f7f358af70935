/* Reads both copies of a disk's partition table without ever reading past the disk's end. */
#pragma once

#include "laf/phone/disks.h"

/*
 * Fills in the disk's size and what it knows of its table, and warns of damage. `array` has
 * GPT_ARRAY_MAX bytes and gets the entries. Only trouble with the phone is an error.
 */
int table_read(struct disk *disk, uint8_t *array);

/* Where a copy lies; the primary one includes the MBR. Empty if the disk has no place for it. */
struct extent table_extent(struct disk *disk, bool primary);
