/* The choice of how packets travel, and who holds the modem's interface. */
#include <errno.h>
#include <string.h>
#include <strings.h>
#include <sys/un.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "modem/core/internal.h"
#include "modem/core/values.h"
#include "modem/net/netlink.h"
#include "modem/net/state.h"

static const struct {
	const char *name;
	enum modem_packets mode;
} named_modes[] = {
	{ "auto", MODEM_PACKETS_AUTO },	    { "none", MODEM_PACKETS_NONE },
	{ "raw-ip", MODEM_PACKETS_RAW_IP }, { "ethernet", MODEM_PACKETS_ETHERNET },
	{ "qmap", MODEM_PACKETS_QMAP },	    { "dhcp", MODEM_PACKETS_DHCP },
	{ "static", MODEM_PACKETS_STATIC }, { "ppp", MODEM_PACKETS_PPP },
};

const char *modem_packets_name(size_t index)
{
	return index < ARRAY_SIZE(named_modes) ? named_modes[index].name : NULL;
}

enum modem_packets modem_packets(const struct modem *modem)
{
	const char *name = modem_option(modem, "packets") ?: "auto";

	for (size_t i = 0; i < ARRAY_SIZE(named_modes); i++) {
		if (strcasecmp(name, named_modes[i].name) == 0)
			return named_modes[i].mode;
	}
	return 0;
}

int modem_packets_check(const struct modem *modem, unsigned int modes)
{
	char names[64] = "";

	modes |= MODEM_PACKETS_AUTO | MODEM_PACKETS_NONE;
	if (modem_packets(modem) & modes)
		return 0;
	for (size_t i = 0; i < ARRAY_SIZE(named_modes); i++) {
		if (named_modes[i].mode & modes)
			modem_list_add(names, sizeof(names), named_modes[i].name);
	}
	return log_fail(-EINVAL, "%s does not take --packets %s\nChoose one of: %s",
			modem_protocol_title(modem), modem_option(modem, "packets"), names);
}

void net_explain(char detail[static NET_DETAIL_SIZE], const char *action, const char *interface,
		 int error)
{
	const char *cause = strerror(-error);

	if (error == -EPERM || error == -EAFNOSUPPORT)
		cause = "run as root, or grant CAP_NET_ADMIN";
	else if (error == -EACCES || error == -EROFS)
		cause = "run as root, or install 63-handset-modem.rules and replug the modem";
	else if (error == -EOPNOTSUPP)
		cause = "load the kernel's module rmnet";
	else if (error == -EADDRINUSE)
		cause = "another program of Handset has data calls on it";
	text_format(detail, NET_DETAIL_SIZE, "cannot %s %s: %s", action, interface, cause);
}

void modem_net_fail(struct modem_job *job, const char *action, int error)
{
	net_explain(job->request->detail, action, job->modem->net->device.name, error);
	modem_job_finish(job, MODEM_ERROR_NO_LINK);
}

struct modem_net *modem_net_new(struct modem *modem)
{
	struct modem_net *net = calloc(1, sizeof(*net));

	if (net)
		*net = (struct modem_net){ modem, modem->config.interface, .lock = -1 };
	return net;
}

const struct net_device *modem_net_device(struct modem *modem)
{
	struct modem_net *net = modem->net;

	if (net->lock < 0 && modem_packets(modem) != MODEM_PACKETS_NONE)
		net_device_find(&net->device, modem->config.system_root ?: "",
				modem->config.ports[0], net->named);
	return &net->device;
}

bool modem_net_is_named(const struct modem *modem)
{
	return modem->net->named;
}

/* An abstract socket has the scope of the interface's name, and ends with its program. */
static int take_lock(struct modem_net *net)
{
	struct sockaddr_un address = { AF_UNIX };
	autoclose int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);

	text_format(address.sun_path + 1, sizeof(address.sun_path) - 1, "handset/link/%s",
		    net->device.name);
	if (fd < 0 || bind(fd, (struct sockaddr *)&address, sizeof(address)) < 0)
		return -errno;
	net->lock = take_fd(&fd);
	return 0;
}

void net_release(struct modem_net *net, bool clear)
{
	if (net->lock >= 0 && clear)
		net_device_clear(&net->device);
	close_fd(&net->lock);
}

static int take_device(struct modem_net *net)
{
	struct netlink_link link;
	int error = take_lock(net)
			    ?: net_device_clear(&net->device)
			    ?: netlink_get_link(net->device.name, &link)
			    ?: netlink_set_alias(link.index, NET_MARK);

	if (error)
		net_release(net, false);
	return error;
}

static void explain_absence(const struct modem_net *net, char detail[static NET_DETAIL_SIZE])
{
	if (!net->device.port_is_hardware)
		text_copy(detail, NET_DETAIL_SIZE,
			  "the port is no device of the kernel's, so it has no network interface");
	else if (net->named)
		text_format(detail, NET_DETAIL_SIZE, "there is no network interface %s",
			    net->named);
	else
		text_copy(detail, NET_DETAIL_SIZE,
			  "the modem has no network interface; load qmi_wwan, cdc_ether, cdc_ncm, "
			  "ipa or qcom_bam_dmux, or use PPP");
}

bool modem_net_go_without(struct modem_job *job, const char *detail)
{
	struct modem_net *net = job->modem->net;

	if (job->in->data.route ||
	    !(modem_packets(job->modem) & (MODEM_PACKETS_AUTO | MODEM_PACKETS_NONE))) {
		modem_job_fail(job, MODEM_ERROR_NO_LINK, "%s", detail);
		return false;
	}
	if (net->device.port_is_hardware && !net->has_warned)
		log_warning("the data call gets no link: %s", detail);
	net->has_warned = true;
	return true;
}

struct net_device *modem_net_claim(struct modem_job *job)
{
	struct modem_net *net = job->modem->net;
	enum modem_packets mode = modem_packets(job->modem);
	char detail[NET_DETAIL_SIZE] = "a route needs packets; leave out --packets none";
	int error = -ENODEV;

	if (net->lock >= 0 || (modem_net_device(job->modem)->kind && !(error = take_device(net))))
		return &net->device;
	if (net->device.kind)
		net_explain(detail, "set up", net->device.name, error);
	else if (mode != MODEM_PACKETS_NONE)
		explain_absence(net, detail);
	if (error == -EADDRINUSE) {
		modem_net_fail(job, "set up", error);
		return NULL;
	}
	if (!modem_net_go_without(job, detail))
		return NULL;
	net->device.kind = NET_NONE;
	return &net->device;
}

void modem_net_recover(struct modem *modem)
{
	struct modem_net *net = modem->net;
	struct netlink_link link;
	const char *kept;
	int64_t id;

	if (!modem_net_device(modem)->kind || netlink_get_link(net->device.name, &link) < 0 ||
	    !text_after(link.alias, NET_MARK) || take_lock(net) < 0)
		return;
	if ((kept = text_after(link.alias, NET_MARK_KEPT)) && !text_to_int(kept, 1, UINT8_MAX, &id))
		net_adopt(net, (int)id);
	else if (strcmp(link.alias, NET_MARK) == 0 && net_device_clear(&net->device) == 0)
		net->found_crash = true;
	net_release(net, false);
}

bool modem_net_found_crash(struct modem *modem)
{
	bool found = modem->net->found_crash;

	modem->net->found_crash = false;
	return found;
}
