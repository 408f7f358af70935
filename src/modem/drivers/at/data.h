/* What the files about data calls share. */
#pragma once

#include "modem/drivers/at/fields.h"
#include "modem/net/net.h"
#include "modem/net/ppp.h"

#define AT_CONTEXTS_MAX 15
#define AT_ACTIVATE_SECONDS 150

/*
 * How a vendor's modem puts a context on its network interface. In a command, $c is the context, $a
 * the APN, $u and $p the login, $t its kind (1 PAP, 2 CHAP) and $f the family (1, 2, 3 for both).
 * What stands between [ and ] is left out without a login.
 */
struct at_interface_commands {
	const char *login; /* besides +CGAUTH */
	const char *start, *stop;
	const char *status;    /* asked until the call is up */
	const char *addresses; /* NULL for DHCP */
	bool activates;	       /* so +CGACT is not sent */
	bool optional;	       /* some models lack `start`, and connect by themselves */
};

/* Of ^NDISSTAT, ^NDISSTATQRY and _OWANCALL. */
struct at_link_state {
	int ipv4, ipv6; /* 1 up, 0 down, or MODEM_UNKNOWN */
	int context;	/* or MODEM_UNKNOWN */
	int cause;	/* or 0 */
};

bool at_parse_link_state(const char *line, struct at_link_state *state);

/* Adds the settings in a line of +CGCONTRDP, +CGPADDR, ^DHCP or _OWANDATA to the call. */
void at_parse_settings(const char *line, struct modem_data_call *call);

/* The one context whose packets reach the host. */
struct at_carrier {
	int context; /* or 0 */
	enum modem_link link;
	const struct at_interface_commands *commands;
	bool is_up;
	int cause; /* from an event */
	int64_t deadline_ns;
};

struct at_dial_up {
	struct ppp ppp;
	bool online;	 /* the last channel carries PPP, and takes no commands */
	size_t farewell; /* how much of NO CARRIER has come */
	struct loop_task handover;
	struct loop_timer drain;
};

struct at_job;
struct at_modem;
struct at_reply;

/* data.c. A job's `index` is the context that it starts. */
extern const char *const at_context_types[];
void at_set_login(struct at_job *job, void (*step)(struct at_job *, const struct at_reply *));
void at_describe_call(struct at_job *job);
void at_activation_refused(struct at_job *job, const struct at_reply *reply);
void at_call_refused(struct at_job *job, int cause);

/* data_interface.c */
const struct at_interface_commands *at_interface_commands(struct at_modem *at);
void at_connect_interface(struct at_job *job);
void at_send_template(struct at_job *job, void (*step)(struct at_job *, const struct at_reply *),
		      const char *template, int context);
bool at_reply_says_up(const struct at_reply *reply, int context);
void at_link_changed(struct at_modem *at, const char *line);

/* data_ppp.c */
bool at_wants_ppp(struct at_modem *at);
const char *at_ppp_obstacle(const struct at_modem *at);
void at_dial_ppp(struct at_job *job);
void at_ppp_received(struct at_modem *at, const uint8_t *bytes, size_t length);
void at_end_ppp(struct at_modem *at, bool reopen);

/* For channels that have just been opened: an earlier run may have left one in PPP. */
void at_leave_old_ppp(struct at_modem *at);

/* driver.c: bytes to and from a channel's line, which is a port or a part of one. */
void at_line_write(struct at_modem *at, size_t index, const void *bytes, size_t length);
