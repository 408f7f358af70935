/* What is measured of the serving cell, beyond what network.h has, and of its one neighbour. */
#pragma once

enum {
	CELL_CHANNEL = 62,
	CELL_CODE = 41,
	CELL_QUALITY_DB = -11,
	CELL_TIMING_ADVANCE = 5,

	NEIGHBOUR_CODE = 17,
	NEIGHBOUR_QUALITY_DB = -16,
	NEIGHBOUR_WEAKER_DB = 9,
};
