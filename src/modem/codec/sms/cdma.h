/* Messages in the form of 3GPP2 (C.S0015), which some networks also send over IMS. */
#pragma once

#include "modem/codec/sms/sms.h"

/*
 * Makes 3GPP deliveries, which the caller frees, of a point-to-point text message. Returns their
 * number, -ENOMEM, or -EBADMSG with a few words in `cause`.
 */
int sms_from_cdma(const uint8_t *bytes, size_t length, struct sms **parts, const char **cause);
