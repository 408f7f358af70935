/* Tells by its first bytes what a file or a partition holds. */
#pragma once

#include "base/macro.h"

#define CONTENT_HEAD_SIZE 2048

enum content_class {
	CONTENT_WRAPPER,  /* taken for an image, but written as it is it only ruins the partition */
	CONTENT_FIRMWARE, /* what reads the partition takes no other kind */
	CONTENT_FILE_SYSTEM, /* may give way to another, or to an encrypted or partitioned image */
};

struct content {
	enum content_class class;
	const char *name;   /* completes "it is ..." */
	const char *advice; /* for a wrapper */
	size_t offset, length;
	const char *mark;
};

/* `head` is filled up with zeros. NULL if it has no known mark. */
const struct content *content_identify(const uint8_t head[static CONTENT_HEAD_SIZE]);

/* How long the file must be at least, by its ELF or boot image header; else 0. */
uint64_t content_least_size(const uint8_t head[static CONTENT_HEAD_SIZE]);
