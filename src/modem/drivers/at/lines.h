/* Cuts what a modem sends into lines, and takes the noise out. */
#pragma once

#include "base/macro.h"

#define AT_LINE_MAX 4096

/* Zero it to start. */
struct at_lines {
	size_t length;
	bool in_quotes, overlong, after_noise;
	bool noise; /* bytes were dropped; the caller clears this */
	bool cut;   /* the line is only what came behind some noise */
	char text[AT_LINE_MAX];
};

/* Takes one byte. Returns the line that it ends, valid until the next call, or NULL. */
const char *at_lines_push(struct at_lines *lines, uint8_t byte);

/* A line break inside a string has been taken as text, and the string is still open. */
bool at_lines_held(const struct at_lines *lines);

/* Ends the line that is under way, and returns it or NULL. */
const char *at_lines_flush(struct at_lines *lines);
