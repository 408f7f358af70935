/* From a modem's port to its network interface. */
#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/text.h"
#include "modem/net/device.h"

#define RMNET_DEAGGREGATE 1
#define RMNET_CHECKSUM_IN_V4 4
#define RMNET_CHECKSUM_IN_V5 16

static const struct kernel_driver {
	const char *name;
	enum net_kind kind;
	uint32_t endpoint_type, endpoint_number;
} kernel_drivers[] = {
	{ "qmi_wwan", NET_QMI_WWAN, 2 }, { "ipa", NET_IPA, 4, 1 }, { "bam-dmux", NET_BAM_DMUX, 5 },
	{ "mhi_net", NET_MHI, 3, 4 },	 { NULL, NET_PLAIN },
};

/* Where the port's own device lies in sysfs, and the USB device that it is a part of. */
struct port_place {
	char device[PATH_MAX], usb[PATH_MAX];
	bool on_chip;
};

static const char *last_part(const char *path)
{
	return strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
}

static bool resolve(const char *root, const char *class, const char *name, const char *link,
		    char out[static PATH_MAX])
{
	char path[PATH_MAX];

	return text_format(path, sizeof(path), "%s/sys/class/%s/%s/%s", root, class, name, link) &&
	       realpath(path, out);
}

int net_device_read(const struct net_device *device, const char *interface, const char *file,
		    char *out, size_t size)
{
	char path[PATH_MAX];

	text_format(path, sizeof(path), "%s/sys/class/net/%s/%s", device->root, interface, file);
	return file_read_text(AT_FDCWD, path, out, size);
}

static int read_number(const struct net_device *device, const char *interface, const char *file,
		       const char *base_prefix)
{
	char text[24], number[32];
	int64_t value;

	if (net_device_read(device, interface, file, text, sizeof(text)) < 0)
		return MODEM_UNKNOWN;
	text_format(number, sizeof(number), "%s%s", base_prefix, text);
	return text_to_int(number, 0, UINT8_MAX, &value) < 0 ? MODEM_UNKNOWN : (int)value;
}

static void find_usb_device(struct port_place *place)
{
	char file[PATH_MAX + 16], *slash;

	text_copy(place->usb, sizeof(place->usb), place->device);
	while ((slash = strrchr(place->usb, '/'))) {
		*slash = '\0';
		text_format(file, sizeof(file), "%s/idVendor", place->usb);
		if (access(file, F_OK) == 0)
			return;
	}
}

static bool find_place(const char *root, const char *port, struct port_place *place)
{
	static const char *const classes[] = { "usbmisc", "tty", "wwan", "rpmsg" };
	autofree char *target = *root ? NULL : realpath(port, NULL);

	place->on_chip = strcmp(port, "qrtr") == 0;
	if (place->on_chip || (!*root && (!target || !text_after(target, "/dev/"))))
		return place->on_chip;
	for (size_t i = 0; i < ARRAY_SIZE(classes); i++) {
		if (!resolve(root, classes[i], last_part(target ?: port), "device", place->device))
			continue;
		find_usb_device(place);
		place->on_chip = !place->usb[0] && strcmp(classes[i], "tty") != 0;
		return true;
	}
	return false;
}

static bool lies_in(const char *path, const char *directory)
{
	const char *rest = *directory ? text_after(path, directory) : NULL;

	return rest && (!*rest || *rest == '/');
}

/* 0 for an interface that is not this modem's. */
static int closeness(const struct port_place *place, const char *path, enum net_kind kind)
{
	if (lies_in(place->device, path) && place->usb[0])
		return 2;
	if (kind == NET_PLAIN || kind == NET_QMI_WWAN)
		return lies_in(path, place->usb);
	return place->on_chip &&
	       (!place->device[0] || (kind == NET_MHI) == !!strstr(place->device, "/mhi"));
}

static const struct kernel_driver *driver_of(const char *root, const char *interface)
{
	const struct kernel_driver *row = kernel_drivers;
	char path[PATH_MAX];
	bool bound = resolve(root, "net", interface, "device/driver", path);

	while (row->name && !(bound && strcmp(last_part(path), row->name) == 0))
		row++;
	return row;
}

/* The flag for sending is twice that for receiving. */
static uint32_t checksum_flag(const struct net_device *device, const char *file)
{
	char text[16] = "";

	net_device_read(device, device->name, file, text, sizeof(text));
	if (strcmp(text, "MAPv4") == 0)
		return RMNET_CHECKSUM_IN_V4;
	return strcmp(text, "MAPv5") == 0 ? RMNET_CHECKSUM_IN_V5 : 0;
}

static void describe(struct net_device *device)
{
	const struct kernel_driver *driver = driver_of(device->root, device->name);
	int usb_interface = read_number(device, device->name, "device/bInterfaceNumber", "0x");

	device->kind = driver->kind;
	device->is_usb = usb_interface >= 0;
	device->endpoint_type = driver->endpoint_type;
	device->endpoint_number =
		device->is_usb ? (uint32_t)usb_interface : driver->endpoint_number;
	device->rx_endpoint = read_number(device, device->name, "device/modem/rx_endpoint_id", "");
	device->tx_endpoint = read_number(device, device->name, "device/modem/tx_endpoint_id", "");
	device->rmnet_flags = RMNET_DEAGGREGATE |
			      checksum_flag(device, "device/feature/rx_offload") |
			      2 * checksum_flag(device, "device/feature/tx_offload");
}

static void consider(struct net_device *device, const struct port_place *place,
		     const char *interface, const char *named, int *best)
{
	enum net_kind kind = driver_of(device->root, interface)->kind;
	int port = read_number(device, interface, "dev_port", ""), rank = 0;
	char path[PATH_MAX];

	if (kind == NET_BAM_DMUX && port >= 0 && port < MODEM_DATA_CALLS_MAX)
		text_copy(device->ports[port], sizeof(device->ports[port]), interface);
	if (named)
		rank = strcmp(interface, named) == 0;
	else if (!resolve(device->root, "net", interface, "qmap", path) &&
		 resolve(device->root, "net", interface, "device", path))
		rank = closeness(place, path, kind);
	if (rank > *best || (rank && rank == *best && strcmp(interface, device->name) < 0)) {
		*best = rank;
		text_copy(device->name, sizeof(device->name), interface);
	}
}

void net_device_find(struct net_device *device, const char *root, const char *port,
		     const char *named)
{
	struct port_place place = { 0 };
	char path[PATH_MAX];
	int best = 0;

	*device = (struct net_device){ .root = root };
	device->port_is_hardware = find_place(root, port, &place);
	text_format(path, sizeof(path), "%s/sys/class/net", root);

	DIR *directory = device->port_is_hardware ? opendir(path) : NULL;

	for (const struct dirent *entry; directory && (entry = readdir(directory));) {
		if (entry->d_name[0] != '.' && strlen(entry->d_name) < MODEM_INTERFACE_SIZE)
			consider(device, &place, entry->d_name, named, &best);
	}
	if (directory)
		closedir(directory);
	if (best)
		describe(device);
	if (device->kind != NET_BAM_DMUX)
		memset(device->ports, 0, sizeof(device->ports));
}
