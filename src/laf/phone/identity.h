/* Which phone this is, so that a backup is neither continued from another nor written to one. */
#pragma once

#include "laf/codec/properties.h"
#include "laf/phone/session.h"

#define IDENTITY_TEXT_MAX 64

/* What the phone does not tell is empty. */
struct identity {
	char model[IDENTITY_TEXT_MAX], serial[IDENTITY_TEXT_MAX], imei[IDENTITY_TEXT_MAX];
	char firmware[LAF_PROPERTY_TEXT_MAX];
	uint32_t battery_percent;
};

enum likeness {
	LIKENESS_SAME,
	LIKENESS_RENAMED, /* the same unit under another model name, after a variant's firmware */
	LIKENESS_UNKNOWN, /* no number is known of both */
	LIKENESS_OTHER_UNIT,
	LIKENESS_OTHER_MODEL,
};

/* INFO GPRO. Fields that a short reply leaves out are zero. Does not log. */
int properties_fetch(struct laf_session *session, uint8_t block[static LAF_PROPERTIES_SIZE]);

/* A phone that refuses the question has an empty identity. Logs the cause of a failure. */
int identity_fetch(struct laf_session *session, struct identity *identity);

/* "LG-H815", "LGH815" and "h815" are one model. An empty name differs from none. */
bool models_differ(const char *a, const char *b);

enum likeness identity_compare(const struct identity *a, const struct identity *b);

/* "LG-D855 (serial number X)". Returns `out`. */
#define IDENTITY_DESCRIPTION_MAX (3 * IDENTITY_TEXT_MAX + 32)
char *identity_describe(const struct identity *identity, char out[static IDENTITY_DESCRIPTION_MAX]);
