/* Where a modem's ports appear, for `handset modem` and `handset doctor`. The likeliest is first.
 */
#pragma once

#include "qmi/qrtr.h"

#define MODEM_PORT_PATTERNS                                                                \
	"/dev/wwan*qmi*", "/dev/cdc-wdm*", "/dev/wwan*at*", "/dev/ttyUSB*", "/dev/ttyHS*", \
		"/dev/ttyACM*"

static inline bool modem_is_on_qrtr(void)
{
	const int device_management_service = 2, timeout_ms = 1000;

	return qrtr_probe(device_management_service, timeout_ms) > 0;
}
