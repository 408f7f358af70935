#include "laf/link/usb_find.h"

#include <errno.h>

#include "base/log.h"
#include "base/utf8.h"

#define PACKET_SIZE_MASK 0x7FF

static bool match_setting(const struct libusb_interface_descriptor *setting,
			  struct usb_interface *found)
{
	if (setting->bInterfaceClass != 0xFF || setting->bInterfaceSubClass != 0xFF ||
	    (setting->bInterfaceProtocol != 0xFF && setting->bInterfaceProtocol != 0) ||
	    setting->bNumEndpoints != 2)
		return false;

	*found = (struct usb_interface){ .number = setting->bInterfaceNumber,
					 .alternate = setting->bAlternateSetting };
	for (int i = 0; i < 2; i++) {
		const struct libusb_endpoint_descriptor *endpoint = &setting->endpoint[i];
		uint16_t packet_size = endpoint->wMaxPacketSize & PACKET_SIZE_MASK;

		if ((endpoint->bmAttributes & LIBUSB_TRANSFER_TYPE_MASK) !=
			    LIBUSB_TRANSFER_TYPE_BULK ||
		    packet_size & (packet_size - 1))
			return false;
		if (endpoint->bEndpointAddress & LIBUSB_ENDPOINT_IN) {
			found->in = endpoint->bEndpointAddress;
			found->in_packet_size = packet_size;
		} else {
			found->out = endpoint->bEndpointAddress;
			found->out_packet_size = packet_size;
		}
	}
	return found->in_packet_size && found->out_packet_size;
}

bool usb_interface_find(const struct libusb_config_descriptor *configuration,
			struct usb_interface *found)
{
	for (int i = 0; i < configuration->bNumInterfaces; i++) {
		const struct libusb_interface *interface = &configuration->interface[i];

		for (int j = 0; j < interface->num_altsetting; j++) {
			if (match_setting(&interface->altsetting[j], found)) {
				found->configuration = configuration->bConfigurationValue;
				return true;
			}
		}
	}
	return false;
}

/* The active configuration comes first, because switching disturbs the other drivers. */
static bool search_configurations(libusb_device *device, int count, struct usb_interface *found)
{
	for (int i = -1; i < count; i++) {
		struct libusb_config_descriptor *configuration;

		if (i < 0 ? libusb_get_active_config_descriptor(device, &configuration)
			  : libusb_get_config_descriptor(device, (uint8_t)i, &configuration))
			continue;

		bool matches = usb_interface_find(configuration, found);

		libusb_free_config_descriptor(configuration);
		if (matches)
			return true;
	}
	return false;
}

static void read_serial(struct usb_phone *phone, uint8_t index)
{
	libusb_device_handle *handle;

	phone->open_error = libusb_open(phone->device, &handle);
	if (phone->open_error)
		return;

	int length = libusb_get_string_descriptor_ascii(handle, index, (uint8_t *)phone->serial,
							sizeof(phone->serial) - 1);

	phone->serial[MAX(length, 0)] = '\0';
	utf8_make_printable(phone->serial, "");
	libusb_close(handle);
}

int usb_phones_find(struct usb_phones *phones)
{
	libusb_device **devices;

	*phones = (struct usb_phones){ 0 };

	int error = libusb_init(&phones->context);

	if (error) {
		phones->context = NULL;
		return log_fail(-EIO, "cannot use USB: %s\nGive a serial port with --device.",
				libusb_strerror(error));
	}

	ssize_t count = libusb_get_device_list(phones->context, &devices);

	if (count < 0)
		return log_fail(-EIO, "cannot list USB devices: %s", libusb_strerror((int)count));
	for (ssize_t i = 0; i < count && phones->count < USB_PHONES_MAX; i++) {
		struct usb_phone *phone = &phones->items[phones->count];
		struct libusb_device_descriptor device;

		if (libusb_get_device_descriptor(devices[i], &device) ||
		    device.idVendor != USB_VENDOR_LG ||
		    !search_configurations(devices[i], device.bNumConfigurations,
					   &phone->interface))
			continue;
		phone->device = libusb_ref_device(devices[i]);
		phone->product = device.idProduct;
		read_serial(phone, device.iSerialNumber);
		phones->count++;
	}
	libusb_free_device_list(devices, true);
	return 0;
}

void usb_phones_release(struct usb_phones *phones)
{
	while (phones->count)
		libusb_unref_device(phones->items[--phones->count].device);
	if (phones->context)
		libusb_exit(phones->context);
	phones->context = NULL;
}
