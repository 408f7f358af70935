/* What the files of the model share. */
#pragma once

#include "modem/core/sound.h"
#include "modem/core/stk.h"
#include "modem/driver.h"
#include "modem/transport/port.h"

enum modem_phase {
	MODEM_PHASE_ABSENT,
	MODEM_PHASE_STARTING,
	MODEM_PHASE_RESTORING, /* up, but only for the settings that it has lost */
	MODEM_PHASE_UP,
	MODEM_PHASE_CLOSING,
};

/* The switches that the client has set and a restarted modem gets again. */
enum modem_switch {
	MODEM_SWITCH_SCREEN,
	MODEM_SWITCH_NOTICES,
	MODEM_SWITCH_RADIO,
	MODEM_SWITCHES
};

struct modem_watch {
	struct modem *modem;
	struct loop_timer timer;
	bool asking, stale;
	unsigned int repeats;
};

struct modem_emergency {
	struct modem_request *dial; /* the client's, or NULL */
	struct modem_request step;
	bool stepping, step_is_stale;
	struct loop_timer pause;
	int64_t deadline_ns, last_deadline_ns;
	bool needs_power, may_be_placed, was_away;
	enum modem_error error;
	char detail[sizeof(((struct modem_request *)0)->detail)];
};

/* Lists of numbers are separated by spaces. */
struct modem_emergency_numbers {
	char card[160], network[MODEM_TEXT_SIZE / 2], announced[MODEM_TEXT_SIZE];
	struct modem_request step;
	char being_read[160];
	bool reading, stale, has_header;
	int records;
};

struct modem_connection {
	struct port_wait wait;
	struct loop_task teardown;
	struct loop_timer disturbance;
	char failure[96];
	bool set_up;

	struct list jobs;
	unsigned int own_jobs, timeouts;
	int64_t last_timeout_ns;
};

struct modem {
	struct loop *loop;
	struct modem_config config;
	const struct modem_driver *driver;
	void *state;
	struct modem_connection connection;

	enum modem_phase phase;
	enum modem_radio radio;
	char absence[sizeof(((struct modem_request *)0)->detail)];

	struct loop_task task;
	struct list waiting, finished;
	unsigned int outstanding;

	struct {
		bool set, on;
	} switches[MODEM_SWITCHES];
	enum modem_switch restoring;
	unsigned int restore_repeats;
	struct loop_task restore_task;
	struct modem_request restore_request;
	enum modem_caller_id caller_id;
	int data_cause;

	/* Some modems give the network's answer before they accept the question. */
	unsigned int ussd_requests;
	bool ussd_held;
	struct modem_event ussd;

	struct modem_watch watches[MODEM_TOPICS];
	int sim_state; /* or MODEM_UNKNOWN */
	struct modem_calls calls;
	struct modem_data_calls data_calls;

	struct modem_net *net;
	struct modem_inbox *inbox;
	struct modem_emergency emergency;
	struct modem_emergency_numbers numbers;
	struct modem_broadcasts broadcasts;
	bool has_broadcasts;
	struct modem_toolkit toolkit;
	struct modem_sound_hook sound;
};

/* Ends with NULL. */
extern const struct modem_driver *const modem_drivers[];

/* Logs what does not suit the driver, and returns a negative errno. */
int modem_choose_driver(const struct modem_config *config, const struct modem_driver **out);

/* The driver's row for a request, or NULL. */
const void *modem_find_operation(const struct modem_driver *driver, enum modem_request_kind kind);

void modem_connect(struct modem *modem);
/* Cuts the pause between two attempts short. */
void modem_connect_now(struct modem *modem);
void modem_disconnect(struct modem *modem);
void modem_job_start(struct modem *modem, struct modem_request *request);

/* Has the loop look at the waiting and the finished requests. */
void modem_wake(struct modem *modem);
void modem_finish_all(struct modem *modem);
void modem_fail_waiting(struct modem *modem);

/* Gives an event to the client as it is, if the modem is up. */
void modem_tell(struct modem *modem, const struct modem_event *event);

/* Hands a request straight to the driver, or fails it if the modem is not there. */
void modem_forward(struct modem *modem, struct modem_request *request);

/* A request of the model's own, or NULL. Its `done` frees it. */
struct modem_request *modem_request_new(enum modem_request_kind kind,
					void (*done)(struct modem_request *request));

/* NULL, or what is wrong with the arguments. It also takes the punctuation out of numbers. */
const char *modem_check(struct modem_request *request);

void modem_watch_init(struct modem *modem);
void modem_watch_stop(struct modem *modem);

/* Learns from every request that completes, whoever made it. */
void modem_watch_result(struct modem *modem, const struct modem_request *request);

void modem_remember_switch(struct modem *modem, const struct modem_request *request);

/* Turns the radio on if the client wanted that and a locked SIM was in the way. */
void modem_retry_radio(struct modem *modem);

struct modem_inbox *modem_inbox_new(struct modem *modem);
void modem_inbox_free(struct modem_inbox *inbox);
void modem_inbox_answer(struct modem_inbox *inbox, struct modem_request *request);
void modem_inbox_modem_lost(struct modem_inbox *inbox);

/* Learns which messages on the SIM are new, and corrects `kept` in a listing by that. */
void modem_inbox_note(struct modem_inbox *inbox, struct modem_request *request);

/* Takes over a dial that is marked as an emergency. */
void modem_emergency_dial(struct modem *modem, struct modem_request *request);
void modem_emergency_advance(struct modem *modem);
void modem_emergency_cancel(struct modem *modem, enum modem_error error);

/* Cancels the dial if this request, which ends calls, can mean it. */
void modem_emergency_hang_up(struct modem *modem, const struct modem_request *request);

/* Sets a dial's `emergency` and `emergency_setup` by its number. Returns the former. */
bool modem_classify_dial(const struct modem *modem, struct modem_request *request);

/* It may be one of the SIM's emergency numbers, which are being read. */
bool modem_dial_awaits_numbers(const struct modem *modem, const struct modem_request *request);
void modem_read_emergency_numbers(struct modem *modem);
void modem_note_network_numbers(struct modem *modem, const char *list);
