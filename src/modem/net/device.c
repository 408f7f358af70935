/* The kernel's side of raw IP and QMAP. */
#include "modem/net/device.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>

#include "base/file.h"
#include "base/text.h"
#include "modem/net/netlink.h"

#define ETHERNET_MTU 1500
#define ADDRESSES_AT_ONCE 16

static int write_qmi_file(const struct net_device *device, const char *file, const char *text)
{
	char path[PATH_MAX];

	text_format(path, sizeof(path), "%s/sys/class/net/%s/qmi/%s", device->root, device->name,
		    file);
	return file_write_text(AT_FDCWD, path, text);
}

static int write_mux_id(const struct net_device *device, const char *file, int mux_id)
{
	char text[16];

	text_format(text, sizeof(text), "%d", mux_id);
	return write_qmi_file(device, file, text);
}

int net_interface_flush(int index)
{
	struct net_address addresses[ADDRESSES_AT_ONCE];
	int count = netlink_list_addresses(index, addresses, ARRAY_SIZE(addresses));

	for (int i = 0; i < count; i++) {
		if (net_address_is_global(&addresses[i]))
			netlink_delete_address(index, &addresses[i]);
	}
	return MIN(count, 0);
}

int net_interface_clear(int index)
{
	return netlink_set_up(index, false) ?: net_interface_flush(index)
					       ?: netlink_set_alias(index, "");
}

/* qmi_wwan takes an MTU above Ethernet's only after raw IP has been on and then off. */
static int format_qmi_wwan(const struct net_device *device, int index, bool raw_ip, int mtu)
{
	char now[4] = "";

	write_qmi_file(device, "pass_through", "N");
	net_device_read(device, device->name, "qmi/raw_ip", now, sizeof(now));
	if (mtu <= ETHERNET_MTU && (*now == 'Y') == raw_ip)
		return 0;
	return write_qmi_file(device, "raw_ip", "Y")
		       ?: write_qmi_file(device, "raw_ip", "N")
		       ?: netlink_set_mtu(index, MAX(mtu, ETHERNET_MTU))
		       ?: write_qmi_file(device, "raw_ip", raw_ip ? "Y" : "N");
}

int net_device_set_format(struct net_device *device, bool raw_ip, int aggregate_bytes)
{
	struct netlink_link link;
	int error = netlink_get_link(device->name, &link);

	if (!error && device->kind == NET_QMI_WWAN)
		error = format_qmi_wwan(device, link.index, raw_ip, aggregate_bytes);
	if (!error && aggregate_bytes) {
		/* Its own router solicitations would lack the QMAP header. */
		netlink_set_link_local(link.index, false);
		error = netlink_set_up(link.index, true);
	}
	device->formatted = !error;
	device->multiplexed = !error && aggregate_bytes;
	return error;
}

/* The kernel names a qmimux link itself, and tells its id only from Linux 5.12 on. */
static bool is_new_qmimux(const struct net_device *device, const char *name, int mux_id)
{
	struct netlink_link link;
	char text[16];
	int64_t id;

	if (net_device_read(device, name, "qmap/mux_id", text, sizeof(text)) >= 0)
		return text_to_int(text, mux_id, mux_id, &id) == 0;
	return netlink_get_link(name, &link) == 0 && !link.alias[0];
}

static int find_qmimux(const struct net_device *device, int mux_id,
		       char name[static MODEM_INTERFACE_SIZE])
{
	char path[PATH_MAX];
	int error = -ENODEV;

	text_format(path, sizeof(path), "%s/sys/class/net/%s", device->root, device->name);

	DIR *directory = opendir(path);

	for (const struct dirent *entry; error && directory && (entry = readdir(directory));) {
		const char *upper = text_after(entry->d_name, "upper_");

		if (upper && is_new_qmimux(device, upper, mux_id) &&
		    text_copy(name, MODEM_INTERFACE_SIZE, upper))
			error = 0;
	}
	if (directory)
		closedir(directory);
	return error;
}

static void name_rmnet(int mux_id, char name[static MODEM_INTERFACE_SIZE])
{
	text_format(name, MODEM_INTERFACE_SIZE, "rmnet_data%d", mux_id - 1);
}

int net_device_add_link(const struct net_device *device, int mux_id,
			char name[static MODEM_INTERFACE_SIZE])
{
	struct netlink_link parent;

	if (device->kind == NET_QMI_WWAN)
		return write_mux_id(device, "add_mux", mux_id) ?: find_qmimux(device, mux_id, name);
	name_rmnet(mux_id, name);
	return netlink_get_link(device->name, &parent)
		       ?: netlink_add_rmnet(parent.index, name, mux_id, device->rmnet_flags);
}

void net_device_remove_link(const struct net_device *device, int mux_id)
{
	char name[MODEM_INTERFACE_SIZE];
	struct netlink_link link;

	name_rmnet(mux_id, name);
	if (device->kind == NET_QMI_WWAN)
		write_mux_id(device, "del_mux", mux_id);
	else if (netlink_get_link(name, &link) == 0 && strcmp(link.alias, NET_MARK) == 0)
		netlink_delete_link(link.index);
}

int net_device_clear(struct net_device *device)
{
	struct netlink_link link, port;
	int error = netlink_get_link(device->name, &link) ?: netlink_set_up(link.index, false);

	device->formatted = device->multiplexed = false;
	if (error)
		return error;
	for (int i = 0; i < MODEM_DATA_CALLS_MAX; i++) {
		if (device->kind != NET_PLAIN && device->kind != NET_BAM_DMUX)
			net_device_remove_link(device, i + 1);
		else if (device->ports[i][0] && netlink_get_link(device->ports[i], &port) == 0 &&
			 strcmp(port.alias, NET_MARK) == 0)
			net_interface_clear(port.index);
	}
	if (device->kind == NET_QMI_WWAN && link.mtu > ETHERNET_MTU)
		netlink_set_mtu(link.index, ETHERNET_MTU);
	if (device->kind != NET_PLAIN && device->kind != NET_BAM_DMUX)
		netlink_set_link_local(link.index, true);
	return net_interface_clear(link.index);
}
