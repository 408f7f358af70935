/* Progress, rate and time left on standard error: a live line on a terminal, else one in 5 s. */
#pragma once

#include "base/macro.h"

#define SIZE_TEXT_MAX 16

struct laf_progress {
	const char *verb, *subject;
	uint64_t total, done, skipped;
	int64_t start_ns, next_ns;
	bool live;
};

struct laf_progress progress_start(const char *verb, uint64_t total);

/* Takes NULL for work that shows none. */
void progress_add(struct laf_progress *progress, uint64_t bytes);

/* Counts bytes as done that took no time, and so say nothing about the rate. */
void progress_skip(struct laf_progress *progress, uint64_t bytes);

/* Removes the live line. */
void progress_stop(struct laf_progress *progress);

/* "1.5 GiB". Returns `out`. */
char *size_text(uint64_t bytes, char out[static SIZE_TEXT_MAX]);
