/* Cell broadcast and public warnings (3GPP TS 23.041, section 9.4). */
#pragma once

#include "modem/codec/alphabet.h"

#define CBS_PAGE_SIZE 88
#define CBS_CONTENT_SIZE 82
#define CBS_PAGES_MAX 15
#define CBS_PRIMARY_MAX 56
#define CBS_MESSAGE_MAX (7 + CBS_PAGES_MAX * (CBS_CONTENT_SIZE + 1))
#define CBS_TEXT_SIZE ALPHABET_TEXT_SIZE(CBS_CONTENT_SIZE * 8 / 7)

/*
 * A page in the GSM form, or the primary notice of an earthquake or tsunami, which has no text.
 * `bytes` is what clients expect: a page is padded to its 88 bytes, and a notice is as it came.
 */
struct cbs_page {
	uint16_t serial, id;
	bool primary;
	uint8_t coding, page, pages; /* 1 of 1 for a notice */
	size_t received;	     /* of `bytes`, before the padding */
	size_t length;
	uint8_t bytes[CBS_PAGE_SIZE];
};

/*
 * Reads a GSM page of any length, a primary notice or a whole UMTS message. A notice is told by its
 * form, unless the modem has said that it is `primary`. Returns the number of pages, or -EBADMSG
 * with a few words in `cause`.
 */
int cbs_decode(const uint8_t *bytes, size_t length, bool primary,
	       struct cbs_page pages[static CBS_PAGES_MAX], const char **cause);

/* Compressed text counts as data. */
enum sms_encoding cbs_encoding(const struct cbs_page *page);

/* UTF-8 without the padding, or upper-case hex for data. Returns its length. */
size_t cbs_text(const struct cbs_page *page, char out[static CBS_TEXT_SIZE]);

/* Two letters of ISO 639, or "". Returns `out`. */
char *cbs_language(const struct cbs_page *page, char out[static 3]);

/* What kind of public warning it is, such as "earthquake" or "extreme"; NULL if it is none. */
const char *cbs_warning(const struct cbs_page *page);

/* 0 a cell, shown at once; 1 the network; 2 an area; 3 a cell. */
static inline int cbs_scope(const struct cbs_page *page)
{
	return page->serial >> 14;
}

static inline int cbs_code(const struct cbs_page *page)
{
	return page->serial >> 4 & 0x3FF;
}

static inline int cbs_update(const struct cbs_page *page)
{
	return page->serial & 0xF;
}
