/* The network interface of a modem, as sysfs shows it, and the format of its packets. */
#pragma once

#include "modem/modem.h"

/*
 * The alias of an interface that Handset has configured. Whatever still has it while no program
 * holds the device was left by a crash.
 */
#define NET_MARK "handset"

enum net_kind {
	NET_NONE,
	NET_PLAIN, /* ECM, NCM and all others that need no format */
	NET_QMI_WWAN,
	NET_IPA,
	NET_BAM_DMUX,
	NET_MHI,
};

struct net_device {
	enum net_kind kind;
	bool port_is_hardware; /* and so no terminal or socket of a simulator */
	bool is_usb;
	const char *root;
	char name[MODEM_INTERFACE_SIZE];
	char ports[MODEM_DATA_CALLS_MAX][MODEM_INTERFACE_SIZE]; /* of BAM-DMUX, by dev_port */

	uint32_t endpoint_type, endpoint_number; /* as QMI names it */
	int rx_endpoint, tx_endpoint;		 /* of IPA, or MODEM_UNKNOWN */
	uint32_t rmnet_flags;

	bool formatted, multiplexed;
};

/*
 * Finds the interface that belongs to the port, or the `named` one. A port that sysfs does not know
 * has none, even if one is named: a simulated modem must never reach the machine's own links.
 */
void net_device_find(struct net_device *device, const char *root, const char *port,
		     const char *named);

/* A file of an interface's folder in sysfs. */
int net_device_read(const struct net_device *device, const char *interface, const char *file,
		    char *out, size_t size);

/* `aggregate_bytes` is 0 without QMAP. Errors here are negative errno values. */
int net_device_set_format(struct net_device *device, bool raw_ip, int aggregate_bytes);

/* Makes the QMAP link of a call, and gives its name. */
int net_device_add_link(const struct net_device *device, int mux_id,
			char name[static MODEM_INTERFACE_SIZE]);
void net_device_remove_link(const struct net_device *device, int mux_id);

/* Leaves its interfaces down, without addresses and without QMAP links. */
int net_device_clear(struct net_device *device);

int net_interface_clear(int index);
int net_interface_flush(int index);
