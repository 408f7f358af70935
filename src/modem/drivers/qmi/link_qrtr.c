/* QMI over QRTR, where each client is a socket and the name service tells who comes and goes. */
#include "modem/drivers/qmi/qmi.h"
#include "qmi/link.h"

static struct qmi_client **client_of(struct qmi_channel *channel)
{
	return (struct qmi_client **)channel->qmi->link_state + qmi_channel_index(channel);
}

static void arrived(void *channel)
{
	qmi_channel_connected(channel, true);
}

static void missing(void *channel)
{
	qmi_channel_connected(channel, false);
}

static void lost(void *channel)
{
	qmi_restarted(((struct qmi_channel *)channel)->qmi);
}

static void received(void *channel, const struct qmi_message *message)
{
	qmi_channel_receive(channel, message);
}

static int qrtr_connect(struct qmi_channel *channel)
{
	static const struct qmi_client_ops ops = { arrived, lost, missing, received };

	return qmi_client_open(modem_loop(channel->qmi->modem),
			       &(struct qmi_endpoint){ .service = channel->service }, &ops, channel,
			       client_of(channel));
}

static void qrtr_disconnect(struct qmi_channel *channel)
{
	qmi_client_close(*client_of(channel));
}

/* A request that cannot go is ended by the loss of the service, or by its timeout. */
static void qrtr_send(struct qmi_channel *channel, const uint8_t *bytes, size_t length)
{
	qmi_client_send(*client_of(channel), bytes, length);
}

const struct qmi_link qmi_qrtr_link = {
	.state_size = CHANNELS * sizeof(struct qmi_client *),
	.connect = qrtr_connect,
	.disconnect = qrtr_disconnect,
	.send = qrtr_send,
};
