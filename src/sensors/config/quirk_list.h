/* What quirks.c, which reads the files, shares with quirk_match.c, which looks things up. */
#pragma once

#include "base/list.h"
#include "sensors/config/board.h"
#include "sensors/config/quirks.h"

struct quirk_setting {
	struct list link;
	const char *key; /* from the table of keys; NULL for a condition of a later version */
	char value[];
};

/* One section of a file. */
struct quirk {
	struct list link, settings;
	char title[]; /* "NAME (FILE)" */
};

struct quirks {
	struct list all;
	size_t count;
	char board[BOARD_NAMES_MAX];
};
