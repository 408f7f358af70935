/* The AT face: ITU-T V.250 and 3GPP TS 27.007, 27.005 and 27.010, seen from the modem. */
#pragma once

#include "base/child.h"
#include "sim/modem/at/mux.h"
#include "sim/modem/profile.h"
#include "sim/modem/simulator.h"

#define SIM_AT_LINE_MAX 1024
#define AT_INPUT_MAX 4096
#define AT_OUTPUT_MAX 24576 /* holds a listing of full storage */
#define AT_ARGUMENTS_MAX 12
#define AT_STRING_SIZE 1024

enum sim_at_setting {
	SETTING_NONE,
	SETTING_ERRORS,
	SETTING_CHARSET,
	SETTING_OPERATOR_FORMAT,
	SETTING_VOICE_REGISTRATION,
	SETTING_DATA_REGISTRATION,
	SETTING_LTE_REGISTRATION,
	SETTING_5G_REGISTRATION,
	SETTING_NUMBER_REPORTS,
	SETTING_ZONE_REPORTS,
	SETTING_ZONE_UPDATES,
	SETTING_INDICATORS,
	SETTING_RING_TYPE,
	SETTING_CALLER,
	SETTING_CONNECTED_LINE,
	SETTING_WAITING,
	SETTING_OUTGOING_NOTICES,
	SETTING_INCOMING_NOTICES,
	SETTING_VOLUME,
	SETTING_USSD,
	SETTING_IMS,
	SETTING_TOOLKIT,
	SETTING_BEARER_EVENTS,
	SETTING_MESSAGE_FORMAT,
	SETTING_MORE_MESSAGES,
	SETTING_READ_STORAGE,
	SETTING_WRITE_STORAGE,
	/* Makers have their own commands for these. */
	SETTING_SIGNAL_REPORTS,
	SETTING_CALL_REPORTS,
	SETTING_CARD_REPORTS,
	SETTING_TIME_REPORTS,
	SETTING_AUDIO,
	SETTING_ROUTE,
	SETTING_PLAIN_USSD,
	SIM_AT_SETTINGS
};

enum sim_at_state {
	AT_CLOSED,
	AT_READY,
	AT_EXECUTING,
	AT_PROMPTING,
	AT_WORKING,  /* on a command that any character aborts */
	AT_DAWDLING, /* over a late reply */
	AT_ONLINE,   /* it carries PPP */
};

struct sim_at_text {
	size_t length;
	char bytes[AT_OUTPUT_MAX];
};

struct sim_at_request;

/* An enum outcome, or one of these. */
typedef int (*at_handler_fn)(struct sim_at_request *request);

enum {
	AT_ERROR = OUTCOMES, /* without a cause */
	AT_ERROR_UNKNOWN,    /* with the cause "unknown" */
	AT_UNKNOWN_COMMAND,
	AT_NO_CARRIER,
};

/* One command interpreter: a whole port, or one of its multiplexed channels. */
struct sim_at_channel {
	struct sim_at_port *port;
	uint8_t number; /* 0 for the port itself */
	enum sim_at_state state;
	bool echo, numeric;
	uint8_t *settings, own_settings[SIM_AT_SETTINGS];

	uint8_t input[AT_INPUT_MAX]; /* what it has not come to yet */
	size_t input_length;
	char line[SIM_AT_LINE_MAX];
	size_t line_length;
	bool overflowed;

	/* Of the command in hand. */
	at_handler_fn continuation;
	size_t announced_length;	   /* of its PDU */
	enum slot_status announced_status; /* of +CMGW */
	bool about_messages;
	unsigned int faults;
	struct loop_timer timer;
	struct sim_at_text reply, events;
};

struct sim_at_port {
	struct sim_at_face *face;
	struct sim_port *port;
	struct sim_mux mux;
	struct sim_at_channel channels[1 + MUX_CHANNELS_MAX];
};

/* What a restart wipes. */
struct sim_at_memory {
	uint8_t shared_settings[SIM_AT_SETTINGS];
	uint8_t indications[5]; /* of +CNMI */
	struct sim_at_channel *message_channel;
	bool powered_down, events_everywhere, stays_awake, call_list_stumbles;
	unsigned int replies;
	int cause; /* for +CEER */
	bool cause_of_data;
	int interface_context; /* the one on the network interface, or 0 */
};

struct sim_at_face {
	struct sim_modem *simulator;
	const struct sim_modem_profile *profile;
	int64_t last_input_ns;
	struct sim_at_memory memory;
	struct sim_at_port ports[PORTS_MAX];
	struct sim_at_ppp {
		struct sim_at_channel *channel; /* or NULL */
		struct bearer *bearer;
		struct child child;
	} ppp;
};

struct sim_at_request {
	struct sim_at_face *face;
	struct sim_at_channel *channel;
	struct baseband *baseband;
	const struct sim_at_command *command;
	int numbers[AT_ARGUMENTS_MAX]; /* -1 if left out */
	const char
		*texts[AT_ARGUMENTS_MAX]; /* "" if left out; after a prompt, the first is the PDU */
};

struct sim_at_command {
	const char *name;
	at_handler_fn run, read, set, test;
	const char *arguments; /* of `set`: N a number, S a string; lower case if optional */
	const char *values;    /* what "=?" lists, without `test` */
	const char *constant;  /* the whole reply, where `run` and `read` would only print it */
	/* A number from 0 to `max`, for which a missing `read`, `set` or `values` is supplied. */
	enum sim_at_setting setting;
	uint8_t max;
	bool needs_card, about_messages;
};

/* Each ends with a row without a name. */
extern const struct sim_at_command sim_at_stk_commands[], sim_at_ims_commands[];
extern const struct sim_at_command sim_at_device_commands[], sim_at_sim_commands[],
	sim_at_network_commands[], sim_at_voice_commands[], sim_at_supplementary_commands[],
	sim_at_ussd_commands[], sim_at_cbs_commands[], sim_at_sms_commands[],
	sim_at_data_commands[];

/* channel.c */
void sim_at_channel_open(struct sim_at_channel *channel);
void sim_at_channel_close(struct sim_at_channel *channel);
void sim_at_channel_receive(struct sim_at_channel *channel, const uint8_t *bytes, size_t length);

/* Adds a line to the reply, and returns DONE. */
int sim_at_reply(struct sim_at_request *request, const char *format, ...) PRINTF(2, 3);

/* Both return PENDING. `continuation` gives the result, after the PDU or the delay. */
int sim_at_prompt(struct sim_at_request *request, at_handler_fn continuation);
int sim_at_work(struct sim_at_request *request, enum delay delay, at_handler_fn continuation);

/* An unsolicited line. It waits while the channel executes or prompts. */
void sim_at_event(struct sim_at_channel *channel, const char *format, ...) PRINTF(2, 3);

/* parser.c: runs the commands that follow "AT", and returns the result of the last one it ran. */
int sim_at_execute(struct sim_at_channel *channel, const char *line);

/* results.c: the final line. */
void sim_at_format_result(const struct sim_at_channel *channel, int result, char *out, size_t size);

/* face.c */
void sim_at_channel_write(struct sim_at_channel *channel, const void *bytes, size_t length);
bool sim_at_channel_gets_events(const struct sim_at_channel *channel);
int sim_at_start_multiplexing(struct sim_at_request *request);

/* Between channel.c and face.c: multiplexing starts behind the reply to +CMUX. */
void sim_at_port_replied(struct sim_at_port *port);

/* Each topic's standard events. */
void sim_at_report_card(struct sim_at_channel *channel, const struct event *event);
void sim_at_report_ims(struct sim_at_channel *channel, const struct event *event);
void sim_at_report_toolkit(struct sim_at_channel *channel, const struct event *event);
void sim_at_report_network(struct sim_at_channel *channel, const struct event *event);
void sim_at_report_call(struct sim_at_channel *channel, const struct event *event);
void sim_at_report_ussd(struct sim_at_channel *channel, const struct event *event);
void sim_at_report_bearer(struct sim_at_channel *channel, const struct event *event);
void sim_at_report_message(struct sim_at_channel *channel, const struct event *event);

/* Parts of the standard commands that makers' own build on. */
int sim_at_accept(struct sim_at_request *request);
int sim_at_store_setting(struct sim_at_request *request);
int sim_at_read_function(struct sim_at_request *request);
int sim_at_set_function(struct sim_at_request *request);
int sim_at_enter_pin(struct sim_at_request *request);
int sim_at_list_calls(struct sim_at_request *request);
const char *sim_at_pin_state(const struct card *card); /* NULL if it has no name */
int sim_at_read_pin_state(struct sim_at_request *request);
int sim_at_hold_or_release(struct sim_at_request *request);
int sim_at_signal_level(const struct baseband *baseband);
void sim_at_format_call(const struct sim_call *call, char *out, size_t size);
const char *sim_at_cause_text(const struct sim_at_memory *memory);
void sim_at_route_messages(struct sim_at_face *face);

/* data.c: notes a refusal's cause for +CEER. */
enum outcome sim_at_activate(struct sim_at_request *request, struct bearer *bearer);

/* data_ppp.c */
int sim_at_dial_ppp(struct sim_at_request *request);
void sim_at_end_ppp(struct sim_at_ppp *ppp);

/* data_interface.c, for the makers' tables */
int sim_at_quectel_connect(struct sim_at_request *request);
int sim_at_qualcomm_connect(struct sim_at_request *request);
int sim_at_huawei_connect(struct sim_at_request *request);
int sim_at_huawei_read_link(struct sim_at_request *request);
int sim_at_huawei_read_lease(struct sim_at_request *request);
int sim_at_option_set_login(struct sim_at_request *request);
int sim_at_option_connect(struct sim_at_request *request);
int sim_at_option_read_link(struct sim_at_request *request);
int sim_at_option_read_addresses(struct sim_at_request *request);

static inline int sim_at_number_type(const char *number)
{
	return *number == '+' ? SMS_ADDRESS_INTERNATIONAL : SMS_ADDRESS_UNKNOWN;
}

static inline struct baseband *sim_at_baseband(const struct sim_at_channel *channel)
{
	return &channel->port->face->simulator->baseband;
}
