/* The QMI face: the services of a Qualcomm modem, behind QMUX on a port or on QRTR. */
#pragma once

#include "modem/drivers/qmi/numbers.h"
#include "qmi/link.h"
#include "qmi/qmux.h"
#include "sim/modem/simulator.h"

#define SERVICES 6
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
enum topic {
	TOPIC_MODE = 1 << 0,
	TOPIC_CARD = 1 << 1,
	TOPIC_SERVING = 1 << 2,
	TOPIC_TIME = 1 << 3,
	TOPIC_SIGNAL = 1 << 4,
	TOPIC_CALLS = 1 << 5,
	TOPIC_NOTICES = 1 << 6,
	TOPIC_USSD = 1 << 7,
	TOPIC_MESSAGES = 1 << 8,
};

/* Where a message goes: to a QRTR peer, or else to a service's client on a port. */
struct recipient {
	struct qmi_peer *peer;
	struct port *port;
	uint8_t service, client;
};

struct exchange;

/* 0, a QMI error or PENDING. */
typedef int (*handler_fn)(struct exchange *exchange);

struct subscriber {
	struct qmi_face *face; /* NULL in a free place */
	const struct service *service;
	struct recipient recipient;
	unsigned int topics;

	/* NAS: a scan in progress. */
	struct loop_timer scan;
	uint16_t scan_transaction;
	unsigned int scan_faults;

	/* WDS: its one data call. */
	enum family family;
	struct bearer *bearer;
	uint32_t handle;
};

/* A message under construction: a response with its request, or an indication. */
struct exchange {
	struct qmi_face *face;
	struct baseband *baseband;
	struct subscriber *subscriber;
	const struct qmi_message *request;
	struct reader in; /* of the request's TLV 1 */
	unsigned int faults;
	struct qmi_builder builder;
	uint8_t bytes[FACE_MESSAGE_MAX];
};

struct handler {
	uint16_t id;
	handler_fn run;
	size_t least; /* bytes in TLV 1, which is mandatory unless this is 0 */
};

struct service {
	uint8_t number;
	uint16_t major, minor;
	unsigned int default_topics;
	const struct handler *handlers; /* the last has no `run` */
	void (*report)(struct subscriber *subscriber, const struct event *event);
	void (*release)(struct subscriber *subscriber); /* optional */
};

extern const struct service dms_service, uim_service, nas_service, voice_service, wms_service,
	wds_service;
extern const struct service *const face_services[SERVICES];

struct qmi_face {
	struct simulator *simulator;
	struct subscriber subscribers[SUBSCRIBERS_MAX];
	struct server {
		struct qmi_face *face;
		const struct service *service;
		struct qmi_server *link;
	} servers[SERVICES];
	struct {
		size_t length;
		uint8_t bytes[FACE_MESSAGE_MAX];
	} inputs[PORTS_MAX];

	struct list mail;
	size_t mail_count;
	bool executing;

	uint32_t offers, handles;
	bool ussd_awaits_result; /* the dialogue was started, and has had no answer yet */
};

/* face.c */
struct subscriber *subscriber_new(struct qmi_face *face, const struct service *service,
				  struct recipient recipient);
void subscriber_free(struct subscriber *subscriber);
void subscriber_serve(struct subscriber *subscriber, const struct qmi_message *request);
void exchange_start(struct exchange *exchange, struct subscriber *subscriber, enum qmi_kind kind,
		    uint16_t transaction, uint16_t id);
void exchange_respond(struct exchange *exchange, int error);
void exchange_indicate(struct exchange *exchange);
int error_of(enum outcome outcome);

/* Follows the request's on-or-off TLV of this type, if it has one. */
void exchange_subscribe(struct exchange *exchange, uint8_t type, enum topic topic);

/* The rest of a reader as text. Too long a text, or one with a NUL, leaves the reader bad. */
char *reader_text(struct reader *in, char *out, size_t size);

static inline void indication_start(struct exchange *exchange, struct subscriber *subscriber,
				    uint16_t id)
{
	exchange_start(exchange, subscriber, QMI_INDICATION, 0, id);
}

static inline struct writer *add_tlv(struct exchange *exchange, uint8_t type)
{
	return qmi_builder_tlv(&exchange->builder, type);
}

static inline void writer_text(struct writer *out, const char *text)
{
	writer_bytes(out, text, strlen(text));
}

static inline void writer_text8(struct writer *out, const char *text)
{
	writer_u8(out, (uint8_t)strlen(text));
	writer_text(out, text);
}

/* mail.c: messages wait while a request executes, during silence, or when they are late. */
void mail_send(struct qmi_face *face, const struct recipient *to, const uint8_t *bytes,
	       size_t length, unsigned int faults);
void mail_flush(struct qmi_face *face);

/* Drops what waits for a peer or a port; with both NULL, everything. */
void mail_forget(struct qmi_face *face, const struct qmi_peer *peer, const struct port *port);

/* links.c */
void link_write(const struct recipient *to, const uint8_t *bytes, size_t length);
void link_receive(struct qmi_face *face, struct port *port, const uint8_t *bytes, size_t length);
void link_announce_restart(struct port *port);
void link_release_port(struct qmi_face *face, const struct port *port);
int link_open_servers(struct qmi_face *face);
void link_close_servers(struct qmi_face *face);

/* control.c: service 0 of a port, which hands out client ids. */
extern const struct service control_service;
struct subscriber *control_find_client(struct qmi_face *face, const struct recipient *wanted);

/* voice_services.c, for the table in voice.c */
int voice_set_service(struct exchange *exchange);
int voice_get_waiting(struct exchange *exchange);
int voice_get_barring(struct exchange *exchange);
int voice_get_forwarding(struct exchange *exchange);
int voice_get_caller_id(struct exchange *exchange);
int voice_send_ussd(struct exchange *exchange);
int voice_cancel_ussd(struct exchange *exchange);
void voice_report_ussd(struct subscriber *subscriber, const struct event *event);
void voice_report_notice(struct subscriber *subscriber, const struct event *event);
