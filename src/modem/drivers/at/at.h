/* What the files of the AT driver share. */
#pragma once

#include <string.h>

#include "modem/core/job.h"
#include "modem/drivers/at/channel.h"
#include "modem/drivers/at/data.h"
#include "modem/drivers/at/mux.h"
#include "modem/drivers/at/parse.h"
#include "modem/drivers/at/profile.h"
#include "modem/drivers/at/services.h"
#include "modem/transport/port.h"

/* With fewer channels than lanes, the last channel takes the rest. */
enum at_lane {
	AT_LANE_MAIN,	 /* what the modem answers by itself, calls and events */
	AT_LANE_NETWORK, /* what waits for the network */
	AT_LANE_SMS,
	AT_LANE_DATA,
};

struct at_link {
	struct at_modem *at;
	struct port port;
	struct at_channel channel;
};

#define AT_SEARCH_SECONDS 180
#define AT_SERVICE_SECONDS 45
#define AT_RECENT_EVENTS 8
#define AT_STORAGES 3

struct at_modem {
	struct modem *modem;
	const struct at_profile *profile, *chosen_profile;

	struct at_link links[MODEM_PORTS_MAX];
	size_t port_count, channel_count;

	struct mux mux;
	struct at_lines plain; /* what came outside the frames */
	struct loop_timer mux_timer;
	unsigned int mux_repeats;
	bool multiplexing;

	struct {
		uint32_t hash;
		const struct at_channel *channel;
		int64_t time_ns;
	} recent[AT_RECENT_EVENTS];
	size_t next_recent;

	/* Forgotten when the modem goes away. */
	struct at_knowledge {
		struct modem_calls calls;
		struct at_caller caller;
		bool ringing, sim_was_locked, screen_off;
		unsigned int missing_domains; /* bits of the registration queries that it lacks */
		bool dropped_5g;	      /* to allow only 2G or 3G */
		int call_cause;		      /* 0 if the modem has to be asked */
		struct at_services services;

		bool sms_ready, sms_verdicts, sim_receives;
		bool wants_broadcasts, routes_broadcasts;
		struct at_ranges routes; /* of +CNMI */
		unsigned int storages;	 /* bits of enum modem_storage */
		const char *device_storage;
		struct at_card {
			bool surveyed, readable; /* its file of messages; see sms_card.h */
			bool misleading, from_zero;
		} card;
		uint32_t direct_count, awaited;
		unsigned int own_contexts; /* bits */
		int attach_context;
		struct at_carrier carrier;
	} known;
	struct loop_timer verdict_timer;
	struct at_dial_up dial_up;
};

struct at_job;
typedef void (*at_step)(struct at_job *job, const struct at_reply *reply);

/* One row for each kind of request. */
struct at_operation {
	enum modem_request_kind kind;
	/* A fixed command, whose reply goes to `step`; or NULL, and `step` starts without a reply.
	 */
	const char *command;
	at_step step;
	int seconds; /* for each command; 0 for the default */
	enum at_lane lane;
	unsigned int flags;
};

/* Each ends with a zeroed row. */
extern const struct at_operation at_device_operations[], at_sim_operations[],
	at_network_operations[], at_voice_operations[], at_supplementary_operations[],
	at_ussd_operations[], at_sms_operations[], at_sms_write_operations[], at_cbs_operations[],
	at_data_operations[], at_attach_operations[];

extern const struct at_operation at_sound_operations[], at_ims_operations[], at_apdu_operations[],
	at_stk_operations[], at_cells_operations[];

struct at_job {
	MODEM_JOB_HEAD;
	struct at_modem *at;
	struct at_channel *channel;
	struct at_command command;
	unsigned int flags;
	at_step step, after_script, after_routes;
	const char *script;
	struct at_survey {
		int used, total, record, found, first_used;
		bool complete;
		at_step next;
	} survey;
	bool started;
};

/* A job of the driver's own on the main channel, or NULL. */
struct at_job *at_job_new(struct at_modem *at);

/* The hooks of struct modem_driver. */
void at_job_start(void *state, struct modem_job *base, const void *row);
void at_job_transmit(struct modem_job *base);
void at_job_step(struct modem_job *base, const void *reply);
void at_job_refused(struct modem_job *base, const void *reply);

/* Sends a command and calls `step` with its OK. Any other outcome ends the job. */
void at_ask(struct at_job *job, at_step step, const char *format, ...) PRINTF(3, 4);

/* The same, but `step` also gets a refusal. */
void at_try(struct at_job *job, at_step step, const char *format, ...) PRINTF(3, 4);

/* Runs a script, which may be NULL, and then calls `step` without a reply. */
void at_run(struct at_job *job, at_step step, const char *script);

/* These end the job: with an error or MODEM_OK, as the reply says, or as its parser says. */
void at_finish(struct at_job *job, enum modem_error error);
void at_done(struct at_job *job, const struct at_reply *reply);
void at_parsed(struct at_job *job, bool understood);
void at_reject(struct at_job *job, enum modem_error error, const char *detail);

/* Ends the job with the first run of digits of a fitting length as its text. */
void at_take_digits(struct at_job *job, const struct at_reply *reply, size_t min, size_t max);

/* The last line of a reply with this name, or "". */
const char *at_line(const struct at_reply *reply, const char *name);

/* One of that line's fields as a number, or MODEM_UNKNOWN. */
int at_reply_int(const struct at_reply *reply, const char *name, size_t field);

/* Makes the open channels ready for use, and then reports that the modem is up. */
void at_set_up(struct at_modem *at);
void at_enable_sim_events(struct at_modem *at);

bool at_handle_event(struct at_modem *at, const struct at_channel *channel, const char *line,
		     const char *pdu);
bool at_is_start_message(const char *line);

struct modem_signal at_signal(const struct at_modem *at, const struct at_signal *signal);
bool at_time(const char *line, struct modem_time *time);
bool at_storage_from_name(const struct at_modem *at, struct at_field name, uint16_t *storage);

/* A message or report came without being stored. */
void at_direct_message(struct at_modem *at, const char *header, const char *line);

/* Sets up storage and routes; or only the routes. Both set `error` if that fails, and call `step`.
 */
void at_set_up_messages(struct at_job *job, at_step step);
void at_set_routes(struct at_job *job, at_step step);
const char *at_storage_name(const struct at_modem *at, unsigned int storage);

/* The line behind +CBM, and the event +CBMI. */
void at_broadcast_received(struct at_modem *at, const char *hex);
void at_broadcast_stored(struct at_modem *at, const char *line);

/* Has the routing of messages set again, and storage looked at. */
void at_recheck_messages(struct at_modem *at);

/* The same, once the modem will have given up waiting for a verdict on a message. */
void at_expect_missed_verdict(struct at_modem *at);
