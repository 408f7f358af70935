#include "modem/net/dhcp.h"

#include <errno.h>
#include <string.h>

#include "base/log.h"
#include "base/text.h"
#include "modem/net/address.h"

#define WORDS_MAX 12

/* It stands in for the client's own script. Each field is udhcpc's variable and then dhclient's. */
static const char script[] = "#!/bin/sh\n"
			     "echo \"lease|$1$reason|$ip$new_ip_address|$subnet$new_subnet_mask"
			     "|$router$new_routers|$dns$new_domain_name_servers"
			     "|$mtu$new_interface_mtu\"\n";

enum lease_field {
	LEASE_EVENT,
	LEASE_ADDRESS,
	LEASE_MASK,
	LEASE_ROUTERS,
	LEASE_DNS,
	LEASE_MTU,
	LEASE_FIELDS
};

/* The interface follows the last word. */
#define UDHCPC_WORDS "-f", "-s", CHILD_FILE, "-T", "1", "-A", "1", "-O", "mtu", "-i"

static const char *const clients[][WORDS_MAX + 1] = {
	{ "udhcpc", UDHCPC_WORDS },
	{ "dhclient", "-4", "-d", "-sf", CHILD_FILE, "-cf", "/dev/null", "-lf", "/dev/null",
	  "--no-pid" },
	{ "busybox", "udhcpc", UDHCPC_WORDS },
};

static bool read_lease(const char *const *fields, struct modem_data_call *lease)
{
	const char *servers = fields[LEASE_DNS];
	struct net_address address, other;
	int64_t mtu = 0;

	if (!net_address_find(fields[LEASE_ADDRESS], AF_INET, &address))
		return false;
	if (net_address_find(fields[LEASE_MASK], AF_INET, &other))
		address.prefix = net_prefix_of_mask(other.bytes, 4);
	if (net_address_find(fields[LEASE_ROUTERS], AF_INET, &other))
		NET_ADDRESS_ADD(lease->gateways, &other);
	while (net_address_next(&servers, &other))
		NET_ADDRESS_ADD(lease->dns, &other);
	text_to_int(fields[LEASE_MTU], 0, UINT16_MAX, &mtu);
	lease->mtu = (int)mtu;
	return NET_ADDRESS_ADD(lease->addresses, &address);
}

static void client_said(struct child *child, const char *line)
{
	struct dhcp *dhcp = container_of(child, struct dhcp, child);
	const char *report = text_after(line, "lease|"), *fields[LEASE_FIELDS];
	struct modem_data_call lease = { 0 };
	char copy[sizeof(child->line)], *rest = copy;

	log_debug("DHCP: %s", line);
	if (!report) {
		/* dhclient ends each complaint with some paragraphs of advice. */
		if (!strstr(dhcp->last_words, "not permitted") && *line)
			text_copy(dhcp->last_words, sizeof(dhcp->last_words), line);
		return;
	}
	text_copy(copy, sizeof(copy), report);
	for (size_t i = 0; i < LEASE_FIELDS; i++)
		fields[i] = strsep(&rest, "|") ?: "";
	if (strcmp(fields[LEASE_EVENT], "deconfig") == 0 ||
	    strcmp(fields[LEASE_EVENT], "EXPIRE") == 0) {
		if (dhcp->bound)
			dhcp->changed(dhcp, NULL);
	} else if (read_lease(fields, &lease)) {
		dhcp->bound = true;
		dhcp->changed(dhcp, &lease);
	}
}

static void client_ended(struct child *child, int status)
{
	struct dhcp *dhcp = container_of(child, struct dhcp, child);

	dhcp->changed(dhcp, NULL);
}

int dhcp_start(struct dhcp *dhcp, struct loop *loop, const char *interface)
{
	char path[PATH_MAX];

	dhcp->child = (struct child){ .said = client_said, .ended = client_ended };
	dhcp->bound = false;
	dhcp->last_words[0] = '\0';
	for (size_t i = 0; i < ARRAY_SIZE(clients); i++) {
		const char *words[WORDS_MAX + 2] = { path };
		size_t count = 1;

		if (!child_find(clients[i][0], path))
			continue;
		for (; clients[i][count]; count++)
			words[count] = clients[i][count];
		words[count] = interface;
		return child_start(&dhcp->child, loop, words, script);
	}
	return -ENOENT;
}
