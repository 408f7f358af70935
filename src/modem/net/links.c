/* The link of each data call, from the driver's result to the call's end. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/log.h"
#include "base/text.h"
#include "modem/core/internal.h"
#include "modem/net/netlink.h"
#include "modem/net/state.h"

#define LEASE_MS 20000
#define ADVERTISEMENT_MS 10000
#define ADVERTISEMENT_BESIDE_IPV4_MS 3000
#define ADVERTISEMENT_POLL_MS 200
#define ETHERNET_MTU 1500
#define IPV6_MTU_MIN 1280
#define IPV4_MTU_MIN 576
#define ADDRESSES_AT_ONCE 16

/* Behind the routes of cables and Wi-Fi, as network managers rank a modem. */
#define ROUTE_METRIC 700

#define for_each_link(link, net)                      \
	for (struct net_link * (link) = (net)->links; \
	     (link) < (net)->links + MODEM_DATA_CALLS_MAX; (link)++)

static struct net_link *find_link(struct modem_net *net, int id)
{
	for_each_link(link, net)
	{
		if (link->call.id == id)
			return link;
	}
	return NULL;
}

int modem_net_call(const struct modem *modem)
{
	for_each_link(link, modem->net)
	{
		if (link->net)
			return link->call.id;
	}
	return 0;
}

static void release_if_idle(struct modem_net *net)
{
	struct modem_job *job;

	list_for_each(job, modem_jobs(net->modem), link) {
		if (job->request && job->request->kind == MODEM_START_DATA)
			return;
	}
	if (!modem_net_call(net->modem))
		net_release(net, true);
}

static void forget(struct net_link *link)
{
	loop_timer_stop(&link->timer);
	child_stop(&link->dhcp.child);
	*link = (struct net_link){ 0 };
}

/* Returns the request that was still waiting for it, if any. */
static struct modem_request *lower(struct net_link *link)
{
	struct modem_request *waiting = link->waiting;
	struct modem_net *net = link->net;

	child_stop(&link->dhcp.child);
	if (link->given.link == MODEM_LINK_QMAP)
		net_device_remove_link(&net->device, link->call.id);
	else if (link->index && link->given.link != MODEM_LINK_READY)
		net_interface_clear(link->index);
	forget(link);
	/* The mark of the device is also that of its other calls. */
	if (net->lock >= 0) {
		struct netlink_link device;

		if (netlink_get_link(net->device.name, &device) == 0)
			netlink_set_alias(device.index, NET_MARK);
	}
	return waiting;
}

struct ending {
	struct modem_request stop, *waiting;
};

static void stopped(struct modem_request *stop)
{
	struct ending *ending = container_of(stop, struct ending, stop);

	if (ending->waiting)
		modem_complete(ending->waiting, MODEM_ERROR_NO_LINK);
	free(ending);
}

bool modem_net_is_own_stop(const struct modem_request *request)
{
	return request->done == stopped;
}

/* A call without its link is of no use. Its start fails only then, since the client may leave. */
static void end_call(struct modem *modem, int id, struct modem_request *waiting)
{
	struct ending *ending = calloc(1, sizeof(*ending));

	if (ending) {
		*ending =
			(struct ending){ { MODEM_STOP_DATA, { .number = id }, stopped }, waiting };
		modem_submit(modem, &ending->stop);
	} else if (waiting) {
		modem_complete(waiting, MODEM_ERROR_NO_LINK);
	}
}

static void give_up(struct net_link *link, const char *detail)
{
	struct modem *modem = link->net->modem;
	int id = link->call.id;

	if (link->waiting)
		text_copy(link->waiting->detail, NET_DETAIL_SIZE, detail);
	else
		log_warning("ending the data call on %s: %s", link->call.interface, detail);
	end_call(modem, id, lower(link));
}

static bool succeeds(struct net_link *link, const char *action, int error)
{
	char detail[NET_DETAIL_SIZE];

	if (error) {
		net_explain(detail, action, link->call.interface, error);
		give_up(link, detail);
	}
	return !error;
}

/* The network's, if it is one that the call's families can live with; or else 0. */
static int usable_mtu(const struct net_link *link)
{
	int mtu = link->call.mtu;

	return mtu >= (link->wants_ipv6 ? IPV6_MTU_MIN : IPV4_MTU_MIN) && mtu <= ETHERNET_MTU ? mtu
											      : 0;
}

/*
 * The MTU of a USB link is also the size of its receive buffer, and networks send more than they
 * announce. Such a link keeps Ethernet's, and the route has the network's.
 */
static void set_mtu(const struct net_link *link)
{
	bool is_usb = link->net->device.is_usb && link->given.link != MODEM_LINK_QMAP;

	/* A parent may allow less than this, and then its own choice stands. */
	netlink_set_mtu(link->index, is_usb ? ETHERNET_MTU : usable_mtu(link) ?: ETHERNET_MTU);
}

static int add_addresses(const struct net_link *link)
{
	struct net_address address;
	int error = net_interface_flush(link->index);

	for (const char *list = link->call.addresses;
	     !error && net_address_next(&list, &address);) {
		/* An interface identifier is for asking the router for the rest. */
		if (!net_address_is_global(&address)) {
			memcpy(address.bytes, (uint8_t[8]){ 0xFE, 0x80 }, 8);
			address.prefix = 64;
		}
		error = netlink_add_address(link->index, &address);
		/* IPv6 may be switched off on this host, and the call is good with IPv4. */
		if (address.family == AF_INET6 && link->call.ip == MODEM_IP_V4V6)
			error = 0;
	}
	return error;
}

static int add_route(const struct net_link *link, int family)
{
	struct net_address own, gateway;

	if (!net_address_find(link->call.addresses, family, &own))
		return 0;
	if (!link->has_neighbours)
		gateway = (struct net_address){ family };
	else if (!net_address_find(link->call.gateways, family, &gateway))
		return family == AF_INET ? -ENETUNREACH : 0; /* an IPv6 router announces itself */
	return netlink_add_route(link->index, &gateway, ROUTE_METRIC, usable_mtu(link));
}

static int add_routes(const struct net_link *link)
{
	int error = add_route(link, AF_INET), error_6 = add_route(link, AF_INET6);

	return link->call.ip == MODEM_IP_V6 ? error_6 : error;
}

/* Makes the call's addresses those that the link has and that others can reach. */
static void read_addresses(struct net_link *link)
{
	struct net_address addresses[ADDRESSES_AT_ONCE];
	int count = netlink_list_addresses(link->index, addresses, ARRAY_SIZE(addresses));

	link->call.addresses[0] = '\0';
	for (int i = 0; i < count; i++) {
		if (net_address_is_global(&addresses[i]))
			NET_ADDRESS_ADD(link->call.addresses, &addresses[i]);
	}
	net_note_families(&link->call);
}

/* Waits a while for the address that an IPv6 router gives, and then tells the client. */
static void conclude(struct loop_timer *timer)
{
	struct net_link *link = container_of(timer, struct net_link, timer);
	struct modem *modem = link->net->modem;

	read_addresses(link);
	if (link->wants_ipv6 && link->call.ip == MODEM_IP_V4 &&
	    clock_now_ns() < link->deadline_ns) {
		loop_timer_start(modem->loop, timer, ADVERTISEMENT_POLL_MS * NS_PER_MS, conclude);
		return;
	}
	if (!link->call.addresses[0]) {
		give_up(link, "the network has given no address");
		return;
	}
	if (link->wants_route && !succeeds(link, "add a route through", add_routes(link)))
		return;
	if (link->waiting) {
		link->waiting->out.data_call = link->call;
		modem_complete(link->waiting, MODEM_OK);
		link->waiting = NULL;
	} else {
		modem_refresh_later(modem, MODEM_TOPIC_DATA_CALLS, 0);
	}
}

static void configure(struct net_link *link)
{
	struct net_address address;
	bool has_ipv4 = net_address_find(link->call.addresses, AF_INET, &address);

	loop_timer_stop(&link->timer);
	if (link->given.link != MODEM_LINK_READY) {
		set_mtu(link);
		if (!succeeds(link, "give an address to", add_addresses(link)))
			return;
	}
	link->deadline_ns = clock_now_ns() +
			    modem_delay_ns(link->net->modem, has_ipv4 ? ADVERTISEMENT_BESIDE_IPV4_MS
								      : ADVERTISEMENT_MS);
	conclude(&link->timer);
}

/* Appends one family of a list to another list. */
static void add_family(char *out, size_t size, const char *list, int family)
{
	for (struct net_address address; net_address_next(&list, &address);) {
		if (address.family == family)
			net_address_add(out, size, &address);
	}
}

static void without_lease(struct net_link *link, const char *detail)
{
	child_stop(&link->dhcp.child);
	if (link->waiting && link->given.link == MODEM_LINK_DHCP_OR_STATIC)
		configure(link);
	else
		give_up(link, detail);
}

static void lease_is_late(struct loop_timer *timer)
{
	without_lease(container_of(timer, struct net_link, timer),
		      "the modem gives no address by DHCP; try --packets static or ppp");
}

static void lease_changed(struct dhcp *dhcp, const struct modem_data_call *lease)
{
	struct net_link *link = container_of(dhcp, struct net_link, dhcp);
	struct modem_data_call *call = &link->call;
	const struct modem_data_call *given = &link->given;
	char detail[NET_DETAIL_SIZE] = "the DHCP lease has ended";

	if (!lease) {
		if (!dhcp->bound && geteuid())
			text_copy(
				detail, sizeof(detail),
				"the DHCP client needs root; for handset-rild, add the drop-in rild-dhcp.conf");
		else if (!dhcp->bound)
			text_format(detail, sizeof(detail), "the DHCP client has ended: %s",
				    dhcp->last_words);
		without_lease(link, detail);
		return;
	}
	if (!link->waiting && text_after(call->addresses, lease->addresses))
		return;
	memcpy(call->addresses, lease->addresses, sizeof(call->addresses));
	memcpy(call->gateways, lease->gateways, sizeof(call->gateways));
	memcpy(call->dns, lease->dns, sizeof(call->dns));
	if (!call->dns[0])
		add_family(call->dns, sizeof(call->dns), given->dns, AF_INET);
	/* The modem is a router here, and the call's IPv6 address is its own, not the host's. */
	add_family(call->dns, sizeof(call->dns), given->dns, AF_INET6);
	call->mtu = lease->mtu ?: given->mtu;
	configure(link);
}

static void seek_lease(struct net_link *link)
{
	struct modem *modem = link->net->modem;
	int error;

	link->dhcp.changed = lease_changed;
	error = dhcp_start(&link->dhcp, modem->loop, link->call.interface);
	if (error == -ENOENT)
		without_lease(link, "this modem needs a DHCP client; install udhcpc or dhclient");
	else if (succeeds(link, "start a DHCP client on", error))
		loop_timer_start(modem->loop, &link->timer, modem_delay_ns(modem, LEASE_MS),
				 lease_is_late);
}

static int look_up(struct net_link *link)
{
	struct netlink_link found;
	int error = netlink_get_link(link->call.interface, &found);

	link->index = found.index;
	link->has_neighbours = found.has_neighbours;
	if (link->given.link == MODEM_LINK_READY)
		link->call.mtu = link->call.mtu ?: found.mtu;
	return error;
}

static void raise_link(struct net_link *link)
{
	enum modem_link kind = link->given.link;
	char name[MODEM_INTERFACE_SIZE];

	if (kind == MODEM_LINK_QMAP) {
		if (!succeeds(link, "add a QMAP link to",
			      net_device_add_link(&link->net->device, link->call.id, name)))
			return;
		memcpy(link->call.interface, name, sizeof(name));
	}
	if (!succeeds(link, "find", look_up(link)) ||
	    (kind != MODEM_LINK_READY && !succeeds(link, "set up",
						   netlink_set_alias(link->index, NET_MARK)
							   ?: netlink_set_up(link->index, true))))
		return;
	if (kind == MODEM_LINK_DHCP && link->given.ip == MODEM_IP_V6) {
		link->call.addresses[0] = '\0';
		configure(link);
	} else if (kind == MODEM_LINK_DHCP ||
		   (kind == MODEM_LINK_DHCP_OR_STATIC && link->given.ip != MODEM_IP_V6)) {
		seek_lease(link);
	} else {
		configure(link);
	}
}

static int *find_orphan(struct modem_net *net, int id)
{
	for (size_t i = 0; i < ARRAY_SIZE(net->orphans); i++) {
		if (net->orphans[i] == id)
			return &net->orphans[i];
	}
	return NULL;
}

static void drop(struct net_link *link)
{
	struct modem_request *waiting = lower(link);

	if (waiting)
		modem_fail(waiting, MODEM_ERROR_NO_LINK, "the call ended before it had an address");
}

static void take_call(struct modem_net *net, struct modem_request *request)
{
	const struct modem_data_call *call = &request->out.data_call;
	int *orphan = find_orphan(net, call->id);

	if (orphan)
		*orphan = 0;
	/* Claiming the device has cleared what an earlier run had kept on it. */
	for_each_link(link, net)
	{
		if (link->kept)
			forget(link);
		else if (link->net && link->call.id == call->id)
			drop(link);
	}

	struct net_link *link = find_link(net, 0);

	if (!link) {
		text_copy(request->detail, NET_DETAIL_SIZE, "every link is in use");
		end_call(net->modem, call->id, request);
		return;
	}
	*link = (struct net_link){ net, *call, *call, request };
	link->wants_route = request->in.data.route;
	link->wants_ipv6 = call->ip != MODEM_IP_V4;
	link->raised_ns = clock_now_ns();
	raise_link(link);
}

void net_adopt(struct modem_net *net, int id)
{
	struct net_link *link = &net->links[0];

	*link = (struct net_link){ net, .call.id = id, .kept = true };
	memcpy(link->call.interface, net->device.name, sizeof(link->call.interface));
	look_up(link);
}

/* The network has given the call other settings, or taken a family away. */
static void follow(struct net_link *link, const struct modem_data_call *listed)
{
	struct modem_data_call call = *listed;
	bool moved = strcmp(listed->addresses, link->given.addresses) != 0;

	if (link->waiting || !listed->addresses[0] ||
	    (!link->kept && link->given.link != MODEM_LINK_STATIC &&
	     link->given.link != MODEM_LINK_QMAP))
		return;
	memcpy(call.interface, link->call.interface, sizeof(call.interface));
	call.link = link->given.link;
	link->given = link->call = call;
	link->wants_ipv6 = call.ip != MODEM_IP_V4;
	if (moved && !link->kept)
		configure(link);
	else
		read_addresses(link);
}

/* Brings the links in line with a list that was asked for at `asked_ns`, and the list with them. */
static void review(struct modem_net *net, struct modem_data_calls *calls, int64_t asked_ns)
{
	struct modem_data_calls listed = *calls;
	unsigned int seen = 0;

	calls->count = 0;
	for (const struct modem_data_call *call = listed.items; call < listed.items + listed.count;
	     call++) {
		struct net_link *link = find_link(net, call->id);

		if (link) {
			seen |= 1u << (link - net->links);
			follow(link, call);
		} else if (find_orphan(net, call->id)) {
			end_call(net->modem, call->id, NULL);
		} else if (!call->link) {
			calls->items[calls->count++] = *call;
		}
	}
	memset(net->orphans, 0, sizeof(net->orphans));
	for_each_link(link, net)
	{
		if (link->net && !(seen & 1u << (link - net->links)) && link->raised_ns < asked_ns)
			drop(link);
		else if (link->call.active && !link->waiting && calls->count < MODEM_DATA_CALLS_MAX)
			calls->items[calls->count++] = link->call;
	}
}

void modem_net_complete(struct modem_job *job, enum modem_error error)
{
	struct modem_request *request = job->request;
	enum modem_request_kind kind = request->kind;
	struct modem_net *net = job->modem->net;
	struct net_link *link;

	if (!error && kind == MODEM_START_DATA && job->out->data_call.active &&
	    job->out->data_call.link) {
		take_call(net, request);
		return;
	}
	if (!error && kind == MODEM_GET_DATA_CALLS)
		review(net, &job->out->data_calls, job->sent_ns);
	if (!error && kind == MODEM_STOP_DATA && (link = find_link(net, job->in->number)))
		drop(link);
	if (kind == MODEM_START_DATA || kind == MODEM_STOP_DATA || kind == MODEM_GET_DATA_CALLS)
		release_if_idle(net);
	modem_complete(request, error);
}

static bool outlasts(const struct net_link *link)
{
	const struct modem *modem = link->net->modem;

	return modem->phase == MODEM_PHASE_CLOSING && modem->config.keeps_links && !link->waiting &&
	       link->given.link != MODEM_LINK_READY &&
	       !modem_has_trait(modem, MODEM_DATA_ENDS_WITH_CLIENT);
}

void modem_net_stop(struct modem *modem)
{
	struct modem_net *net = modem->net;
	bool clear = true;

	for_each_link(link, net)
	{
		char alias[32];

		if (link->kept) {
			forget(link);
		} else if (link->net && outlasts(link)) {
			text_format(alias, sizeof(alias), NET_MARK_KEPT "%d", link->call.id);
			netlink_set_alias(link->index, alias);
			forget(link);
			clear = false;
		} else if (link->net) {
			net->orphans[link - net->links] = link->call.id;

			struct modem_request *waiting = lower(link);

			if (waiting)
				modem_complete(waiting, MODEM_ERROR_UNAVAILABLE);
		}
	}
	net_release(net, clear);
}
