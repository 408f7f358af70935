/*
 * The input is records of a kind, a message id, a length and TLVs, which go to the driver and to
 * the decoder. The functions below take the place of the QMI client, which is then never linked.
 */
#include "tests/fuzz/fuzz.h"

#include <math.h>

#include "base/log.h"
#include "cli/decode/qmi_services.h"
#include "qmi/link.h"
#include "sensors/frontend.h"
#include "sensors/sources.h"

static struct qmi_client {
	const struct qmi_client_ops *ops; /* NULL while it is closed */
	void *data;
	struct loop_task look;
	uint16_t transaction;
} link_end;

static void find_nothing(struct loop_task *task)
{
	link_end.ops->missing(link_end.data);
}

int qmi_client_open(struct loop *loop, const struct qmi_endpoint *endpoint,
		    const struct qmi_client_ops *ops, void *data, struct qmi_client **client)
{
	link_end = (struct qmi_client){ ops, data };
	loop_task_queue(loop, &link_end.look, find_nothing);
	*client = &link_end;
	return 0;
}

void qmi_client_close(struct qmi_client *client)
{
	loop_task_cancel(&link_end.look);
	link_end.ops = NULL;
}

int qmi_client_send(struct qmi_client *client, const void *bytes, size_t length)
{
	struct qmi_message request;

	fuzz_check(client && !qmi_message_parse(bytes, length, &request, &(const char *){ NULL }));
	link_end.transaction = request.transaction;
	return 0;
}

static void check_events(void *data, const struct handset_event *events, size_t count)
{
	for (const struct handset_event *event = events; event < events + count; event++)
		fuzz_check(event->type <= 0 ||
			   (event->timestamp_ns > 0 && isfinite(event->values[0]) &&
			    event->timestamp_ns < clock_now_ns() + NS_PER_MS));
}

static void take_record(struct reader *in)
{
	struct qmi_message message = { reader_u8(in) % 3 * 2, link_end.transaction, reader_u8(in) };
	struct json_object *out = json_object_new_object();

	message.tlvs = reader_slice(in, reader_u8(in));
	smgr_service_table.services->describe(&message, out, &(const char *){ NULL });
	json_object_put(out);
	if (link_end.ops)
		link_end.ops->received(link_end.data, &message);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const struct handset_sensor *sensors[HUB_MAX_SENSORS];
	struct reader in = reader_from(data, size);
	struct loop *loop = loop_new();
	struct hub *hub = hub_new(loop, NULL, NULL);
	struct client *client = client_new(hub, "fuzz", 0, check_events, NULL);
	void *source;

	log_set_level(LOG_LEVEL_ERROR);
	fuzz_check(!smgr_driver.open(hub, "/nonexistent/smgr", &source));
	link_end.ops->arrived(link_end.data);
	while (reader_left(&in)) {
		take_record(&in);
		for (size_t i = hub_list(hub, sensors); i--;)
			client_subscribe(client, sensors[i]->handle, 0, 0);
	}
	hub_dump(hub, true, stdout);
	client_free(client);
	smgr_driver.close(source);
	hub_free(hub);
	loop_free(loop);
	return 0;
}
