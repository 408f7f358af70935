/* Writes to a device's attributes that are undone when we are through with it. */
#pragma once

#include "base/macro.h"

struct change;
struct journal;

/* Ready for use once `directory` is set. */
struct changes {
	int directory;
	const char *state_directory; /* for their journal, or NULL */
	struct change *newest;
	struct journal *journal;
};

/* Each takes the file's name as a format, and remembers what it held before the first write. */
int changes_write(struct changes *changes, const char *text, const char *format, ...) PRINTF(3, 4);
int changes_write_number(struct changes *changes, double value, const char *format, ...)
	PRINTF(3, 4);

/* Takes over what a killed service left, for changes_undo. False if it left nothing. */
bool changes_inherit(struct changes *changes);

/* Drops them, and leaves the device as it is. */
void changes_forget(struct changes *changes);

/* Puts back what was there, last change first. */
void changes_undo(struct changes *changes);
