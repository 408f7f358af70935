/* The QMI face: the services of a Qualcomm modem, behind QMUX on a port or on QRTR. */
#pragma once

#include "modem/drivers/qmi/numbers.h"
#include "qmi/link.h"
#include "qmi/qmux.h"
#include "sim/modem/simulator.h"

#define SERVICES 12
#define SUBSCRIBERS_MAX 64
#define FACE_MESSAGE_MAX 2048

/* Errors of a response that the driver has no need to name. */
enum {
	ERROR_NO_CLIENT_IDS = 5,
	ERROR_INVALID_PIN_ID = 11,
	ERROR_INVALID_TRANSACTION = 22,
	ERROR_INVALID_SERVICE = 31,
	ERROR_STORAGE_FULL = 51,
	ERROR_INVALID_FAMILY = 64,
	ERROR_INVALID_OPERATION = 70,
	ERROR_ACKNOWLEDGE_NOT_SENT = 84,
	ERROR_SERVICE_FAILED = 92,
};

/* What a client can subscribe to, as bits. */
enum sim_qmi_topic {
	TOPIC_MODE = 1 << 0,
	TOPIC_CARD = 1 << 1,
	TOPIC_SERVING = 1 << 2,
	TOPIC_TIME = 1 << 3,
	TOPIC_SIGNAL = 1 << 4,
	TOPIC_CALLS = 1 << 5,
	TOPIC_NOTICES = 1 << 6,
	TOPIC_USSD = 1 << 7,
	TOPIC_MESSAGES = 1 << 8,
	TOPIC_EMERGENCY_NUMBERS = 1 << 9,
	TOPIC_IMS = 1 << 20,
	TOPIC_REFRESH = 1 << 21,
	TOPIC_BOUND = 1 << 22,
};

/* Where a message goes: to a QRTR peer, or else to a service's client on a port. */
struct sim_qmi_recipient {
	struct qmi_peer *peer;
	struct sim_port *port;
	uint8_t service, client;
};

struct sim_qmi_exchange;

/* 0, a QMI error or PENDING. */
typedef int (*handler_fn)(struct sim_qmi_exchange *exchange);

struct sim_qmi_subscriber {
	struct sim_qmi_face *face; /* NULL in a free place */
	const struct sim_qmi_service *service;
	struct sim_qmi_recipient recipient;
	unsigned int topics;

	/* NAS: a scan in progress. */
	struct loop_timer scan;
	uint16_t scan_transaction;
	unsigned int scan_faults;

	uint16_t ussd_transaction; /* VOICE: of a request that waits for the network, or 0 */

	/* WDS: its one data call. */
	enum sim_family family;
	struct bearer *bearer;
	uint32_t handle;
	uint8_t mux_id;
};

/* A message under construction: a response with its request, or an indication. */
struct sim_qmi_exchange {
	struct sim_qmi_face *face;
	struct baseband *baseband;
	struct sim_qmi_subscriber *subscriber;
	const struct qmi_message *request;
	struct reader in; /* of the request's TLV 1 */
	unsigned int faults;
	struct qmi_builder builder;
	uint8_t bytes[FACE_MESSAGE_MAX];
};

struct sim_qmi_handler {
	uint16_t id;
	handler_fn run;
	size_t least; /* bytes in TLV 1, which is mandatory unless this is 0 */
};

struct sim_qmi_service {
	uint8_t number;
	uint16_t major, minor;
	unsigned int default_topics;
	const struct sim_qmi_handler *handlers; /* the last has no `run` */
	void (*report)(struct sim_qmi_subscriber *subscriber, const struct event *event);
	void (*release)(struct sim_qmi_subscriber *subscriber); /* optional */
};

extern const struct sim_qmi_service sim_qmi_dms_service, sim_qmi_uim_service, sim_qmi_nas_service,
	sim_qmi_voice_service, sim_qmi_wms_service, sim_qmi_wds_service, sim_qmi_wda_service,
	sim_qmi_dpm_service, sim_qmi_pbm_service;
extern const struct sim_qmi_service *const sim_qmi_face_services[SERVICES];

struct sim_qmi_face {
	struct sim_modem *simulator;
	struct sim_qmi_subscriber subscribers[SUBSCRIBERS_MAX];
	struct sim_qmi_server {
		struct sim_qmi_face *face;
		const struct sim_qmi_service *service;
		struct qmi_server *link;
	} servers[SERVICES];
	struct {
		size_t length;
		uint8_t bytes[FACE_MESSAGE_MAX];
	} inputs[PORTS_MAX];

	struct list mail;
	size_t mail_count;
	bool executing;

	struct sim_qmi_profile {
		uint8_t family, login;
		char texts[3][BEARER_TEXT_SIZE]; /* APN, user and password */
	} attach_profile;

	uint32_t offers, handles;
	bool ussd_awaits_result; /* the dialogue was started, and has had no answer yet */
};

/* face.c */
struct sim_qmi_subscriber *sim_qmi_subscriber_new(struct sim_qmi_face *face,
						  const struct sim_qmi_service *service,
						  struct sim_qmi_recipient recipient);
void sim_qmi_subscriber_free(struct sim_qmi_subscriber *subscriber);
void sim_qmi_subscriber_serve(struct sim_qmi_subscriber *subscriber,
			      const struct qmi_message *request);
void sim_qmi_exchange_start(struct sim_qmi_exchange *exchange,
			    struct sim_qmi_subscriber *subscriber, enum qmi_kind kind,
			    uint16_t transaction, uint16_t id);
void sim_qmi_exchange_respond(struct sim_qmi_exchange *exchange, int error);
void sim_qmi_exchange_indicate(struct sim_qmi_exchange *exchange);
int sim_qmi_error_of(enum outcome outcome);

/* Follows the request's on-or-off TLV of this type, if it has one. */
void sim_qmi_exchange_subscribe(struct sim_qmi_exchange *exchange, uint8_t type,
				enum sim_qmi_topic topic);

/* The rest of a reader as text. Too long a text, or one with a NUL, leaves the reader bad. */
char *sim_qmi_reader_text(struct reader *in, char *out, size_t size);

static inline void sim_qmi_indication_start(struct sim_qmi_exchange *exchange,
					    struct sim_qmi_subscriber *subscriber, uint16_t id)
{
	sim_qmi_exchange_start(exchange, subscriber, QMI_INDICATION, 0, id);
}

static inline struct writer *sim_qmi_add_tlv(struct sim_qmi_exchange *exchange, uint8_t type)
{
	return qmi_builder_tlv(&exchange->builder, type);
}

static inline void sim_qmi_writer_text(struct writer *out, const char *text)
{
	writer_bytes(out, text, strlen(text));
}

static inline void sim_qmi_writer_text8(struct writer *out, const char *text)
{
	writer_u8(out, (uint8_t)strlen(text));
	sim_qmi_writer_text(out, text);
}

/* mail.c: messages wait while a request executes, during silence, or when they are late. */
void sim_qmi_mail_send(struct sim_qmi_face *face, const struct sim_qmi_recipient *to,
		       const uint8_t *bytes, size_t length, unsigned int faults);
void sim_qmi_mail_flush(struct sim_qmi_face *face);

/* Drops what waits for a peer or a port; with both NULL, everything. */
void sim_qmi_mail_forget(struct sim_qmi_face *face, const struct qmi_peer *peer,
			 const struct sim_port *port);

/* links.c */
void sim_qmi_link_write(const struct sim_qmi_recipient *to, const uint8_t *bytes, size_t length);
void sim_qmi_link_receive(struct sim_qmi_face *face, struct sim_port *port, const uint8_t *bytes,
			  size_t length);
void sim_qmi_link_announce_restart(struct sim_port *port);
void sim_qmi_link_release_port(struct sim_qmi_face *face, const struct sim_port *port);
int sim_qmi_link_open_servers(struct sim_qmi_face *face);
void sim_qmi_link_close_servers(struct sim_qmi_face *face);

/* control.c: service 0 of a port, which hands out client ids. */
extern const struct sim_qmi_service sim_qmi_control_service;
struct sim_qmi_subscriber *sim_qmi_control_find_client(struct sim_qmi_face *face,
						       const struct sim_qmi_recipient *wanted);

/* sms_write.c, for the table in sms.c */
int sim_qmi_wms_write(struct sim_qmi_exchange *exchange);
int sim_qmi_wms_set_room(struct sim_qmi_exchange *exchange);

/* data_attach.c, for the table in data.c */
int sim_qmi_wds_list_attach_profiles(struct sim_qmi_exchange *exchange);
int sim_qmi_wds_get_profile(struct sim_qmi_exchange *exchange);
int sim_qmi_wds_change_profile(struct sim_qmi_exchange *exchange);

/* cbs.c, for sms.c */
int sim_qmi_wms_activate_broadcasts(struct sim_qmi_exchange *exchange);
int sim_qmi_wms_set_broadcasts(struct sim_qmi_exchange *exchange);
int sim_qmi_wms_get_broadcasts(struct sim_qmi_exchange *exchange);
void sim_qmi_wms_add_broadcast(struct sim_qmi_exchange *exchange,
			       const struct sim_broadcast *broadcast);

/* supplementary.c and ussd.c, for the table in voice.c */
int sim_qmi_voice_set_service(struct sim_qmi_exchange *exchange);
int sim_qmi_voice_get_waiting(struct sim_qmi_exchange *exchange);
int sim_qmi_voice_get_barring(struct sim_qmi_exchange *exchange);
int sim_qmi_voice_get_forwarding(struct sim_qmi_exchange *exchange);
int sim_qmi_voice_get_caller_id(struct sim_qmi_exchange *exchange);
int sim_qmi_voice_get_caller_display(struct sim_qmi_exchange *exchange);
int sim_qmi_voice_set_barring_password(struct sim_qmi_exchange *exchange);
int sim_qmi_voice_send_ussd(struct sim_qmi_exchange *exchange);
int sim_qmi_voice_cancel_ussd(struct sim_qmi_exchange *exchange);
void sim_qmi_voice_report_ussd(struct sim_qmi_subscriber *subscriber, const struct event *event);
void sim_qmi_voice_report_notice(struct sim_qmi_subscriber *subscriber, const struct event *event);
