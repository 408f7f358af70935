/*
 * Reads one USB configuration, and prints the number and endpoints of the interface that Handset
 * would use. Each line is: number class subclass protocol, then address and type of each endpoint.
 */
#include <stdio.h>
#include <stdlib.h>

#include "laf/link/usb_find.h"

#define INTERFACES_MAX 16
#define ENDPOINTS_MAX 4

int main(void)
{
	static struct libusb_endpoint_descriptor endpoints[INTERFACES_MAX][ENDPOINTS_MAX];
	static struct libusb_interface_descriptor settings[INTERFACES_MAX];
	static struct libusb_interface interfaces[INTERFACES_MAX];
	struct libusb_config_descriptor configuration = { .interface = interfaces };
	struct usb_interface found;
	char line[256];

	for (int i = 0; i < INTERFACES_MAX && fgets(line, sizeof(line), stdin); i++) {
		struct libusb_interface_descriptor *setting = &settings[i];
		char *at = line;

		setting->bInterfaceNumber = strtol(at, &at, 0);
		setting->bInterfaceClass = strtol(at, &at, 0);
		setting->bInterfaceSubClass = strtol(at, &at, 0);
		setting->bInterfaceProtocol = strtol(at, &at, 0);
		setting->endpoint = endpoints[i];
		while (*at == ' ' && setting->bNumEndpoints < ENDPOINTS_MAX) {
			struct libusb_endpoint_descriptor *endpoint =
				&endpoints[i][setting->bNumEndpoints++];

			endpoint->bEndpointAddress = strtol(at, &at, 0);
			endpoint->bmAttributes = strtol(at, &at, 0);
			endpoint->wMaxPacketSize = 512;
		}
		interfaces[configuration.bNumInterfaces++] =
			(struct libusb_interface){ setting, 1 };
	}
	if (usb_interface_find(&configuration, &found))
		printf("%d %#04x %#04x", found.number, found.in, found.out);
	return 0;
}
