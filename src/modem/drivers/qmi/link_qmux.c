/* QMI on a character device, where clients are numbers that the control service hands out. */
#include "modem/drivers/qmi/qmi.h"
#include "qmi/qmux.h"

#define INPUT_MAX 16384
#define ALLOCATE_MS 2000
#define ALLOCATE_REPEATS_MAX 3

struct qmux {
	struct qmi_modem *qmi;
	uint8_t clients[CHANNELS];
	uint8_t asked_in[CHANNELS]; /* the transaction that is to bring each client */
	struct loop_timer timer;
	unsigned int repeats;
	bool synced; /* since the modem was last up */
	uint8_t transaction;
	size_t length;
	uint8_t input[INPUT_MAX];
	struct port port;
};

static void send_frame(struct qmux *qmux, uint8_t service, uint8_t client, const uint8_t *request,
		       size_t length)
{
	uint8_t frame[QMUX_HEADER_SIZE + QMI_HEADER_SIZE + MODEM_RAW_MAX];
	struct writer out = writer_from(frame, sizeof(frame));

	qmux_write_request(&out, service, client, request, length);
	port_write(&qmux->port, frame, out.length);
}

static void send_control(struct qmux *qmux, uint16_t message, const uint8_t *value, size_t length)
{
	uint8_t request[QMI_HEADER_SIZE + 5];
	struct qmi_builder builder;

	qmux->transaction = (uint8_t)(qmux->transaction % UINT8_MAX + 1);
	qmi_builder_start(&builder, request, sizeof(request), QMI_REQUEST, qmux->transaction,
			  message);
	if (length)
		writer_bytes(qmi_builder_tlv(&builder, QMUX_TLV_CLIENT), value, length);
	send_frame(qmux, QMUX_CONTROL, 0, request, (size_t)qmi_builder_finish(&builder));
}

static void release(struct qmux *qmux, uint8_t service, uint8_t client)
{
	send_control(qmux, QMUX_RELEASE, (const uint8_t[]){ service, client }, 2);
}

static void allocate_again(struct loop_timer *timer);

static void allocate(struct qmux *qmux, struct qmi_channel *channel)
{
	struct modem *modem = qmux->qmi->modem;

	send_control(qmux, QMUX_ALLOCATE, &channel->service, 1);
	qmux->asked_in[qmi_channel_index(channel)] = qmux->transaction;
	loop_timer_start(modem_loop(modem), &qmux->timer, modem_delay_ns(modem, ALLOCATE_MS),
			 allocate_again);
}

static struct qmi_channel *find_connecting(struct qmux *qmux, int service, int transaction)
{
	for (size_t i = 0; i < CHANNELS; i++) {
		struct qmi_channel *channel = &qmux->qmi->channels[i];

		if (channel->state == CHANNEL_CONNECTING &&
		    (service == MODEM_UNKNOWN || channel->service == service) &&
		    (transaction == MODEM_UNKNOWN || qmux->asked_in[i] == transaction))
			return channel;
	}
	return NULL;
}

static void allocate_again(struct loop_timer *timer)
{
	struct qmux *qmux = container_of(timer, struct qmux, timer);

	for (size_t i = 0; i < CHANNELS; i++) {
		if (qmux->qmi->channels[i].state != CHANNEL_CONNECTING)
			continue;
		if (qmux->repeats == ALLOCATE_REPEATS_MAX)
			modem_drop(qmux->qmi->modem, "it does not answer");
		else
			allocate(qmux, &qmux->qmi->channels[i]);
	}
	qmux->repeats++;
}

static void allocated(struct qmux *qmux, const struct qmi_message *response)
{
	struct reader in = qmi_tlv(response, QMUX_TLV_CLIENT);
	uint8_t service = reader_u8(&in), client = reader_u8(&in);
	int fault = qmi_result(response);
	bool granted = !fault && reader_ok(&in);
	/* Any client of the service will do, even one from a request that was given up. */
	struct qmi_channel *channel =
		granted ? find_connecting(qmux, service, MODEM_UNKNOWN)
			: find_connecting(qmux, MODEM_UNKNOWN, response->transaction);

	if (!channel) {
		if (granted)
			release(qmux, service, client);
	} else if (fault == QMI_FAULT_CLIENTS_EXHAUSTED && !modem_is_set_up(qmux->qmi->modem) &&
		   !qmux->synced) {
		/* Programs that were killed have left theirs behind. */
		qmux->synced = true;
		send_control(qmux, QMUX_SYNC, NULL, 0);
		qmi_restarted(qmux->qmi);
	} else if (!granted && qmi_channel_index(channel) < CHANNEL_VOICE) {
		modem_drop(qmux->qmi->modem, "it refuses a client");
	} else {
		qmux->clients[qmi_channel_index(channel)] = client;
		qmi_channel_connected(channel, granted);
	}
	if (!find_connecting(qmux, MODEM_UNKNOWN, MODEM_UNKNOWN))
		loop_timer_stop(&qmux->timer);
}

static void handle_frame(struct qmux *qmux, const struct qmux_frame *frame)
{
	const struct qmi_message *message = &frame->message;

	if (frame->service == QMUX_CONTROL && message->kind == QMI_RESPONSE &&
	    message->id == QMUX_ALLOCATE)
		allocated(qmux, message);
	for (size_t i = 0; i < CHANNELS; i++) {
		struct qmi_channel *channel = &qmux->qmi->channels[i];

		if (channel->state != CHANNEL_READY)
			continue;
		if (frame->service == QMUX_CONTROL && message->kind == QMI_INDICATION &&
		    message->id == QMUX_SYNC)
			qmi_restarted(qmux->qmi);
		else if (frame->service == channel->service &&
			 (frame->client == qmux->clients[i] ||
			  (frame->client == QMUX_BROADCAST && message->kind == QMI_INDICATION)))
			qmi_channel_receive(channel, message);
	}
}

/* Handles what is whole, and returns how many bytes that was. */
static size_t consume(struct qmux *qmux)
{
	size_t at = 0;

	while (at < qmux->length) {
		ssize_t size = qmux_frame_size(qmux->input + at, qmux->length - at);
		struct qmux_frame frame;
		const char *cause;

		if (size == 0 ||
		    (size > 0 && size <= INPUT_MAX && (size_t)size > qmux->length - at))
			break;
		if (size > 0 && size <= INPUT_MAX &&
		    qmux_parse(qmux->input + at, (size_t)size, &frame, &cause) == 0) {
			if (frame.from_modem)
				handle_frame(qmux, &frame);
			at += (size_t)size;
		} else {
			modem_disturbed(qmux->qmi->modem);
			at++;
		}
	}
	return at;
}

static void received(struct port *port, const uint8_t *bytes, size_t length)
{
	struct qmux *qmux = container_of(port, struct qmux, port);
	struct reader in = reader_from(bytes, length);

	while (reader_left(&in)) {
		size_t count = MIN(reader_left(&in), INPUT_MAX - qmux->length);

		reader_copy(&in, qmux->input + qmux->length, count);
		qmux->length += count;
		count = consume(qmux);
		qmux->length -= count;
		memmove(qmux->input, qmux->input + count, qmux->length);
	}
}

static void lost(struct port *port, int error)
{
	modem_drop(container_of(port, struct qmux, port)->qmi->modem, port_strerror(error));
}

static size_t frame_size(const uint8_t *frame)
{
	return 1u + get_le16(frame + 1);
}

static int qmux_open(struct qmi_modem *qmi)
{
	struct qmux *qmux = qmi->link_state;

	qmux->length = 0;
	qmux->qmi = qmi;
	qmux->port.received = received;
	qmux->port.lost = lost;
	qmux->port.message_size = frame_size;

	int error =
		port_open(&qmux->port, modem_loop(qmi->modem), modem_config(qmi->modem)->ports[0]);

	/* The clients of a run that has crashed still hold its data calls. */
	if (!error && modem_net_found_crash(qmi->modem))
		send_control(qmux, QMUX_SYNC, NULL, 0);
	return error;
}

static void qmux_close(struct qmi_modem *qmi)
{
	struct qmux *qmux = qmi->link_state;

	qmux->synced = qmux->synced && !modem_is_set_up(qmi->modem);
	loop_timer_stop(&qmux->timer);
	port_close(&qmux->port);
}

static int qmux_connect(struct qmi_channel *channel)
{
	struct qmux *qmux = channel->qmi->link_state;

	qmux->repeats = 0;
	allocate(qmux, channel);
	return 0;
}

static void qmux_disconnect(struct qmi_channel *channel)
{
	struct qmux *qmux = channel->qmi->link_state;

	if (channel->state == CHANNEL_READY && !channel->qmi->known.clients_lost)
		release(qmux, channel->service, qmux->clients[qmi_channel_index(channel)]);
}

static void qmux_send(struct qmi_channel *channel, const uint8_t *bytes, size_t length)
{
	struct qmux *qmux = channel->qmi->link_state;

	send_frame(qmux, channel->service, qmux->clients[qmi_channel_index(channel)], bytes,
		   length);
}

const struct qmi_link qmi_qmux_link = {
	sizeof(struct qmux), qmux_open, qmux_close, qmux_connect, qmux_disconnect, qmux_send,
};
