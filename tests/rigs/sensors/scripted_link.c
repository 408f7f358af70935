#include "tests/rigs/sensors/scripted_link.h"

#include "qmi/link.h"
#include "sensors/sources.h"

struct scripted_link scripted;

static const struct qmi_client_ops *client_ops;
static void *client_data;

int qmi_client_open(struct loop *loop, const struct qmi_endpoint *endpoint,
		    const struct qmi_client_ops *ops, void *data, struct qmi_client **client)
{
	client_ops = ops;
	client_data = data;
	ops->missing(data);
	return 0;
}

void qmi_client_close(struct qmi_client *client)
{
}

int qmi_client_send(struct qmi_client *client, const void *bytes, size_t length)
{
	struct qmi_message message;
	struct ssc_request request;
	struct ssc_bytes protobuf;
	const char *cause;

	if (qmi_message_parse(bytes, length, &message, &cause) || ssc_unwrap(&message, &protobuf) ||
	    ssc_decode(protobuf, SSC_REQUEST_FIELDS, &request))
		__builtin_trap();
	scripted.flushes += request.id == SSC_FLUSH;
	return 0;
}

void scripted_send(struct ssc_suid sender, struct ssc_bytes events)
{
	static uint8_t buffer[QMI_MESSAGE_MAX];
	struct qmi_builder builder;
	struct qmi_message message;
	const char *cause;

	qmi_builder_start(&builder, buffer, sizeof(buffer), QMI_INDICATION, 0,
			  SSC_QMI_LARGE_EVENTS);

	struct writer *out = qmi_builder_tlv(&builder, SSC_TLV_EVENTS);

	writer_le16(out, SSC_SUID_SIZE + 2 + events.length);
	ssc_encode(out, SSC_EVENTS_FIELDS, &(struct ssc_events){ sender });
	writer_bytes(out, events.data, events.length);

	ssize_t length = qmi_builder_finish(&builder);

	if (length > 0 && !qmi_message_parse(buffer, length, &message, &cause))
		client_ops->received(client_data, &message);
}

void scripted_send_event(struct ssc_suid sender, uint32_t id, struct ssc_bytes payload)
{
	uint8_t buffer[512];
	struct writer out = writer_from(buffer, sizeof(buffer));

	ssc_append(&out, SSC_EVENTS_EVENT_TAG, SSC_EVENT_FIELDS,
		   &(struct ssc_event){ id, 0, payload });
	scripted_send(sender, ssc_written(&out));
}

static void announce(struct ssc_suid suid, const char *data_type)
{
	uint8_t buffer[128];
	struct writer out = writer_from(buffer, sizeof(buffer));

	ssc_encode(&out, SSC_LOOKUP_RESULT_FIELDS,
		   &(struct ssc_lookup_result){ ssc_bytes_of(data_type) });
	ssc_append(&out, SSC_LOOKUP_RESULT_SUID_TAG, SSC_SUID_FIELDS, &suid);
	scripted_send_event(ssc_lookup_suid, SSC_EVENT_FOUND, ssc_written(&out));
}

static void add_attribute(struct writer *out, int32_t id, struct ssc_value value)
{
	uint8_t buffer[64];
	struct writer list = writer_from(buffer, sizeof(buffer));

	ssc_append(&list, SSC_VALUE_LIST_VALUE_TAG, SSC_VALUE_FIELDS, &value);
	ssc_append(out, SSC_ATTRIBUTES_ATTRIBUTE_TAG, SSC_ATTRIBUTE_FIELDS,
		   &(struct ssc_attribute){ id, ssc_written(&list) });
}

void scripted_add_sensor(uint64_t n, const char *data_type, enum ssc_stream_type stream_type)
{
	uint8_t buffer[256];
	struct writer out = writer_from(buffer, sizeof(buffer));

	announce((struct ssc_suid){ n }, data_type);
	add_attribute(&out, SSC_ATTRIBUTE_DATA_TYPE,
		      (struct ssc_value){ .text = ssc_bytes_of(data_type) });
	add_attribute(&out, SSC_ATTRIBUTE_AVAILABLE, (struct ssc_value){ .has_flag = true, true });
	add_attribute(&out, SSC_ATTRIBUTE_RATES, (struct ssc_value){ .has_real = true, 200 });
	add_attribute(&out, SSC_ATTRIBUTE_STREAM_TYPE,
		      (struct ssc_value){ .has_integer = true, stream_type });
	scripted_send_event((struct ssc_suid){ n }, SSC_EVENT_ATTRIBUTES, ssc_written(&out));
}

void scripted_open(void)
{
	scripted = (struct scripted_link){ loop_new() };
	scripted.hub = hub_new(scripted.loop, NULL, NULL);
	ssc_driver.open(scripted.hub, "scripted", &scripted.source);
	client_ops->arrived(client_data);
	announce((struct ssc_suid){ UINT64_MAX }, "registry");
}

void scripted_close(void)
{
	ssc_driver.close(scripted.source);
	hub_free(scripted.hub);
	loop_free(scripted.loop);
}
