/* ATD*99#: the modem's end of PPP is a pppd, whose interface is the network. */
#include <stdlib.h>

#include "base/log.h"
#include "base/text.h"
#include "sim/modem/at/at.h"

#define OPTIONS                                                                                 \
	"nodetach local nolock nocrtscts logfd 1 noccp novj lcp-echo-interval 0 lcp-restart 1 " \
	"ip-up-script /nonexistent ip-down-script /nonexistent "                                \
	"ms-dns 198.51.100.1 ms-dns 198.51.100.2 mru %d 192.0.2.1:192.0.2.%d %s %s\n"

static struct sim_at_ppp *ppp_of(struct child *child)
{
	return container_of(child, struct sim_at_ppp, child);
}

static void say(struct sim_at_channel *channel, const char *text)
{
	sim_at_channel_write(channel, text, strlen(text));
}

void sim_at_end_ppp(struct sim_at_ppp *ppp)
{
	if (!ppp->channel)
		return;
	child_stop(&ppp->child);
	ppp->bearer->active = false;
	if (ppp->channel->state == AT_ONLINE) {
		ppp->channel->state = AT_READY;
		say(ppp->channel, "\r\nNO CARRIER\r\n");
	}
	ppp->channel = NULL;
}

static void pppd_said(struct child *child, const char *line)
{
	log_debug("pppd: %s", line);
}

static void pppd_ended(struct child *child, int status)
{
	sim_at_end_ppp(ppp_of(child));
}

static void pppd_sent(struct child *child, const uint8_t *bytes, size_t length)
{
	sim_at_channel_write(ppp_of(child)->channel, bytes, length);
}

int sim_at_dial_ppp(struct sim_at_request *request)
{
	static const char *const families[] = {
		[FAMILY_4] = "noipv6", [FAMILY_6] = "noip +ipv6", [FAMILY_BOTH] = "+ipv6"
	};
	const char *number = text_after(request->texts[0], "*99***");
	int id = number ? (int)strtol(number, NULL, 10) : 1;
	struct sim_at_ppp *ppp = &request->face->ppp;
	char path[PATH_MAX], options[sizeof(OPTIONS) + 96];

	if (!request->face->simulator->answers_ppp || ppp->channel || id < 1 || id > BEARERS_MAX ||
	    !child_find("pppd", path))
		return AT_NO_CARRIER;

	struct bearer *bearer = &request->baseband->bearers[id - 1];
	bool needs_login = bearer_needs_login(bearer);

	/* The login comes inside PPP, where pppd checks it against its own secrets. */
	bearer_assume_login(bearer);
	if (sim_at_activate(request, bearer) != DONE)
		return AT_NO_CARRIER;
	text_format(options, sizeof(options), OPTIONS, BEARER_MTU, 10 + id,
		    families[bearer->family], needs_login ? "require-chap require-pap" : "noauth");
	*ppp = (struct sim_at_ppp){ request->channel,
				    bearer,
				    { pppd_said, pppd_ended, pppd_sent } };
	if (child_start(&ppp->child, request->baseband->loop,
			(const char *[]){ path, "file", CHILD_FILE, NULL }, options) < 0) {
		sim_at_end_ppp(ppp);
		return AT_NO_CARRIER;
	}
	say(request->channel, "\r\nCONNECT 150000000\r\n");
	request->channel->state = AT_ONLINE;
	return PENDING;
}
