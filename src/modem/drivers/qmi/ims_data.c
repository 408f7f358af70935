#include <stdlib.h>

#include "base/log.h"
#include "modem/drivers/qmi/qmi.h"
#include "qmi/link.h"

#define IMS_CALLS_MAX 2 /* one for each family, which leaves the client two data calls */
#define VERSION 1
#define MESSAGE_MAX 128

/* It lives until its request is complete, which may be after the service has stopped. */
struct ims_call {
	struct qmi_ims_data *service; /* NULL once nobody waits for it */
	struct qmi_peer *peer;
	uint8_t id;
	uint32_t sequence, instance, family;
	bool pending;
	int data_call; /* its id, while it is up */
	struct modem_request request;
};

struct qmi_ims_data {
	struct modem *modem;
	struct qmi_server *server;
	struct ims_call *calls[IMS_CALLS_MAX];
	uint8_t last_id;
};

static void send_built(struct qmi_peer *peer, struct qmi_builder *builder)
{
	ssize_t length = qmi_builder_finish(builder);

	if (length > 0)
		qmi_peer_send(peer, builder->out.data, (size_t)length);
}

/* `address` may have a prefix and others behind it. NULL says that there is no call. */
static void indicate(const struct ims_call *call, const char *address)
{
	uint8_t bytes[MESSAGE_MAX];
	struct qmi_builder builder;

	qmi_builder_start(&builder, bytes, sizeof(bytes), QMI_INDICATION, 0, IMS_DATA_START);
	qmi_builder_result(&builder, address ? 0 : QMI_FAULT_NO_NETWORK);
	writer_u8(qmi_builder_tlv(&builder, IMS_DATA_TLV_ID), call->id);
	writer_le32(qmi_builder_tlv(&builder, IMS_DATA_TLV_SEQUENCE), call->sequence);
	if (address) {
		writer_le32(qmi_builder_tlv(&builder, IMS_DATA_TLV_ADDRESS), call->family);
		writer_u8(&builder.out, (uint8_t)strcspn(address, "/ "));
		writer_bytes(&builder.out, address, strcspn(address, "/ "));
	}
	writer_le32(qmi_builder_tlv(&builder, IMS_DATA_TLV_INSTANCE), call->instance);
	send_built(call->peer, &builder);
}

static void stopped(struct modem_request *request)
{
	free(container_of(request, struct ims_call, request));
}

/* Takes it from the service, ends its data call, and frees it. */
static void release(struct ims_call *call)
{
	for (size_t i = 0; call->service && i < IMS_CALLS_MAX; i++) {
		if (call->service->calls[i] == call)
			call->service->calls[i] = NULL;
	}
	call->service = NULL;
	if (call->pending)
		return;
	if (!call->data_call) {
		free(call);
		return;
	}
	call->request.kind = MODEM_STOP_DATA;
	call->request.in.number = call->data_call;
	call->request.done = stopped;
	modem_submit(call->request.modem, &call->request);
}

static void started(struct modem_request *request)
{
	struct ims_call *call = container_of(request, struct ims_call, request);
	const struct modem_data_call *result = &request->out.data_call;
	bool up = !request->error && !result->cause;

	call->pending = false;
	call->data_call = up ? result->id : 0;
	if (call->service && request->error)
		log_limited("IMS gets no data call: %s",
			    *request->detail ? request->detail : modem_error_text(request->error));
	else if (call->service && !up)
		log_limited("IMS gets no data call: the network refuses with cause %d",
			    result->cause);
	if (call->service)
		indicate(call, up ? result->addresses : NULL);
	if (!call->service || !up)
		release(call);
}

/* A second request for a family means that the modem has forgotten the first. */
static struct ims_call *new_call(struct qmi_ims_data *service, uint32_t family)
{
	if (service->calls[family])
		release(service->calls[family]);
	return service->calls[family] = calloc(1, sizeof(struct ims_call));
}

static void start_call(struct qmi_ims_data *service, struct qmi_peer *peer,
		       const struct qmi_message *message, struct qmi_builder *response)
{
	struct reader in = qmi_tlv(message, IMS_DATA_TLV_CALL);
	union modem_arguments arguments = { .data.for_modem = true };

	qmi_read_text(&in, arguments.data.apn, sizeof(arguments.data.apn));
	reader_le64(&in);

	uint32_t family = reader_le32(&in), profile = reader_le32(&in);
	bool good = reader_ok(&in) && family <= IMS_DATA_IPV6;
	struct ims_call *call = good ? new_call(service, family) : NULL;

	qmi_builder_result(response, call ? 0 : good ? QMI_ERROR_NO_MEMORY : QMI_ERROR_MALFORMED);
	if (!call)
		return;
	arguments.data.ip = family == IMS_DATA_IPV6 ? MODEM_IP_V6 : MODEM_IP_V4;
	arguments.data.profile = profile < UINT8_MAX ? (uint8_t)profile : 0;
	service->last_id = (uint8_t)(service->last_id % UINT8_MAX + 1);
	*call = (struct ims_call){
		service,
		peer,
		service->last_id,
		qmi_get_u32(message, IMS_DATA_TLV_SEQUENCE),
		qmi_get_u32(message, IMS_DATA_TLV_ASKER),
		family,
		.pending = true,
		.request = { MODEM_START_DATA, arguments, started },
	};
	writer_u8(qmi_builder_tlv(response, IMS_DATA_TLV_NEW_ID), call->id);
	writer_le32(qmi_builder_tlv(response, IMS_DATA_TLV_ITS_SEQUENCE), call->sequence);
	writer_le32(qmi_builder_tlv(response, IMS_DATA_TLV_INSTANCE), call->instance);
	modem_submit(service->modem, &call->request);
}

static void stop_call(struct qmi_ims_data *service, const struct qmi_message *message,
		      struct qmi_builder *response)
{
	int id = qmi_get_u8(message, IMS_DATA_TLV_ID, 0);

	for (size_t i = 0; i < IMS_CALLS_MAX; i++) {
		if (service->calls[i] && service->calls[i]->id == id)
			release(service->calls[i]);
	}
	qmi_builder_result(response, 0);
	writer_u8(qmi_builder_tlv(response, IMS_DATA_TLV_NEW_ID), (uint8_t)id);
}

static void received(void *service, struct qmi_peer *peer, const struct qmi_message *message)
{
	uint8_t bytes[MESSAGE_MAX];
	struct qmi_builder response;

	if (message->kind != QMI_REQUEST)
		return;
	qmi_builder_start(&response, bytes, sizeof(bytes), QMI_RESPONSE, message->transaction,
			  message->id);
	/* The modem also tells of its state, and goes on only after a success. */
	if (message->id == IMS_DATA_START)
		start_call(service, peer, message, &response);
	else if (message->id == IMS_DATA_STOP)
		stop_call(service, message, &response);
	else
		qmi_builder_result(&response, 0);
	send_built(peer, &response);
}

static void left(void *data, struct qmi_peer *peer)
{
	struct qmi_ims_data *service = data;

	for (size_t i = 0; i < IMS_CALLS_MAX; i++) {
		if (service->calls[i] && service->calls[i]->peer == peer)
			release(service->calls[i]);
	}
}

void qmi_ims_data_call_ended(struct qmi_modem *qmi, int id)
{
	for (size_t i = 0; qmi->ims_data && id && i < IMS_CALLS_MAX; i++) {
		struct ims_call *call = qmi->ims_data->calls[i];

		if (call && call->data_call == id) {
			call->data_call = 0;
			indicate(call, NULL);
			release(call);
		}
	}
}

void qmi_ims_data_start(struct qmi_modem *qmi)
{
	static const struct qmi_server_ops ops = { received, left };
	const char *place = modem_option(qmi->modem, "ims-service")
				    ?: qmi->link == &qmi_qrtr_link ? "qrtr"
								   : "off";
	struct qmi_endpoint endpoint = { QMI_IMS_DATA, VERSION,
					 .path = strcmp(place, "qrtr") ? place : NULL };

	if (qmi->ims_data || !modem_config(qmi->modem)->serves_ims || strcmp(place, "off") == 0 ||
	    !(qmi->ims_data = calloc(1, sizeof(*qmi->ims_data))))
		return;
	qmi->ims_data->modem = qmi->modem;
	if (qmi_server_open(modem_loop(qmi->modem), &endpoint, &ops, qmi->ims_data,
			    &qmi->ims_data->server) < 0)
		log_warning("IMS may not register, since its service is not offered");
}

/* The data calls end with their clients. */
void qmi_ims_data_stop(struct qmi_modem *qmi)
{
	struct qmi_ims_data *service = qmi->ims_data;

	if (!service)
		return;
	for (size_t i = 0; i < IMS_CALLS_MAX; i++) {
		if (service->calls[i]) {
			service->calls[i]->data_call = 0;
			release(service->calls[i]);
		}
	}
	qmi_server_close(service->server);
	free(service);
	qmi->ims_data = NULL;
}
