/* The two ways in: QMUX frames on a port, and a QRTR server for each service. */
#include "sim/modem/qmi/qmi.h"

#define QMUX_FROM_MODEM 0x80

void link_write(const struct recipient *to, const uint8_t *bytes, size_t length)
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
	port_write(to->port, frame, out.length);
}

void link_announce_restart(struct port *port)
{
	static const uint8_t sync[QMI_HEADER_SIZE] = { QMI_INDICATION, 0, 0, QMUX_SYNC };

	link_write(&(struct recipient){ .port = port }, sync, sizeof(sync));
}

static void serve_frame(struct qmi_face *face, struct port *port, const struct qmux_frame *frame)
{
	struct recipient sender = { NULL, port, frame->service, frame->client };
	struct subscriber stranger = { face, frame->service ? NULL : &control_service, sender };

	if (!frame->from_modem && frame->message.kind == QMI_REQUEST)
		subscriber_serve(control_find_client(face, &sender) ?: &stranger, &frame->message);
}

/* How many bytes at the start of the input are dealt with: none until a frame is whole. */
static size_t scan(struct qmi_face *face, struct port *port, const uint8_t *bytes, size_t length)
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

void link_receive(struct qmi_face *face, struct port *port, const uint8_t *bytes, size_t length)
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

void link_release_port(struct qmi_face *face, const struct port *port)
{
	for (size_t i = 0; i < SUBSCRIBERS_MAX; i++) {
		if (face->subscribers[i].recipient.port == port)
			subscriber_free(&face->subscribers[i]);
	}
	mail_forget(face, NULL, port);
}

static void serve_peer(void *data, struct qmi_peer *peer, const struct qmi_message *request)
{
	struct server *server = data;
	struct recipient recipient = { peer, .service = server->service->number };

	if (request->kind != QMI_REQUEST || simulator_is_silent(server->face->simulator))
		return;
	if (!qmi_peer_data(peer))
		qmi_peer_set_data(peer, subscriber_new(server->face, server->service, recipient));
	subscriber_serve(qmi_peer_data(peer)
				 ?: &(struct subscriber){ server->face, NULL, recipient },
			 request);
}

static void release_peer(void *data, struct qmi_peer *peer)
{
	if (qmi_peer_data(peer))
		subscriber_free(qmi_peer_data(peer));
	mail_forget(((struct server *)data)->face, peer, NULL);
}

int link_open_servers(struct qmi_face *face)
{
	static const struct qmi_server_ops ops = { serve_peer, release_peer };
	int error = 0;

	for (size_t i = 0; i < SERVICES && !error; i++) {
		const struct service *service = face_services[i];
		struct qmi_endpoint endpoint = { service->number, (uint8_t)service->major };
		struct server *server = &face->servers[i];

		*server = (struct server){ face, service };
		error = qmi_server_open(face->simulator->baseband.loop, &endpoint, &ops, server,
					&server->link);
	}
	return error;
}

void link_close_servers(struct qmi_face *face)
{
	for (size_t i = 0; i < SERVICES; i++) {
		qmi_server_close(face->servers[i].link);
		face->servers[i].link = NULL;
	}
}
