#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "laf/link/link.h"
#include "laf/link/usb_find.h"

#define INTERFACES_MAX 32
#define PERMISSION_HINT "\nInstall data/udev/60-handset.rules and replug the phone, or run as root."

struct usb {
	struct laf_link link;
	struct usb_phones phones;
	struct usb_interface interface;
	libusb_device_handle *handle;
	uint32_t detached; /* a bit for each interface whose kernel driver is owed back */
	int old_configuration;
	bool switched, claimed;
};

static ssize_t transfer(struct usb *usb, uint8_t endpoint, uint8_t *bytes, size_t length,
			int timeout_ms)
{
	int moved = 0;
	int error = libusb_bulk_transfer(usb->handle, endpoint, bytes, (int)length, &moved,
					 (unsigned int)timeout_ms);

	switch (error) {
	case LIBUSB_SUCCESS:
	case LIBUSB_ERROR_TIMEOUT: /* part of the data may have moved all the same */
	case LIBUSB_ERROR_INTERRUPTED:
		return moved;
	case LIBUSB_ERROR_NO_DEVICE:
		return -ENODEV;
	case LIBUSB_ERROR_PIPE:
		return libusb_clear_halt(usb->handle, endpoint) ? -ENODEV : -EIO;
	default:
		log_debug("USB endpoint %#04x: %s", endpoint, libusb_strerror(error));
		return -EIO;
	}
}

/*
 * Phones end no reply with an empty packet, so a request for more packets than are coming may wait
 * for ever. One for part of a packet may overflow.
 */
static ssize_t usb_receive(struct laf_link *link, size_t expected, int timeout_ms)
{
	struct usb *usb = container_of(link, struct usb, link);
	size_t packet = usb->interface.in_packet_size;

	return transfer(usb, usb->interface.in, link->buffer,
			(expected + packet - 1) / packet * packet, timeout_ms);
}

static ssize_t usb_send(struct laf_link *link, const uint8_t *bytes, size_t length, int timeout_ms)
{
	struct usb *usb = container_of(link, struct usb, link);
	ssize_t sent = transfer(usb, usb->interface.out, (uint8_t *)bytes, length, timeout_ms);

	/* An empty packet ends the phone's transfer. If the data got lost, no reply will come. */
	if (sent == (ssize_t)length && length % usb->interface.out_packet_size == 0)
		transfer(usb, usb->interface.out, (uint8_t *)bytes, 0, timeout_ms);
	return sent;
}

static void detach_driver(struct usb *usb, int number)
{
	if (number < INTERFACES_MAX && libusb_kernel_driver_active(usb->handle, number) == 1 &&
	    !libusb_detach_kernel_driver(usb->handle, number))
		usb->detached |= 1u << number;
}

/* The kernel refuses while a driver holds any interface. After it, drivers bind afresh. */
static int switch_configuration(struct usb *usb, int configuration)
{
	for (int number = 0; number < INTERFACES_MAX; number++)
		detach_driver(usb, number);

	int error = libusb_set_configuration(usb->handle, configuration ?: -1);

	if (!error)
		usb->detached = 0;
	return error;
}

static int claim(struct usb *usb)
{
	const struct usb_interface *interface = &usb->interface;
	int error = libusb_get_configuration(usb->handle, &usb->old_configuration);

	if (!error && usb->old_configuration != interface->configuration) {
		error = switch_configuration(usb, interface->configuration);
		usb->switched = !error;
	}
	if (error)
		return error;
	detach_driver(usb, interface->number);
	error = libusb_claim_interface(usb->handle, interface->number);
	usb->claimed = !error;
	if (error || !interface->alternate)
		return error;
	return libusb_set_interface_alt_setting(usb->handle, interface->number,
						interface->alternate);
}

/* Errors do not matter here: after a reboot request the phone is gone. */
static void usb_close(struct laf_link *link)
{
	struct usb *usb = container_of(link, struct usb, link);

	if (usb->claimed)
		libusb_release_interface(usb->handle, usb->interface.number);
	if (usb->switched)
		switch_configuration(usb, usb->old_configuration);
	for (int number = 0; number < INTERFACES_MAX; number++)
		if (usb->detached & 1u << number)
			libusb_attach_kernel_driver(usb->handle, number);
	if (usb->handle)
		libusb_close(usb->handle);
	usb_phones_release(&usb->phones);
	free(usb);
}

static const struct link_operations operations = { usb_receive, usb_send, usb_close };

static const struct usb_phone *choose(const struct usb_phones *phones, const char *serial)
{
	const struct usb_phone *chosen = NULL;
	bool denied = false;
	size_t matches = 0;

	for (const struct usb_phone *phone = phones->items; phone < phones->items + phones->count;
	     phone++) {
		denied |= phone->open_error == LIBUSB_ERROR_ACCESS;
		if (!serial || !strcasecmp(serial, phone->serial)) {
			chosen = phone;
			matches++;
		}
	}
	if (matches == 1)
		return chosen;
	if (matches)
		log_error(
			"%zu LG phones match\n"
			"Pick one from 'handset laf devices' with --serial, or unplug the others.",
			matches);
	else if (phones->count)
		log_error("no LG phone has the serial number %s%s", serial,
			  denied ? PERMISSION_HINT : "\nSee 'handset laf devices'.");
	else
		log_error("no LG phone in download mode is connected\n"
			  "Switch the phone off, hold Volume Up and plug in the USB cable.");
	return NULL;
}

static int attach(struct usb *usb, const char *serial)
{
	if (usb_phones_find(&usb->phones) < 0)
		return -EIO;

	const struct usb_phone *phone = choose(&usb->phones, serial);

	if (!phone)
		return -ENODEV;
	usb->interface = phone->interface;

	int error = libusb_open(phone->device, &usb->handle) ?: claim(usb);

	if (!error)
		return 0;
	return log_fail(-EIO, "cannot open LG phone %04x:%04x: %s%s", USB_VENDOR_LG, phone->product,
			error == LIBUSB_ERROR_ACCESS ? "permission denied" : libusb_strerror(error),
			error == LIBUSB_ERROR_ACCESS ? PERMISSION_HINT
			: error == LIBUSB_ERROR_BUSY ? "\nClose the program that is using it."
						     : "");
}

int laf_link_open_usb(const char *serial, struct laf_link **link)
{
	struct usb *usb = calloc(1, sizeof(*usb));

	if (!usb)
		return log_fail(-ENOMEM, "out of memory");
	usb->link.operations = &operations;

	int error = attach(usb, serial);

	if (error)
		usb_close(&usb->link);
	else
		*link = &usb->link;
	return error;
}
