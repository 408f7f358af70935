#include "modem/net/ppp.h"

#include <string.h>
#include <unistd.h>

#include "base/log.h"
#include "base/text.h"
#include "modem/net/address.h"

/* For the other family and the name servers, which may never come. */
#define SETTLE_NS (3 * NS_PER_S)

#define CAUSE_AUTHENTICATION 29

/* From pppd(8). */
enum {
	PPPD_BAD_OPTIONS = 2,
	PPPD_NOT_ROOT,
	PPPD_NO_KERNEL_SUPPORT,
	PPPD_NEGOTIATION_FAILED = 10,
	PPPD_HANG_UP = 16,
	PPPD_WRONG_LOGIN = 19,
};

#define NEEDS_ROOT "pppd needs root; for handset-rild, add the drop-in rild-ppp.conf"

/*
 * These come after the system's /etc/ppp/options. Its scripts would rewrite resolv.conf, and its
 * echo requests would wake the phone. A modem refuses the request for an address until the network
 * has given one, which takes many rounds.
 */
static const char fixed_options[] =
	"nodetach local nolock noauth nocrtscts logfd 1\n"
	"ip-up-script /nonexistent ip-down-script /nonexistent\n"
	"lcp-echo-interval 0 lcp-restart 1 ipcp-max-configure 60 ipcp-max-failure 60\n"
	"noipdefault ipcp-accept-local ipcp-accept-remote usepeerdns nodefaultroute noccp novj\n"
	"refuse-eap refuse-mschap refuse-mschap-v2\n";

const char *ppp_obstacle(void)
{
	char path[PATH_MAX];

	if (!child_find("pppd", path))
		return "PPP needs pppd; install the package ppp";
	return geteuid() ? NEEDS_ROOT : NULL;
}

static void settle(struct loop_timer *timer)
{
	struct ppp *ppp = container_of(timer, struct ppp, settling);

	loop_timer_stop(timer);
	ppp->call.active = true;
	net_note_families(&ppp->call);
	ppp->changed(ppp);
}

static bool is_complete(const struct ppp *ppp)
{
	return (ppp->wanted == MODEM_IP_V6 || ppp->has_dns) &&
	       (ppp->wanted == MODEM_IP_V4 || ppp->has_ipv6);
}

/* What a modem gives as name servers until it has the network's. */
static bool is_placeholder(const struct net_address *server)
{
	return memcmp(server->bytes, (uint8_t[]){ 10, 11, 12 }, 3) == 0 &&
	       (server->bytes[3] == 13 || server->bytes[3] == 14);
}

static void pppd_said(struct child *child, const char *line)
{
	struct ppp *ppp = container_of(child, struct ppp, child);
	struct modem_data_call *call = &ppp->call;
	const char *name = text_after(line, "Using interface "), *rest = line;
	struct net_address address;

	/* With `debug` among the system's options, the lines about packets hold the login. */
	if (!text_after(line, "sent ") && !text_after(line, "rcvd "))
		log_debug("pppd: %s", line);
	if (name)
		text_copy(call->interface, sizeof(call->interface), name);
	if (call->active || !net_address_next(&rest, &address))
		return;
	if (text_after(line, "local ")) {
		address.prefix = address.family == AF_INET ? 32 : 0;
		ppp->has_ipv6 |= address.family == AF_INET6;
		NET_ADDRESS_ADD(call->addresses, &address);
		loop_timer_start(child->output.loop, &ppp->settling, SETTLE_NS, settle);
	} else if (text_after(line, "remote ")) {
		NET_ADDRESS_ADD(call->gateways, &address);
	} else if (strstr(line, " DNS address ")) {
		ppp->has_dns |= !!text_after(line, "secondary ");
		if (!is_placeholder(&address))
			NET_ADDRESS_ADD(call->dns, &address);
	}
	if (loop_timer_active(&ppp->settling) && is_complete(ppp))
		settle(&ppp->settling);
}

static void pppd_ended(struct child *child, int status)
{
	struct ppp *ppp = container_of(child, struct ppp, child);

	loop_timer_stop(&ppp->settling);
	ppp->call.active = false;
	if (status == PPPD_WRONG_LOGIN)
		ppp->call.cause = CAUSE_AUTHENTICATION;
	else if (!status || status == PPPD_NEGOTIATION_FAILED || status == PPPD_HANG_UP)
		ppp->call.cause = MODEM_CAUSE_OTHER;
	else if (status == PPPD_NO_KERNEL_SUPPORT)
		text_copy(ppp->failure, sizeof(ppp->failure),
			  "pppd cannot use /dev/ppp; load the kernel's module ppp_async");
	else if (status == PPPD_BAD_OPTIONS)
		text_copy(
			ppp->failure, sizeof(ppp->failure),
			"pppd refuses its options; load the module ppp_async, or check /etc/ppp/options");
	else
		text_format(ppp->failure, sizeof(ppp->failure), "pppd has ended with status %d",
			    status);
	ppp->changed(ppp);
}

static void pppd_sent(struct child *child, const uint8_t *bytes, size_t length)
{
	struct ppp *ppp = container_of(child, struct ppp, child);

	ppp->write(ppp, bytes, length);
}

/* In quotes, only a quote and a backslash mean anything to pppd. */
static char *add_option(char *end, const char *name, const char *value)
{
	end = stpcpy(stpcpy(end, name), " \"");
	for (; *value; value++) {
		if (*value == '"' || *value == '\\')
			*end++ = '\\';
		*end++ = *value;
	}
	return stpcpy(end, "\"\n");
}

int ppp_start(struct ppp *ppp, struct loop *loop, const union modem_arguments *in)
{
	static const char *const families[] = {
		[MODEM_IP_V4] = "noipv6\n",
		[MODEM_IP_V6] = "noip +ipv6\n",
		[MODEM_IP_V4V6] = "+ipv6\n",
	};
	static const char *const logins[] = { "", "refuse-chap\n", "refuse-pap\n", "" };
	char options[sizeof(fixed_options) + 2 * sizeof(in->data)], path[PATH_MAX] = "";
	char *end = stpcpy(stpcpy(options, fixed_options), families[in->data.ip]);

	/* Modems ask for a login even where the network wants none, and pppd needs one to answer.
	 */
	end = add_option(end, "user", in->data.user[0] ? in->data.user : "user");
	end = add_option(end, "password", in->data.password[0] ? in->data.password : "password");
	stpcpy(end, logins[in->data.authentication]);

	ppp->call = (struct modem_data_call){ .link = MODEM_LINK_READY };
	ppp->failure[0] = '\0';
	ppp->wanted = in->data.ip;
	ppp->has_ipv6 = ppp->has_dns = false;
	ppp->child = (struct child){ pppd_said, pppd_ended, pppd_sent };
	child_find("pppd", path);
	return child_start(&ppp->child, loop, (const char *[]){ path, "file", CHILD_FILE, NULL },
			   options);
}

void ppp_stop(struct ppp *ppp)
{
	loop_timer_stop(&ppp->settling);
	ppp->call.active = false;
	child_stop(&ppp->child);
}

void ppp_hang_up(struct ppp *ppp)
{
	/* An LCP Terminate-Request in the framing of RFC 1662, with its check sum. */
	static const uint8_t frame[] = { 0x7E, 0xFF, 0x7D, 0x23, 0xC0, 0x21, 0x7D, 0x25, 0x70,
					 0x7D, 0x20, 0x7D, 0x24, 0x39, 0x7D, 0x3D, 0x7E, 0x0D };

	ppp->write(ppp, frame, sizeof(frame));
}
