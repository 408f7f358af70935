#include "modem/modem.h"

static const char *const texts[] = {
	[MODEM_OK] = "done",
	[MODEM_ERROR_UNAVAILABLE] = "the modem is not available",
	[MODEM_ERROR_FAILED] = "the modem refused",
	[MODEM_ERROR_INVALID] = "bad input",
	[MODEM_ERROR_UNSUPPORTED] = "not supported",
	[MODEM_ERROR_TIMEOUT] = "the modem did not answer in time",
	[MODEM_ERROR_CANCELLED] = "cancelled",
	[MODEM_ERROR_BUSY] = "busy",
	[MODEM_ERROR_BAD_REPLY] = "the modem's reply makes no sense",
	[MODEM_ERROR_RADIO_OFF] = "the radio is off",
	[MODEM_ERROR_NO_NETWORK] = "no network",
	[MODEM_ERROR_DENIED] = "the network denies service",
	[MODEM_ERROR_NO_SIM] = "no SIM",
	[MODEM_ERROR_WRONG_PASSWORD] = "wrong password",
	[MODEM_ERROR_NEEDS_PIN] = "the SIM needs its PIN",
	[MODEM_ERROR_NEEDS_PUK] = "the SIM needs its PUK",
	[MODEM_ERROR_NEEDS_PIN2] = "the SIM needs its PIN2",
	[MODEM_ERROR_NEEDS_PUK2] = "the SIM needs its PUK2",
	[MODEM_ERROR_FIXED_DIALLING] = "fixed dialling forbids the number",
	[MODEM_ERROR_NOT_FOUND] = "not found",
	[MODEM_ERROR_NO_CHANNEL] = "the SIM has no free channel",
	[MODEM_ERROR_TRY_AGAIN] = "the network cannot take it now",
	[MODEM_ERROR_NO_LINK] = "packets cannot pass",
};

const char *modem_error_text(enum modem_error error)
{
	return error < ARRAY_SIZE(texts) ? texts[error] : "unknown error";
}
