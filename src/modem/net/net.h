/*
 * The packets of data calls. A driver says in each call's `link` and `interface` what it needs. The
 * core then sets up the link, its MTU, its addresses and on request a route, before the client
 * hears of the call, and stops the call if it cannot. It removes them when a list no longer has the
 * call, when the modem goes away, and after a crash.
 *
 * A driver whose interface is a device of the kernel's gets it from modem_net_claim. One that makes
 * its own just names it. Either way, only a modem that is hardware may ask for a link.
 */
#pragma once

#include "modem/core/job.h"
#include "modem/net/device.h"

/* The values of --packets, also as bits. */
enum modem_packets {
	MODEM_PACKETS_AUTO = 1 << 0,
	MODEM_PACKETS_NONE = 1 << 1,
	MODEM_PACKETS_RAW_IP = 1 << 2,
	MODEM_PACKETS_ETHERNET = 1 << 3,
	MODEM_PACKETS_QMAP = 1 << 4,
	MODEM_PACKETS_DHCP = 1 << 5,
	MODEM_PACKETS_STATIC = 1 << 6,
	MODEM_PACKETS_PPP = 1 << 7,
};

const char *modem_packets_name(size_t index);

/* For a driver's table of options. */
#define MODEM_PACKETS_OPTION                                                \
	{                                                                   \
		"packets", "MODE", "How packets travel", modem_packets_name \
	}

/* For a driver's `open`. Logs a mode that is not auto, none or one of these, and fails. */
int modem_packets_check(const struct modem *modem, unsigned int modes);
enum modem_packets modem_packets(const struct modem *modem);

/* The modem's interface as it is now. Nothing is changed. */
const struct net_device *modem_net_device(struct modem *modem);

/* Whether the user has said which interface it is. */
bool modem_net_is_named(const struct modem *modem);

/*
 * For a job that starts a data call: takes the interface for this program, until the last call has
 * ended. Its kind is NET_NONE if the call is only to be reported. NULL means that the job has
 * failed.
 */
struct net_device *modem_net_claim(struct modem_job *job);

/*
 * For a job whose call can have no link. Whoever has not asked for packets may configure the
 * interface by other means, and gets a warning. Otherwise the job fails, and this is false.
 */
bool modem_net_go_without(struct modem_job *job, const char *detail);

/* Ends the job because the kernel has refused `action`, and says what to grant or load. */
void modem_net_fail(struct modem_job *job, const char *action, int error);

/* The id of a call that has a link, perhaps from an earlier run; or 0. */
int modem_net_call(const struct modem *modem);

/* True once after the leavings of a crashed run were found, whose calls may still be up. */
bool modem_net_found_crash(struct modem *modem);

/* The rest is the core's. */
struct modem_net *modem_net_new(struct modem *modem);
void modem_net_recover(struct modem *modem);
void modem_net_stop(struct modem *modem);

/* Whether it ends a call that has lost its link, which the client has yet to hear of. */
bool modem_net_is_own_stop(const struct modem_request *request);

/* Completes the job's request: at once, or when the link of a new data call is ready. */
void modem_net_complete(struct modem_job *job, enum modem_error error);
