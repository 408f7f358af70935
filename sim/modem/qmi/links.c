/* The two ways in: QMUX frames on a port, and a QRTR server for each service. */
#include "sim/modem/qmi/qmi.h"

#define QMUX_FROM_MODEM 0x80

void sim_qmi_link_write(const struct sim_qmi_recipient *to, const uint8_t *bytes, size_t length)
{
	uint8_t frame[QMUX_HEADER_SIZE + FACE_MESSAGE_MAX];
	struct writer out = writer_from(frame, sizeof(frame));

	if (to->peer) {
		qmi_peer_send(to->peer, bytes, length);
		return;
	}
	writer_bytes(&out,
		     (uint8_t[]){ QMUX_MARKER, 0, 0, QMUX_FROM_MODEM, to->service, to->client },
		     QMUX_HEADER_SIZE);
	/* The control service halves the kind, and has one byte for the transaction. */
	writer_u8(&out, to->service ? bytes[0] : bytes[0] / 2);
	writer_bytes(&out, bytes + 1, to->service ? 2 : 1);
	writer_bytes(&out, bytes + 3, length - 3);
	put_le16(frame + 1, (uint16_t)(out.length - 1));
	sim_port_write(to->port, frame, out.length);
}

void sim_qmi_link_announce_restart(struct sim_port *port)
{
	static const uint8_t sync[QMI_HEADER_SIZE] = { QMI_INDICATION, 0, 0, QMUX_SYNC };

	sim_qmi_link_write(&(struct sim_qmi_recipient){ .port = port }, sync, sizeof(sync));
}

static void serve_frame(struct sim_qmi_face *face, struct sim_port *port,
			const struct qmux_frame *frame)
{
	struct sim_qmi_recipient sender = { NULL, port, frame->service, frame->client };
	struct sim_qmi_subscriber stranger = { face,
					       frame->service ? NULL : &sim_qmi_control_service,
					       sender };

	if (!frame->from_modem && frame->message.kind == QMI_REQUEST)
		sim_qmi_subscriber_serve(sim_qmi_control_find_client(face, &sender) ?: &stranger,
					 &frame->message);
}

/* How many bytes at the start of the input are dealt with: none until a frame is whole. */
static size_t scan(struct sim_qmi_face *face, struct sim_port *port, const uint8_t *bytes,
		   size_t length)
{
	ssize_t size = qmux_frame_size(bytes, length);
	struct qmux_frame frame;
	const char *cause;

	if (size < 0 || size > FACE_MESSAGE_MAX)
		return 1;
	if (!size || length < (size_t)size)
		return 0;
	if (qmux_parse(bytes, (size_t)size, &frame, &cause) < 0)
		return 1;
	serve_frame(face, port, &frame);
	return (size_t)size;
}

void sim_qmi_link_receive(struct sim_qmi_face *face, struct sim_port *port, const uint8_t *bytes,
			  size_t length)
{
	uint8_t *input = face->inputs[port->index].bytes;
	size_t *held = &face->inputs[port->index].length, used;

	for (size_t i = 0; i < length; i++) {
		input[(*held)++] = bytes[i];
		while (*held && (used = scan(face, port, input, *held))) {
			*held -= used;
			memmove(input, input + used, *held);
		}
	}
}

void sim_qmi_link_release_port(struct sim_qmi_face *face, const struct sim_port *port)
{
	for (size_t i = 0; i < SUBSCRIBERS_MAX; i++) {
		if (face->subscribers[i].recipient.port == port)
			sim_qmi_subscriber_free(&face->subscribers[i]);
	}
	sim_qmi_mail_forget(face, NULL, port);
}

static void serve_peer(void *data, struct qmi_peer *peer, const struct qmi_message *request)
{
	struct sim_qmi_server *server = data;
	struct sim_qmi_recipient recipient = { peer, .service = server->service->number };

	if (request->kind != QMI_REQUEST || simulator_is_silent(server->face->simulator))
		return;
	if (!qmi_peer_data(peer))
		qmi_peer_set_data(peer,
				  sim_qmi_subscriber_new(server->face, server->service, recipient));
	sim_qmi_subscriber_serve(
		qmi_peer_data(peer)
			?: &(struct sim_qmi_subscriber){ server->face, NULL, recipient },
		request);
}

static void release_peer(void *data, struct qmi_peer *peer)
{
	if (qmi_peer_data(peer))
		sim_qmi_subscriber_free(qmi_peer_data(peer));
	sim_qmi_mail_forget(((struct sim_qmi_server *)data)->face, peer, NULL);
}

int sim_qmi_link_open_servers(struct sim_qmi_face *face)
{
	static const struct qmi_server_ops ops = { serve_peer, release_peer };
	int error = 0;

	for (size_t i = 0; i < SERVICES && !error; i++) {
		const struct sim_qmi_service *service = sim_qmi_face_services[i];
		struct qmi_endpoint endpoint = { service->number, (uint8_t)service->major };
		struct sim_qmi_server *server = &face->servers[i];

		*server = (struct sim_qmi_server){ face, service };
		error = qmi_server_open(face->simulator->baseband.loop, &endpoint, &ops, server,
					&server->link);
	}
	return error;
}

void sim_qmi_link_close_servers(struct sim_qmi_face *face)
{
	for (size_t i = 0; i < SERVICES; i++) {
		qmi_server_close(face->servers[i].link);
		face->servers[i].link = NULL;
	}
}
