#include "laf/phone/identity.h"

#include <ctype.h>
#include <errno.h>

#include "base/bytes.h"
#include "base/log.h"
#include "base/text.h"

int properties_fetch(struct laf_session *session, uint8_t block[static LAF_PROPERTIES_SIZE])
{
	struct laf_frame request = {
		LAF_TAG("INFO"), { LAF_TAG("GPRO") }, LAF_PROPERTIES_SIZE, block
	};
	struct laf_frame reply;

	memset(block, 0, LAF_PROPERTIES_SIZE);
	put_le32(block, LAF_PROPERTIES_SIZE);

	int error = laf_request_retrying(session, &request, &reply);

	if (!error)
		memcpy(block, reply.body, MIN(reply.length, LAF_PROPERTIES_SIZE));
	return error;
}

/* A phone that has lost a number shows zeros or a default, as every such phone does. */
static void read_number(const uint8_t *block, const char *name, char out[static IDENTITY_TEXT_MAX])
{
	laf_property_text(block, name, out, IDENTITY_TEXT_MAX);
	if (!out[strspn(out, "0 ?")] || !strcasecmp(out, "unknown") || !strcasecmp(out, "null") ||
	    !strcasecmp(out, "0123456789ABCDEF"))
		*out = '\0';
}

int identity_fetch(struct laf_session *session, struct identity *identity)
{
	uint8_t block[LAF_PROPERTIES_SIZE];
	int error = properties_fetch(session, block);

	if (error && error != -EREMOTEIO)
		return log_fail(error, "cannot identify the phone: %s",
				laf_explain(session, error));
	laf_property_text(block, "model", identity->model, sizeof(identity->model));
	laf_property_text(block, "device_sw_version", identity->firmware,
			  sizeof(identity->firmware));
	read_number(block, "serial", identity->serial);
	read_number(block, "imei", identity->imei);
	identity->battery_percent = laf_property_number(block, "battery");
	return 0;
}

static bool conflict(const char *a, const char *b)
{
	return *a && *b && strcmp(a, b) != 0;
}

static const char *bare_model(const char *model, char out[static IDENTITY_TEXT_MAX])
{
	size_t length = 0;

	for (; *model && length < IDENTITY_TEXT_MAX - 1; model++)
		if (isalnum((unsigned char)*model))
			out[length++] = (char)toupper((unsigned char)*model);
	out[length] = '\0';

	const char *rest = text_after(out, "LG") ?: out;

	return text_after(rest, "LM") ?: rest;
}

bool models_differ(const char *a, const char *b)
{
	char bare_a[IDENTITY_TEXT_MAX], bare_b[IDENTITY_TEXT_MAX];

	return conflict(bare_model(a, bare_a), bare_model(b, bare_b));
}

enum likeness identity_compare(const struct identity *a, const struct identity *b)
{
	bool other = conflict(a->serial, b->serial) || conflict(a->imei, b->imei);
	bool same = !other && ((*a->serial && *b->serial) || (*a->imei && *b->imei));

	if (models_differ(a->model, b->model))
		return same ? LIKENESS_RENAMED : LIKENESS_OTHER_MODEL;
	if (other)
		return LIKENESS_OTHER_UNIT;
	return same ? LIKENESS_SAME : LIKENESS_UNKNOWN;
}

char *identity_describe(const struct identity *identity, char out[static IDENTITY_DESCRIPTION_MAX])
{
	size_t imei_length = strlen(identity->imei);

	/* Messages get pasted into bug reports, so they show only the end of the IMEI. */
	text_format(out, IDENTITY_DESCRIPTION_MAX, "%s (serial number %s%s%s)",
		    *identity->model ? identity->model : "an unknown model",
		    *identity->serial ? identity->serial : "unknown",
		    imei_length ? ", IMEI ending " : "",
		    identity->imei + imei_length - MIN(imei_length, 4));
	return out;
}
