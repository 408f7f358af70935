/* LAF frames: a header of 32 bytes and a body. */
#pragma once

#include "base/macro.h"

#define LAF_HEADER_SIZE 32
#define LAF_READ_MAX (8u << 20)		/* a phone hangs on a longer READ */
#define LAF_BODY_MAX (LAF_READ_MAX + 1) /* the longest output of an EXEC */
#define LAF_EXEC_MAX 255		/* with the NUL */
#define LAF_PATH_MAX 256		/* with the NUL */
#define LAF_WRITE_BEGIN 0x20 /* in arg3 of a first WRTE; Android 6 stores nothing without it */
#define LAF_OPEN_SIZE 276    /* a padded path, then the mode */
#define LAF_OPEN_MAX 277     /* lglaf's fork sends one more zero for sde */

#define LAF_VERSION(number) (0x01000000u | (number))

/* What a successful EXEC reply holds when the command was not run. */
#define LAF_REFUSAL "Hello, I am LAF. Nice to meet you."

/* Commands and subcommands are four letters, read as a little-endian word. */
#define LAF_TAG(text)                                                       \
	((uint32_t)(uint8_t)(text)[0] | (uint32_t)(uint8_t)(text)[1] << 8 | \
	 (uint32_t)(uint8_t)(text)[2] << 16 | (uint32_t)(uint8_t)(text)[3] << 24)

#define LAF_FAIL_INVALID_PARAMETER 0x80000001u
#define LAF_FAIL_CRC 0x80000016u
#define LAF_FAIL_WRITE_PROTECTED 0x80000118u
#define LAF_FAIL_ACCESS_DENIED 0x8000010Au

struct laf_frame {
	uint32_t command;
	uint32_t args[4];
	uint32_t length;
	const void *body;
	uint32_t crc; /* as it was received */
};

/* Writes the header for the frame and its body, with a fresh CRC. */
void laf_header_pack(const struct laf_frame *frame, uint8_t header[static LAF_HEADER_SIZE]);

/* Fills in all but the body. False if the last word is not the inverse of the first. */
bool laf_header_parse(const uint8_t header[static LAF_HEADER_SIZE], struct laf_frame *frame);

/* The CRC that the frame should carry. */
uint16_t laf_frame_crc(const struct laf_frame *frame);

/* Exactly one frame with a right CRC, or -EBADMSG and a cause. The body stays in `bytes`. */
int laf_frame_parse(const uint8_t *bytes, size_t length, struct laf_frame *frame,
		    const char **cause);

/* The four letters, or the word in hex if they are not printable. Returns `out`. */
#define LAF_TAG_TEXT_MAX 11
char *laf_tag_text(uint32_t tag, char out[static LAF_TAG_TEXT_MAX]);

/* Whether an EXEC reply says that the firmware does not run the command. */
bool laf_is_refusal(const struct laf_frame *reply);
