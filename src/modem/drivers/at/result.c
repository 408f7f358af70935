#include "modem/drivers/at/result.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "modem/drivers/at/fields.h"

struct known_error {
	int code;
	const char *name;
	enum modem_error error; /* MODEM_ERROR_FAILED if left out */
};

/* 3GPP TS 27.007, 9.2. Later rows for a code are other spellings. */
static const struct known_error equipment_errors[] = {
	{ 0, "phone failure" },
	{ 1, "no connection to phone" },
	{ 2, "phone adaptor link reserved" },
	{ 3, "operation not allowed" },
	{ 4, "operation not supported", MODEM_ERROR_UNSUPPORTED },
	{ 5, "PH-SIM PIN required" },
	{ 6, "PH-FSIM PIN required" },
	{ 7, "PH-FSIM PUK required" },
	{ 10, "SIM not inserted", MODEM_ERROR_NO_SIM },
	{ 11, "SIM PIN required", MODEM_ERROR_NEEDS_PIN },
	{ 12, "SIM PUK required", MODEM_ERROR_NEEDS_PUK },
	{ 13, "SIM failure" },
	{ 14, "SIM busy", MODEM_ERROR_BUSY },
	{ 15, "SIM wrong" },
	{ 16, "incorrect password", MODEM_ERROR_WRONG_PASSWORD },
	{ 17, "SIM PIN2 required", MODEM_ERROR_NEEDS_PIN2 },
	{ 18, "SIM PUK2 required", MODEM_ERROR_NEEDS_PUK2 },
	{ 20, "memory full" },
	{ 21, "invalid index", MODEM_ERROR_NOT_FOUND },
	{ 22, "not found", MODEM_ERROR_NOT_FOUND },
	{ 23, "memory failure" },
	{ 24, "text string too long" },
	{ 25, "invalid characters in text string" },
	{ 26, "dial string too long" },
	{ 27, "invalid characters in dial string" },
	{ 30, "no network service", MODEM_ERROR_NO_NETWORK },
	{ 31, "network timeout" },
	{ 32, "network not allowed - emergency calls only", MODEM_ERROR_DENIED },
	{ 40, "network personalization PIN required" },
	{ 40, "network personalisation PIN required" },
	{ 41, "network personalization PUK required" },
	{ 42, "network subset personalization PIN required" },
	{ 43, "network subset personalization PUK required" },
	{ 44, "service provider personalization PIN required" },
	{ 45, "service provider personalization PUK required" },
	{ 46, "corporate personalization PIN required" },
	{ 47, "corporate personalization PUK required" },
	{ 50, "incorrect parameters" },
	{ 100, "unknown" },
	{ 100, "unknown error" },
	{ 103, "illegal MS", MODEM_ERROR_DENIED },
	{ 106, "illegal ME", MODEM_ERROR_DENIED },
	{ 107, "GPRS services not allowed", MODEM_ERROR_DENIED },
	{ 111, "PLMN not allowed", MODEM_ERROR_DENIED },
	{ 112, "location area not allowed", MODEM_ERROR_DENIED },
	{ 113, "roaming not allowed in this location area", MODEM_ERROR_DENIED },
	{ 126, "insufficient resources" },
	{ 127, "missing or unknown APN" },
	{ 128, "unknown PDP address or PDP type" },
	{ 129, "user authentication failed" },
	{ 132, "service option not supported" },
	{ 133, "requested service option not subscribed" },
	{ 134, "service option temporarily out of order" },
	{ 148, "unspecified GPRS error" },
	{ 149, "PDP authentication failure" },
	{ 150, "invalid mobile class" },
};

/* 3GPP TS 27.005, 3.2.5; below 128 they are the network's, of TS 24.011. */
static const struct known_error message_errors[] = {
	{ 1, "unassigned number" },
	{ 8, "operator determined barring" },
	{ 10, "call barred" },
	{ 17, "network failure", MODEM_ERROR_TRY_AGAIN },
	{ 21, "short message transfer rejected" },
	{ 27, "destination out of service" },
	{ 28, "unidentified subscriber" },
	{ 29, "facility rejected" },
	{ 30, "unknown subscriber" },
	{ 38, "network out of order" },
	{ 41, "temporary failure", MODEM_ERROR_TRY_AGAIN },
	{ 42, "congestion", MODEM_ERROR_TRY_AGAIN },
	{ 47, "resources unavailable", MODEM_ERROR_TRY_AGAIN },
	{ 50, "requested facility not subscribed" },
	{ 69, "requested facility not implemented" },
	{ 96, "invalid mandatory information" },
	{ 111, "protocol error" },
	{ 192, "SC busy", MODEM_ERROR_TRY_AGAIN },
	{ 300, "ME failure" },
	{ 301, "SMS service of ME reserved" },
	{ 302, "operation not allowed" },
	{ 303, "operation not supported", MODEM_ERROR_UNSUPPORTED },
	{ 304, "invalid PDU mode parameter" },
	{ 305, "invalid text mode parameter" },
	{ 310, "SIM not inserted", MODEM_ERROR_NO_SIM },
	{ 311, "SIM PIN required", MODEM_ERROR_NEEDS_PIN },
	{ 312, "PH-SIM PIN required" },
	{ 313, "SIM failure" },
	{ 314, "SIM busy", MODEM_ERROR_BUSY },
	{ 315, "SIM wrong" },
	{ 316, "SIM PUK required", MODEM_ERROR_NEEDS_PUK },
	{ 317, "SIM PIN2 required", MODEM_ERROR_NEEDS_PIN2 },
	{ 318, "SIM PUK2 required", MODEM_ERROR_NEEDS_PUK2 },
	{ 320, "memory failure" },
	{ 321, "invalid memory index", MODEM_ERROR_NOT_FOUND },
	{ 322, "memory full" },
	{ 330, "SMSC address unknown" },
	{ 331, "no network service", MODEM_ERROR_NO_NETWORK },
	{ 332, "network timeout" }, /* it may have left, so it is not to be tried again */
	{ 340, "no +CNMA acknowledgement expected" },
	{ 500, "unknown error" },
	{ 500, "unknown" },
};

static const struct at_result words[] = {
	{ AT_RESULT_OK, MODEM_UNKNOWN, MODEM_OK, "OK" },
	{ AT_RESULT_ERROR, MODEM_UNKNOWN, MODEM_ERROR_FAILED, "ERROR" },
	{ AT_RESULT_ERROR, MODEM_UNKNOWN, MODEM_ERROR_CANCELLED, "ABORTED" },
	{ AT_RESULT_ERROR, MODEM_UNKNOWN, MODEM_ERROR_UNSUPPORTED, "COMMAND NOT SUPPORT" },
	{ AT_RESULT_ERROR, MODEM_UNKNOWN, MODEM_ERROR_FAILED, "TOO MANY PARAMETERS" },
	{ AT_RESULT_CALL, MODEM_UNKNOWN, MODEM_OK, "CONNECT" },
	{ AT_RESULT_CALL, MODEM_UNKNOWN, MODEM_ERROR_FAILED, "NO CARRIER" },
	{ AT_RESULT_CALL, MODEM_CAUSE_BUSY, MODEM_ERROR_FAILED, "BUSY" },
	{ AT_RESULT_CALL, MODEM_CAUSE_NO_ANSWER, MODEM_ERROR_FAILED, "NO ANSWER" },
	{ AT_RESULT_CALL, MODEM_UNKNOWN, MODEM_ERROR_NO_NETWORK, "NO DIALTONE" },
	{ AT_RESULT_CALL, MODEM_UNKNOWN, MODEM_ERROR_NO_NETWORK, "NO DIAL TONE" },
};

/* Vendors differ in case and punctuation, and some write "(U)SIM". */
static bool same_words(const char *text, const char *name)
{
	if (strncasecmp(text, "(U)", 3) == 0)
		text += 3;
	for (;; text++, name++) {
		while (*text && !isalnum((uint8_t)*text))
			text++;
		while (*name && !isalnum((uint8_t)*name))
			name++;
		if (tolower((uint8_t)*text) != tolower((uint8_t)*name))
			return false;
		if (!*text)
			return true;
	}
}

static void look_up(const char *text, const struct known_error *errors, size_t count,
		    struct at_result *result)
{
	result->code = at_int((struct at_field){ text, strlen(text) });
	result->error = MODEM_ERROR_FAILED;
	for (const struct known_error *known = errors; known < errors + count; known++) {
		if (known->code != result->code && !same_words(text, known->name))
			continue;
		result->code = known->code;
		result->name = known->name;
		if (known->error)
			result->error = known->error;
		return;
	}
}

bool at_result_parse(const char *line, struct at_result *result)
{
	const char *text;

	if ((text = at_values(line, "+CME ERROR"))) {
		*result = (struct at_result){ AT_RESULT_CME };
		look_up(text, equipment_errors, ARRAY_SIZE(equipment_errors), result);
		return true;
	}
	if ((text = at_values(line, "+CMS ERROR"))) {
		*result = (struct at_result){ AT_RESULT_CMS };
		look_up(text, message_errors, ARRAY_SIZE(message_errors), result);
		return true;
	}
	if ((text = text_after(line, "CONNECT ")) && isdigit((uint8_t)*text))
		line = "CONNECT"; /* and a speed */
	for (size_t i = 0; i < ARRAY_SIZE(words); i++) {
		if (strcmp(line, words[i].name) == 0) {
			*result = words[i];
			return true;
		}
	}
	return false;
}
