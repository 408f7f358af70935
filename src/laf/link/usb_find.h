/* Finds phones that may be in download mode. Only a reply to HELO proves that they are. */
#pragma once

#include <libusb.h>

#include "base/macro.h"

#define USB_VENDOR_LG 0x1004
#define USB_PHONES_MAX 32

struct usb_interface {
	uint8_t configuration, number, alternate;
	uint8_t in, out; /* endpoint addresses */
	uint16_t in_packet_size, out_packet_size;
};

struct usb_phone {
	libusb_device *device;
	uint16_t product;
	struct usb_interface interface;
	char serial[128]; /* empty if it has none, or cannot be opened */
	int open_error;	  /* of libusb */
};

struct usb_phones {
	libusb_context *context;
	struct usb_phone items[USB_PHONES_MAX];
	size_t count;
};

/* Looks for the LAF interface in one configuration. */
bool usb_interface_find(const struct libusb_config_descriptor *configuration,
			struct usb_interface *found);

/* Logs the cause of a failure. Release the list either way. */
int usb_phones_find(struct usb_phones *phones);
void usb_phones_release(struct usb_phones *phones);
