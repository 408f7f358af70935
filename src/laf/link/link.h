/* The byte stream to a phone. Deadlines are on clock_now_ns; errors are negative errno values. */
#pragma once

#include <sys/types.h>

#include "base/macro.h"

/* A multiple of every USB packet size, and what the oldest phones take in one transfer. */
#define LINK_BUFFER_SIZE 16384

struct laf_link;

struct link_operations {
	/*
	 * Fills the start of link->buffer and returns the count, which may be 0. No more than
	 * `expected` bytes are sure to come, so it must not wait for more.
	 */
	ssize_t (*receive)(struct laf_link *link, size_t expected, int timeout_ms);
	/* Returns the count sent, which may be 0. */
	ssize_t (*send)(struct laf_link *link, const uint8_t *bytes, size_t length, int timeout_ms);
	void (*close)(struct laf_link *link);
};

struct laf_link {
	const struct link_operations *operations;
	size_t start, end; /* of the bytes not yet read */
	uint8_t buffer[LINK_BUFFER_SIZE];
};

/* A serial port or pseudo-terminal. Logs the cause of a failure. */
int laf_link_open_serial(const char *path, struct laf_link **link);

/* The phone with this USB serial number or, given NULL, the only one. Logs a failure. */
int laf_link_open_usb(const char *serial, struct laf_link **link);

/* Both move every byte or fail: -ETIMEDOUT, or -ENODEV when the phone is gone. */
int laf_link_read(struct laf_link *link, void *out, size_t length, int64_t deadline_ns);
int laf_link_write(struct laf_link *link, const void *bytes, size_t length, int64_t deadline_ns);

/* Throws away what arrives until the phone falls silent for a moment, or the deadline passes. */
void laf_link_drain(struct laf_link *link, int64_t deadline_ns);

void laf_link_close(struct laf_link *link);
