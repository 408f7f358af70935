/* Long messages: splitting a text into parts, and joining the parts that arrive. */
#pragma once

#include "modem/codec/sms/sms.h"

#define SMS_PARTS_MAX 255
#define SMS_JOINER_MESSAGES_MAX 64

/* References are reused, so parts whose time stamps lie further apart are of different messages. */
#define SMS_PARTS_SPAN_SECONDS 3600

/*
 * Both make the parts of a message, which the caller frees, as copies of `model`: set its type, its
 * address and a `concat.reference` that differs from the last one's. Text goes in the 7-bit
 * alphabet if it can, and no character is cut in two. They return the number of parts, -EILSEQ for
 * malformed UTF-8, -EMSGSIZE past SMS_PARTS_MAX, or -ENOMEM.
 */
int sms_split_text(const struct sms *model, const char *text, struct sms **parts);
int sms_split_data(const struct sms *model, const uint8_t *data, size_t length, struct sms **parts);

/* Valid during the callback. */
struct sms_joined {
	const struct sms *first; /* the lowest part that came, for its address and time */
	const char *text;	 /* as of sms_text, with "[...]" where parts are missing */
	unsigned int missing;
};

struct sms_joiner;

typedef void (*sms_joined_fn)(const struct sms_joined *message, void *context);

/* NULL: no memory. Flush it before freeing it, or the unfinished messages are dropped. */
struct sms_joiner *sms_joiner_new(sms_joined_fn joined, void *context);
void sms_joiner_free(struct sms_joiner *joiner);

/*
 * Takes parts in any order, and passes over repeats. It calls back when a message is whole, and
 * with what there is of one whose reference is reused, or that is the oldest of more than
 * SMS_JOINER_MESSAGES_MAX. 0 or -ENOMEM.
 */
int sms_joiner_add(struct sms_joiner *joiner, const struct sms *part);

/* Calls back with what there is of every unfinished message. 0 or -ENOMEM. */
int sms_joiner_flush(struct sms_joiner *joiner);

/* They have the same sender, reference and number of parts, and are close enough in time. */
bool sms_may_belong_together(const struct sms *a, const struct sms *b);

/*
 * Sorts parts that are all at hand into messages: `groups[i]` becomes the lowest index of a part of
 * the same message. Where a part would fit several, it goes to the nearest in time. 0 or -ENOMEM.
 */
int sms_group(const struct sms *parts, size_t count, size_t *groups);
