/* The modem as a USB function: two serial interfaces for AT, or the one that qmi_wwan drives. */
#pragma once

#include "base/macro.h"

#define SIM_USB_SERIAL_PORTS 2
#define SIM_USB_TRANSFER_MAX 16384

/* The loop's ends, which do not block. They last as long as the program. */
struct sim_usb {
	int ports[SIM_USB_SERIAL_PORTS]; /* streams */
	size_t port_count;
	int packets; /* with QMI: one transfer to a message */
};

/* Logs the cause of a failure. */
int sim_usb_open(struct sim_usb *usb, const char *directory, bool qmi);
