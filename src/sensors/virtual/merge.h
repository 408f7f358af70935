/*
 * Puts the samples of the three inputs into the order of their timestamps. FIFOs deliver one
 * sensor's whole batch before the next one's, and the filter cannot go back in time.
 */
#pragma once

#include "motion/vector.h"

/* Among samples of the same time, this is the order. */
enum input_kind {
	INPUT_GYROSCOPE,
	INPUT_ACCELEROMETER,
	INPUT_MAGNETOMETER,
	INPUT_KINDS,
};

#define MERGE_CAPACITY 4096

struct sample {
	int64_t time_ns;
	struct vec3 value;
	enum input_kind kind;
};

/* Zeroed, it is empty and waits for nothing. */
struct merge {
	struct merge_lane {
		size_t first, count;
		bool awaited; /* the others wait for what it may still deliver */
		bool heard;
		int64_t last_ns, interval_ns;
	} lanes[INPUT_KINDS];
	struct sample samples[INPUT_KINDS][MERGE_CAPACITY];
};

/* Forgets an input's samples, as it starts or stops. */
void merge_reset(struct merge *merge, enum input_kind kind, bool running);

/* A full lane drops the sample. It has room as long as the caller takes all that merge_pop gives.
 */
void merge_push(struct merge *merge, const struct sample *sample);

/* The oldest sample, unless an older one may yet come and `force` is false. */
bool merge_pop(struct merge *merge, bool force, struct sample *sample);

/* Whether another input's sample of the same time is queued behind this one. */
bool merge_has_twin(const struct merge *merge, const struct sample *sample);

bool merge_waiting(const struct merge *merge);

/* Stops waiting for the inputs that have nothing queued, until they deliver again. */
void merge_give_up(struct merge *merge);
