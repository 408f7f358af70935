#include "modem/net/netlink.h"

#include <errno.h>
#include <linux/if.h>
#include <linux/rtnetlink.h>
#include <string.h>

#include "base/bytes.h"
#include "base/cleanup.h"
#include "base/text.h"

/* Older kernel headers lack these. */
#define RMNET_MUX_ID 1
#define RMNET_FLAGS 2
#define INET6_GENERATION 8
#define GENERATION_DEFAULT 0
#define GENERATION_NONE 1

#define REPLY_MAX 8192

struct netlink_request {
	struct writer out;
	uint8_t bytes[256];
	/* Optional: gets each message of the reply, behind its header. */
	void (*take)(struct netlink_request *request, struct reader *message);
	int index;
	void *results;
	size_t count, capacity;
};

static void begin(struct netlink_request *request, int type, int flags, const void *body,
		  size_t size)
{
	struct nlmsghdr header = { .nlmsg_type = (uint16_t)type,
				   .nlmsg_flags = (uint16_t)(NLM_F_REQUEST | NLM_F_ACK | flags) };

	request->out = writer_from(request->bytes, sizeof(request->bytes));
	writer_bytes(&request->out, &header, sizeof(header));
	writer_bytes(&request->out, body, size);
}

/* Returns where it begins, for end_nest. */
static size_t put(struct netlink_request *request, int type, const void *value, size_t size)
{
	struct rtattr header = { (uint16_t)(sizeof(header) + size), (uint16_t)type };
	size_t start = request->out.length;

	writer_bytes(&request->out, &header, sizeof(header));
	writer_bytes(&request->out, value, size);
	writer_zeros(&request->out, -size % 4);
	return start;
}

static void put_int(struct netlink_request *request, int type, int value)
{
	put(request, type, &value, sizeof(value));
}

static size_t begin_nest(struct netlink_request *request, int type)
{
	return put(request, type, "", 0);
}

static void end_nest(struct netlink_request *request, size_t start)
{
	uint16_t length = (uint16_t)(request->out.length - start);

	memcpy(request->bytes + start, &length, sizeof(length));
}

/* The value of an item whose length includes its header, and the padding behind it. */
static struct reader take_value(struct reader *in, size_t length, size_t header_size)
{
	struct reader value = reader_slice(in, length - header_size);

	reader_bytes(in, MIN(-length % 4, reader_left(in)));
	return value;
}

static struct reader find_attribute(struct reader in, int type)
{
	struct rtattr header;
	struct reader value;

	do {
		reader_copy(&in, &header, sizeof(header));
		value = take_value(&in, header.rta_len, sizeof(header));
	} while (reader_ok(&in) && header.rta_type != type);
	return value;
}

static int transact(struct netlink_request *request)
{
	autoclose int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE);
	uint32_t length = (uint32_t)request->out.length;
	uint8_t reply[REPLY_MAX];
	ssize_t count;

	if (!writer_ok(&request->out))
		return -EMSGSIZE;
	memcpy(request->bytes, &length, sizeof(length));
	if (fd < 0 || send(fd, request->bytes, length, 0) < 0)
		return -errno;
	while ((count = recv(fd, reply, sizeof(reply), MSG_DONTWAIT)) > 0) {
		for (struct reader in = reader_from(reply, (size_t)count); reader_left(&in);) {
			struct nlmsghdr header;
			int error;

			reader_copy(&in, &header, sizeof(header));

			struct reader message = take_value(&in, header.nlmsg_len, sizeof(header));

			if (header.nlmsg_type == NLMSG_ERROR || header.nlmsg_type == NLMSG_DONE) {
				reader_copy(&message, &error, sizeof(error));
				return error;
			}
			if (request->take)
				request->take(request, &message);
		}
	}
	return count ? -errno : -EIO;
}

static void begin_link(struct netlink_request *request, int type, int flags, int index)
{
	begin(request, type, flags, &(struct ifinfomsg){ .ifi_index = index },
	      sizeof(struct ifinfomsg));
}

static void take_link(struct netlink_request *request, struct reader *message)
{
	struct netlink_link *link = request->results;
	struct ifinfomsg info;

	reader_copy(message, &info, sizeof(info));

	struct reader mtu = find_attribute(*message, IFLA_MTU);
	struct reader alias = find_attribute(*message, IFLA_IFALIAS);

	link->index = info.ifi_index;
	link->has_neighbours = !(info.ifi_flags & IFF_NOARP);
	reader_copy(&mtu, &link->mtu, sizeof(link->mtu));
	reader_copy(&alias, link->alias, MIN(reader_left(&alias), sizeof(link->alias) - 1));
}

int netlink_get_link(const char *name, struct netlink_link *link)
{
	struct netlink_request request = { .take = take_link, .results = link };

	*link = (struct netlink_link){ 0 };
	begin_link(&request, RTM_GETLINK, 0, 0);
	put(&request, IFLA_IFNAME, name, strlen(name) + 1);
	return transact(&request);
}

int netlink_set_up(int index, bool up)
{
	struct ifinfomsg info = { .ifi_index = index,
				  .ifi_flags = up ? IFF_UP : 0,
				  .ifi_change = IFF_UP };
	struct netlink_request request = { 0 };

	begin(&request, RTM_NEWLINK, 0, &info, sizeof(info));
	return transact(&request);
}

static int set_attribute(int index, int type, const void *value, size_t size)
{
	struct netlink_request request = { 0 };

	begin_link(&request, RTM_NEWLINK, 0, index);
	put(&request, type, value, size);
	return transact(&request);
}

int netlink_set_mtu(int index, int mtu)
{
	return set_attribute(index, IFLA_MTU, &mtu, sizeof(mtu));
}

int netlink_set_alias(int index, const char *alias)
{
	return set_attribute(index, IFLA_IFALIAS, alias, strlen(alias));
}

int netlink_set_link_local(int index, bool wanted)
{
	struct netlink_request request = { 0 };

	begin_link(&request, RTM_NEWLINK, 0, index);

	size_t families = begin_nest(&request, IFLA_AF_SPEC), six = begin_nest(&request, AF_INET6);

	put(&request, INET6_GENERATION, &(uint8_t){ wanted ? GENERATION_DEFAULT : GENERATION_NONE },
	    1);
	end_nest(&request, six);
	end_nest(&request, families);
	return transact(&request);
}

int netlink_add_rmnet(int parent, const char *name, int mux_id, uint32_t flags)
{
	struct netlink_request request = { 0 };

	begin_link(&request, RTM_NEWLINK, NLM_F_CREATE | NLM_F_EXCL, 0);
	put_int(&request, IFLA_LINK, parent);
	put(&request, IFLA_IFNAME, name, strlen(name) + 1);

	size_t info = begin_nest(&request, IFLA_LINKINFO);

	put(&request, IFLA_INFO_KIND, "rmnet", sizeof("rmnet"));

	size_t data = begin_nest(&request, IFLA_INFO_DATA);

	put(&request, RMNET_MUX_ID, &(uint16_t){ (uint16_t)mux_id }, 2);
	put(&request, RMNET_FLAGS, (uint32_t[]){ flags, UINT32_MAX }, 8);
	end_nest(&request, data);
	end_nest(&request, info);
	return transact(&request);
}

int netlink_delete_link(int index)
{
	struct netlink_request request = { 0 };

	begin_link(&request, RTM_DELLINK, 0, index);
	return transact(&request);
}

static int change_address(int type, int flags, int index, const struct net_address *address)
{
	size_t size = net_address_size(address);
	/* Nobody else is on a mobile link to hold a duplicate. */
	struct ifaddrmsg info = { .ifa_family = (uint8_t)address->family,
				  .ifa_prefixlen = (uint8_t)(address->prefix ?: 8 * (int)size),
				  .ifa_flags = address->family == AF_INET6 ? IFA_F_NODAD : 0,
				  .ifa_index = (uint32_t)index };
	struct netlink_request request = { 0 };

	begin(&request, type, flags, &info, sizeof(info));
	put(&request, IFA_LOCAL, address->bytes, size);
	return transact(&request);
}

int netlink_add_address(int index, const struct net_address *address)
{
	return change_address(RTM_NEWADDR, NLM_F_CREATE | NLM_F_REPLACE, index, address);
}

int netlink_delete_address(int index, const struct net_address *address)
{
	return change_address(RTM_DELADDR, 0, index, address);
}

static void take_address(struct netlink_request *request, struct reader *message)
{
	struct ifaddrmsg info;

	reader_copy(message, &info, sizeof(info));

	struct net_address address = { info.ifa_family, info.ifa_prefixlen };
	struct reader value = find_attribute(*message, IFA_LOCAL);

	if (!reader_ok(&value))
		value = find_attribute(*message, IFA_ADDRESS);
	reader_copy(&value, address.bytes, net_address_size(&address));
	if (reader_ok(&value) && (int)info.ifa_index == request->index &&
	    request->count < request->capacity)
		((struct net_address *)request->results)[request->count++] = address;
}

int netlink_list_addresses(int index, struct net_address *addresses, size_t capacity)
{
	struct netlink_request request = {
		.take = take_address, .index = index, .results = addresses, .capacity = capacity
	};

	begin(&request, RTM_GETADDR, NLM_F_DUMP, &(struct ifaddrmsg){ 0 },
	      sizeof(struct ifaddrmsg));
	return transact(&request) ?: (int)request.count;
}

int netlink_add_route(int index, const struct net_address *gateway, int metric, int mtu)
{
	static const uint8_t zeros[16];
	bool direct = memcmp(gateway->bytes, zeros, sizeof(zeros)) == 0;
	/* A network's gateway may lie outside the address's own prefix. */
	struct rtmsg info = { .rtm_family = (uint8_t)gateway->family,
			      .rtm_table = RT_TABLE_MAIN,
			      .rtm_protocol = RTPROT_STATIC,
			      .rtm_scope = direct ? RT_SCOPE_LINK : RT_SCOPE_UNIVERSE,
			      .rtm_type = RTN_UNICAST,
			      .rtm_flags = direct ? 0 : RTNH_F_ONLINK };
	struct netlink_request request = { 0 };

	begin(&request, RTM_NEWROUTE, NLM_F_CREATE | NLM_F_APPEND, &info, sizeof(info));
	put_int(&request, RTA_OIF, index);
	put_int(&request, RTA_PRIORITY, metric);
	if (!direct)
		put(&request, RTA_GATEWAY, gateway->bytes, net_address_size(gateway));
	if (mtu) {
		size_t metrics = begin_nest(&request, RTA_METRICS);

		put_int(&request, RTAX_MTU, mtu);
		end_nest(&request, metrics);
	}

	int error = transact(&request);

	return error == -EEXIST ? 0 : error;
}
