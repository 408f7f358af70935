/* Clients, the way from a request to its handler, and from an event to the indications. */
#include "base/hex.h"
#include "base/log.h"
#include "base/text.h"
#include "sim/modem/qmi/services.h"

#define LOGGED_BYTES 200
#define UNKNOWN_TLV 0xE7
#define RESULT_OFFSET (QMI_HEADER_SIZE + 3)

const struct sim_qmi_service *const sim_qmi_face_services[SERVICES] = {
	&sim_qmi_wds_service,	&sim_qmi_dms_service, &sim_qmi_nas_service, &sim_qmi_wms_service,
	&sim_qmi_voice_service, &sim_qmi_uim_service, &sim_qmi_pbm_service, &sim_qmi_wda_service,
	&sim_qmi_dpm_service,	&sim_qmi_cat_service, &sim_qmi_ims_service, &sim_qmi_imsa_service,
};

int sim_qmi_error_of(enum outcome outcome)
{
	static const uint8_t errors[OUTCOMES] = {
		[REFUSED_NOT_ALLOWED] = ERROR_INVALID_OPERATION,
		[REFUSED_INVALID] = QMI_FAULT_INVALID_ARGUMENT,
		[REFUSED_UNSUPPORTED] = QMI_FAULT_NOT_SUPPORTED,
		[REFUSED_NOT_FOUND] = QMI_FAULT_INVALID_ID,
		[REFUSED_NO_CARD] = QMI_FAULT_NO_SIM,
		[REFUSED_CARD_BUSY] = QMI_FAULT_UIM_UNINITIALISED,
		[REFUSED_CARD_DEAD] = QMI_FAULT_PIN_DEAD,
		[REFUSED_NEEDS_PIN] = QMI_FAULT_DEVICE_NOT_READY,
		[REFUSED_NEEDS_PUK] = QMI_FAULT_PIN_BLOCKED,
		[REFUSED_NEEDS_NETWORK_KEY] = QMI_FAULT_DEVICE_NOT_READY,
		[REFUSED_NEEDS_PIN2] = QMI_FAULT_ACCESS_DENIED,
		[REFUSED_NEEDS_PUK2] = QMI_FAULT_PIN_BLOCKED,
		[REFUSED_WRONG_PASSWORD] = QMI_FAULT_INCORRECT_PIN,
		[REFUSED_FIXED_DIALLING] = QMI_FAULT_FIXED_DIALLING,
		[REFUSED_RADIO_OFF] = QMI_FAULT_NO_RADIO,
		[REFUSED_NO_NETWORK] = QMI_FAULT_NO_NETWORK,
		[REFUSED_DENIED] = QMI_FAULT_ACCESS_DENIED,
		[REFUSED_CONGESTION] = QMI_FAULT_SMS_CAUSE,
		[REFUSED_UNASSIGNED] = QMI_FAULT_SMS_CAUSE,
		[REFUSED_FULL] = ERROR_STORAGE_FULL,
		[REFUSED_NOTHING_TO_ACKNOWLEDGE] = ERROR_ACKNOWLEDGE_NOT_SENT,
		[REFUSED_UNKNOWN_APN] = QMI_FAULT_CALL_FAILED,
		[REFUSED_AUTHENTICATION] = QMI_FAULT_CALL_FAILED,
	};

	return errors[outcome];
}

char *sim_qmi_reader_text(struct reader *in, char *out, size_t size)
{
	size_t length = MIN(reader_left(in), size - 1);

	reader_copy(in, out, length);
	out[length] = '\0';
	if (reader_left(in) || strlen(out) != length)
		reader_fail(in);
	return out;
}

struct sim_qmi_subscriber *sim_qmi_subscriber_new(struct sim_qmi_face *face,
						  const struct sim_qmi_service *service,
						  struct sim_qmi_recipient recipient)
{
	for (size_t i = 0; i < SUBSCRIBERS_MAX; i++) {
		if (!face->subscribers[i].face) {
			face->subscribers[i] =
				(struct sim_qmi_subscriber){ face, service, recipient,
							     service->default_topics };
			return &face->subscribers[i];
		}
	}
	return NULL;
}

void sim_qmi_subscriber_free(struct sim_qmi_subscriber *subscriber)
{
	if (subscriber->face && subscriber->service->release)
		subscriber->service->release(subscriber);
	*subscriber = (struct sim_qmi_subscriber){ 0 };
}

void sim_qmi_exchange_start(struct sim_qmi_exchange *exchange,
			    struct sim_qmi_subscriber *subscriber, enum qmi_kind kind,
			    uint16_t transaction, uint16_t id)
{
	exchange->face = subscriber->face;
	exchange->baseband = &subscriber->face->simulator->baseband;
	exchange->subscriber = subscriber;
	exchange->faults = 0;
	qmi_builder_start(&exchange->builder, exchange->bytes, sizeof(exchange->bytes), kind,
			  transaction, id);
	if (kind == QMI_RESPONSE)
		qmi_builder_result(&exchange->builder, 0);
}

void sim_qmi_exchange_indicate(struct sim_qmi_exchange *exchange)
{
	ssize_t length = qmi_builder_finish(&exchange->builder);

	if (length > 0)
		sim_qmi_mail_send(exchange->face, &exchange->subscriber->recipient, exchange->bytes,
				  (size_t)length, exchange->faults);
}

void sim_qmi_exchange_respond(struct sim_qmi_exchange *exchange, int error)
{
	uint8_t noise[NOISE_MAX];

	log_debug("service %d: error %d", exchange->subscriber->recipient.service, error);
	put_le16(exchange->bytes + RESULT_OFFSET, error != 0);
	put_le16(exchange->bytes + RESULT_OFFSET + 2, (uint16_t)error);
	if (exchange->faults & FAULT_BIT(FAULT_NOISE))
		writer_bytes(sim_qmi_add_tlv(exchange, UNKNOWN_TLV), noise,
			     faults_make_noise(&exchange->face->simulator->faults, noise));
	if (!(exchange->faults & FAULT_BIT(FAULT_MISSING)))
		sim_qmi_exchange_indicate(exchange);
}

void sim_qmi_exchange_subscribe(struct sim_qmi_exchange *exchange, uint8_t type,
				enum sim_qmi_topic topic)
{
	struct reader in = qmi_tlv(exchange->request, type);

	if (reader_u8(&in))
		exchange->subscriber->topics |= topic;
	else if (reader_ok(&in))
		exchange->subscriber->topics &= ~(unsigned int)topic;
}

static int run_handler(struct sim_qmi_exchange *exchange)
{
	const struct sim_qmi_service *service = exchange->subscriber->service;
	const struct sim_qmi_handler *handler = service ? service->handlers : NULL;

	if (!handler)
		return QMI_FAULT_INVALID_CLIENT;
	while (handler->run && handler->id != exchange->request->id)
		handler++;
	if (!handler->run)
		return QMI_FAULT_INVALID_COMMAND;
	exchange->in = qmi_tlv(exchange->request, 1);
	if (reader_left(&exchange->in) < handler->least)
		return reader_ok(&exchange->in) ? QMI_FAULT_MALFORMED : QMI_FAULT_MISSING_ARGUMENT;
	return handler->run(exchange);
}

static void report_to_all(struct sim_qmi_face *face, const struct event *event)
{
	for (size_t i = 0; i < SUBSCRIBERS_MAX; i++) {
		if (face->subscribers[i].face)
			face->subscribers[i].service->report(&face->subscribers[i], event);
	}
}

/* The indications that a request causes follow its response, unless they cut in. */
void sim_qmi_subscriber_serve(struct sim_qmi_subscriber *subscriber,
			      const struct qmi_message *request)
{
	struct sim_qmi_face *face = subscriber->face;
	struct sim_qmi_exchange exchange;
	char name[16], hex[2 * LOGGED_BYTES + 1];

	text_format(name, sizeof(name), "%d:%04X", subscriber->recipient.service, request->id);
	log_debug("request %s [%s]", name,
		  hex_encode(request->tlvs.at, MIN(request->tlvs.left, LOGGED_BYTES), hex, false));
	sim_qmi_exchange_start(&exchange, subscriber, QMI_RESPONSE, request->transaction,
			       request->id);
	exchange.request = request;
	exchange.faults = faults_draw(&face->simulator->faults, name);
	if (exchange.faults & FAULT_BIT(FAULT_IGNORED))
		return;
	if (exchange.faults & FAULT_BIT(FAULT_INTERLEAVE))
		report_to_all(face, &(struct event){ EVENT_REGISTRATION });
	else
		face->executing = true;

	int result = run_handler(&exchange);

	face->executing = false;
	if (result != PENDING)
		sim_qmi_exchange_respond(&exchange, result);
	sim_qmi_mail_flush(face);
}

static struct sim_qmi_face *face_of(struct sim_modem *simulator)
{
	struct sim_qmi_face *face = simulator->face_state;

	if (!face->simulator) {
		face->simulator = simulator;
		list_init(&face->mail);
	}
	return face;
}

static void forget_clients(struct sim_qmi_face *face)
{
	for (size_t i = 0; i < SUBSCRIBERS_MAX; i++)
		sim_qmi_subscriber_free(&face->subscribers[i]);
	sim_qmi_mail_forget(face, NULL, NULL);
}

static void report(struct sim_modem *simulator, const struct event *event)
{
	struct sim_qmi_face *face = face_of(simulator);

	if (event->kind == EVENT_MESSAGE)
		face->offers++;
	report_to_all(face, event);
	if (event->kind == EVENT_USSD)
		face->ussd_awaits_result = false;
	if (event->kind != EVENT_RESTARTED)
		return;
	forget_clients(face);
	for (size_t i = 0; i < PORTS_MAX; i++) {
		face->inputs[i].length = 0;
		sim_qmi_link_announce_restart(&simulator->ports[i]);
	}
}

static void port_opened(struct sim_modem *simulator, struct sim_port *port)
{
	face_of(simulator)->inputs[port->index].length = 0;
}

static void port_closed(struct sim_modem *simulator, struct sim_port *port)
{
	sim_qmi_link_release_port(face_of(simulator), port);
}

static void received(struct sim_modem *simulator, struct sim_port *port, const uint8_t *bytes,
		     size_t length)
{
	sim_qmi_link_receive(face_of(simulator), port, bytes, length);
}

static int plug(struct sim_modem *simulator)
{
	return simulator->on_qrtr ? sim_qmi_link_open_servers(face_of(simulator)) : 0;
}

static void unplug(struct sim_modem *simulator)
{
	forget_clients(face_of(simulator));
	sim_qmi_link_close_servers(face_of(simulator));
}

static void silence_ended(struct sim_modem *simulator)
{
	sim_qmi_mail_flush(face_of(simulator));
}

const struct face qmi_face = {
	.state_size = sizeof(struct sim_qmi_face),
	.port_opened = port_opened,
	.port_closed = port_closed,
	.received = received,
	.report = report,
	.plug = plug,
	.unplug = unplug,
	.silence_ended = silence_ended,
};
