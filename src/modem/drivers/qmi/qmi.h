/* What the files of the QMI driver share. */
#pragma once

#include "modem/core/job.h"
#include "modem/drivers/qmi/data.h"
#include "modem/drivers/qmi/ims_data.h"
#include "modem/drivers/qmi/numbers.h"
#include "modem/drivers/qmi/service_numbers.h"
#include "modem/transport/port.h"
#include "qmi/message.h"

#define QMI_SEARCH_SECONDS 180
#define QMI_SERVICE_SECONDS 45
#define QMI_FAMILIES 2

/* A channel is one client of one service. The first three are those that every modem has. */
enum qmi_channel_index {
	CHANNEL_DMS,
	CHANNEL_UIM,
	CHANNEL_NAS,
	CHANNEL_VOICE,
	CHANNEL_WMS,
	CHANNEL_PBM, /* many modems lack this and the next three, so they are not waited for */
	CHANNEL_CAT,
	CHANNEL_IMSA,
	CHANNEL_IMS,
	CHANNEL_WDS, /* the first of one for each data call and family, connected while in use */
	/* These are connected when they are first needed. */
	CHANNEL_PROFILES = CHANNEL_WDS + MODEM_DATA_CALLS_MAX * QMI_FAMILIES,
	CHANNEL_WDA,
	CHANNEL_DPM,
	CHANNELS
};

enum qmi_channel_state {
	CHANNEL_CLOSED,
	CHANNEL_CONNECTING,
	CHANNEL_MISSING, /* the modem lacks the service, for now */
	CHANNEL_READY,
};

struct qmi_channel {
	struct qmi_modem *qmi;
	uint8_t service;
	enum qmi_channel_state state;
	uint16_t transaction;
	bool subscribed;
};

/* QRTR or QMUX. A link reports from the loop, never from inside one of these. */
struct qmi_link {
	size_t state_size; /* of `link_state`, which starts zeroed and outlasts a restart */
	/* Both optional. A negative errno means that a later attempt may succeed. */
	int (*open)(struct qmi_modem *qmi);
	void (*close)(struct qmi_modem *qmi);
	int (*connect)(struct qmi_channel *channel);
	void (*disconnect)(struct qmi_channel *channel);
	void (*send)(struct qmi_channel *channel, const uint8_t *bytes, size_t length);
};

extern const struct qmi_link qmi_qmux_link, qmi_qrtr_link;

/* The SIM application that the modem uses, or else the one that it could use. */
struct qmi_card {
	struct modem_sim sim;
	bool needs_provisioning, universal_pin;
	uint8_t slot; /* from 0 */
	uint8_t lock; /* which kind keeps the modem from this card */
	uint8_t id[32], id_length;
};

struct qmi_bearer {
	bool in_use, changing;
	bool stale; /* its settings have changed */
	bool for_modem;
	bool up[QMI_FAMILIES];
	uint32_t handles[QMI_FAMILIES];
	struct modem_data_call call, reread;
};

struct qmi_modem {
	struct modem *modem;
	const struct qmi_link *link;
	void *link_state;
	struct qmi_channel channels[CHANNELS];
	struct loop_timer grace;
	struct qmi_ims_data *ims_data; /* NULL unless the service is offered */

	/* Forgotten when the modem goes away. */
	struct qmi_knowledge {
		bool grace_over;
		bool clients_lost;	/* so there is nothing to release */
		enum modem_radio radio; /* during the setup */

		struct qmi_card card;
		bool screen_off, routes_set, ringing, ussd_open, ussd_question;
		bool wants_broadcasts, lacks_system_info;
		bool sms_over_ims;
		uint32_t toolkit_reference; /* of the card's latest command */
		uint32_t over_ims[2][8];    /* a bit for each slot of the SIM and of the device */
		uint32_t serving;
		int nr_service;
		uint16_t dropped_modes; /* that no client names, switched off with their generation
					 */
		int call_cause;
		enum modem_caller_id caller_id;
		struct modem_time time;
		int64_t time_ns;
		struct qmi_bearer bearers[MODEM_DATA_CALLS_MAX];
		struct qmi_format format;
	} known;
};

static inline size_t qmi_channel_index(const struct qmi_channel *channel)
{
	return (size_t)(channel - channel->qmi->channels);
}

/* For links. */
void qmi_channel_connected(struct qmi_channel *channel, bool present);
void qmi_channel_receive(struct qmi_channel *channel, const struct qmi_message *message);
void qmi_restarted(struct qmi_modem *qmi);

struct qmi_job;
typedef void (*qmi_step)(struct qmi_job *job, const struct qmi_message *response);

/* One row for each kind of request. */
struct qmi_operation {
	enum modem_request_kind kind;
	enum qmi_channel_index channel;
	/* A request without TLVs, whose response goes to `step`; or 0, and `step` starts without
	 * one. */
	uint16_t message;
	qmi_step step;
	int seconds; /* for each transaction; 0 for the default */
};

struct qmi_indication {
	uint16_t message;
	void (*handle)(struct qmi_channel *channel, const struct qmi_message *message);
};

/* What one file does. Both tables end with a zeroed row. */
struct qmi_part {
	uint8_t service;
	const struct qmi_operation *operations;
	const struct qmi_indication *indications;
	qmi_step subscribe; /* optional: the first step of setting up a new client */
};

extern const struct qmi_part qmi_device_part, qmi_sim_part, qmi_sim_files_part, qmi_network_part,
	qmi_voice_part, qmi_supplementary_part, qmi_ussd_part, qmi_sms_part, qmi_sms_write_part,
	qmi_cbs_part, qmi_emergency_part, qmi_registration_part, qmi_data_part, qmi_attach_part;

extern const struct qmi_part qmi_apdu_part, qmi_stk_part, qmi_cells_part, qmi_ims_state_part,
	qmi_ims_switch_part, qmi_ims_sms_part;

struct qmi_job {
	MODEM_JOB_HEAD;
	struct qmi_modem *qmi;
	struct qmi_channel *channel;
	uint16_t transaction, message; /* of its last request */
	qmi_step step, after_cards;
	bool provisioned;
	int fault; /* of the response that a step is given */

	struct qmi_builder builder;
	size_t length;
	uint8_t buffer[MODEM_RAW_MAX + QMI_HEADER_SIZE];
};

static inline struct qmi_job *qmi_job_of(struct modem_job *base)
{
	return container_of(base, struct qmi_job, base);
}

/* A job of the driver's own, or NULL. */
struct qmi_job *qmi_job_new(struct qmi_channel *channel);

/* The hooks of struct modem_driver. */
void qmi_job_start(void *state, struct modem_job *base, const void *row);
void qmi_job_transmit(struct modem_job *base);
void qmi_job_step(struct modem_job *base, const void *response);
void qmi_job_refused(struct modem_job *base, const void *response);

/* Starts a request on the job's channel, and adds TLVs to it. */
void qmi_begin(struct qmi_job *job, uint16_t message);
struct writer *qmi_put(struct qmi_job *job, uint8_t type);
void qmi_put_u8(struct qmi_job *job, uint8_t type, int value);
void qmi_put_text(struct qmi_job *job, uint8_t type, const char *text);

/* Sends it and calls `step` with a success. Any other outcome ends the job. */
void qmi_ask(struct qmi_job *job, qmi_step step);

/* The same, but `step` also gets a failure. */
void qmi_try(struct qmi_job *job, qmi_step step);

/* Sends it and ends the job with `error`, without waiting. */
void qmi_notify(struct qmi_job *job, enum modem_error error);

/* These call `step` without a response. */
void qmi_pause(struct qmi_job *job, int milliseconds, qmi_step step);
void qmi_connect(struct qmi_job *job, struct qmi_channel *channel, qmi_step step);

/* Puts the job on a channel that is kept once it is connected. It may turn out to be missing. */
void qmi_use(struct qmi_job *job, enum qmi_channel_index index, qmi_step step);

/* These end the job: with an error or MODEM_OK, as its last response says, or as a reader says. */
void qmi_finish(struct qmi_job *job, enum modem_error error);
void qmi_done(struct qmi_job *job, const struct qmi_message *response);
void qmi_parsed(struct qmi_job *job, const struct reader *in);

/* As qmi_done, but a setting that was so already is no error. */
void qmi_changed(struct qmi_job *job, const struct qmi_message *response);

void qmi_job_receive(struct qmi_channel *channel, const struct qmi_message *response);
void qmi_job_connected(struct qmi_channel *channel);

/* Logs a message for debugging; its TLVs only if private things were asked for. */
void qmi_trace(const struct qmi_channel *channel, char direction,
	       const struct qmi_message *message);
void qmi_disconnect(struct qmi_channel *channel);

/* A TLV of one byte, or `otherwise`. */
int qmi_get_u8(const struct qmi_message *message, uint8_t type, int otherwise);
uint32_t qmi_get_u32(const struct qmi_message *message, uint8_t type); /* or 0 */

/* Text behind its length of one byte, and text that fills a TLV. */
void qmi_read_text(struct reader *in, char *out, size_t size);
bool qmi_get_text(const struct qmi_message *message, uint8_t type, char *out, size_t size);

/* A network is MCC and MNC as one le32. Its length of MNC is told apart, since 01 is not 001. */
void qmi_format_plmn(char *plmn, uint32_t network, bool three_digits);

/* Reads an entry of the form (network, u8) and gives the byte if it is about this network. */
uint8_t qmi_read_about(struct reader *in, uint32_t network);
enum modem_technology qmi_technology(uint8_t radio);

/* An operator's name behind its length, in whichever alphabet it turns out to be. */
void qmi_read_name(struct reader *in, char out[static MODEM_NAME_SIZE]);

/* Gives a verdict that nobody waits for. The transaction is as the core was given it. */
void qmi_acknowledge_now(struct qmi_channel *channel, uint64_t transaction, bool taken);

/* Asks to be told when the card is refreshed. Moves the job to UIM. */
void qmi_watch_refresh(struct qmi_job *job, qmi_step step);

/* Starts a request that verifies PIN2. */
void qmi_begin_pin2(struct qmi_job *job, const char *code);

/* The call barrings among the locks. */
void qmi_use_barring(struct qmi_job *job);

/* Transactions run side by side, so an emergency call has no more to clear away than any other. */
void qmi_give_way(void *state, bool emergency);
