/* What the machine calls itself, for matching quirks. */
#pragma once

#define BOARD_NAMES_MAX 512

/*
 * Its names between spaces, the most specific first: the device tree's compatible strings, or else
 * "dmi:VENDOR:PRODUCT". "" if it has none.
 */
void board_read_names(char out[static BOARD_NAMES_MAX]);
