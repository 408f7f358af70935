/* The source `ssc`: opens the link, and hands each message to the part that it is for. */
#include <errno.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/machine.h"
#include "qmi/qrtr.h"
#include "sensors/drivers/ssc/core.h"
#include "sensors/sources.h"

#define PROBE_TIMEOUT_MS 500
#define SETTLE_TIMEOUT_NS (3 * NS_PER_S)

int ssc_send(struct ssc_core *core, struct ssc_request *request)
{
	uint8_t buffer[SSC_REQUEST_MAX];

	request->suspend.processor = SSC_PROCESSOR_APPLICATION;

	ssize_t length = ssc_request_build(buffer, sizeof(buffer),
					   qmi_next_transaction(&core->transaction), request);
	int error =
		length < 0 ? (int)length : qmi_client_send(core->client, buffer, (size_t)length);

	/* A lost link has its own message, and starts everything over. */
	if (error && error != -ENOTCONN)
		log_limited("cannot send to the sensor core: %s", strerror(-error));
	return error;
}

void ssc_malformed(struct ssc_core *core, const char *what)
{
	core->malformed++;
	log_limited("device fault: dropped a malformed %s from the sensor core", what);
}

static void receive_lookups(struct ssc_core *core, struct ssc_bytes events)
{
	struct ssc_event event;
	int result;

	while ((result = ssc_next_event(&events, &event))) {
		if (result < 0)
			ssc_malformed(core, "event");
		else
			ssc_discovery_event(core, &event);
	}
}

static void receive(void *data, const struct qmi_message *message)
{
	struct ssc_core *core = data;
	struct ssc_bytes events;
	struct ssc_suid sender;
	struct ssc_unit *unit;
	int result;

	if (message->kind == QMI_RESPONSE && (result = qmi_result(message)) > 0)
		ssc_request_refused(core, message->transaction, result);
	if (message->kind == QMI_RESPONSE)
		ssc_suspend_answered(core, message->transaction);
	if (message->kind != QMI_INDICATION || (result = ssc_unwrap(message, &events)) == -ENOMSG)
		return;

	if (result < 0 || ssc_events_sender(events, &sender) < 0)
		ssc_malformed(core, "message");
	else if (ssc_suid_equal(&sender, &ssc_lookup_suid))
		receive_lookups(core, events);
	else if ((unit = ssc_unit_find(core, &sender)))
		ssc_unit_receive(unit, events);
}

static void service_arrived(void *data)
{
	struct ssc_core *core = data;

	if (core->phase == SSC_PHASE_ABSENT && log_limit_allows(&core->arrivals))
		log_info("the sensor core is up");
	core->clock = (struct tick_clock){ 0 };
	ssc_discovery_start(core);
}

static void service_lost(void *data)
{
	struct ssc_core *core = data;

	log_limited("the sensor core went away; its sensors resume when it returns");
	core->losses++;
	ssc_discovery_stop(core);
}

static void service_missing(void *data)
{
	struct ssc_core *core = data;

	core->phase = SSC_PHASE_ABSENT;
	if (core->path)
		log_warning("no sensor core at %s yet; waiting for it\n"
			    "Start one with: handset-sim ssc --socket %s",
			    core->path, core->path);
	else
		log_warning("no sensor core (QRTR service %d) yet; waiting for it\n"
			    "Check that the sensor DSP runs and has its firmware: handset doctor",
			    SSC_SERVICE);
}

/* A core that is up lists its sensors in milliseconds. The first client should see them all. */
static void settle(struct ssc_core *core)
{
	int64_t deadline_ns = clock_now_ns() + SETTLE_TIMEOUT_NS, left_ns;

	while (ssc_discovery_is_busy(core) && (left_ns = deadline_ns - clock_now_ns()) > 0)
		if (loop_dispatch(core->loop, (int)(left_ns / NS_PER_MS) + 1) < 0)
			return;
}

static void ssc_close(void *source)
{
	struct ssc_core *core = source;

	ssc_discovery_stop(core);
	suspend_guard_stop(&core->suspend);
	qmi_client_close(core->client);
	list_remove(&core->dumper.link);
	free(core->path);
	free(core);
}

static int ssc_open(struct hub *hub, const char *argument, void **source)
{
	static const struct qmi_client_ops ops = { service_arrived, service_lost, service_missing,
						   receive };
	autofree struct ssc_core *core = calloc(1, sizeof(*core));

	if (!core || (argument && !(core->path = strdup(argument))))
		return log_fail(-ENOMEM, "out of memory");
	core->hub = hub;
	core->loop = hub_loop(hub);
	list_init(&core->units);

	struct qmi_endpoint endpoint = { SSC_SERVICE, .path = core->path };
	int error = qmi_client_open(core->loop, &endpoint, &ops, core, &core->client);

	if (error) {
		free(core->path);
		return error;
	}
	hub_add_dumper(hub, &core->dumper, ssc_dump);
	ssc_suspend_watch(core);
	settle(core);
	*source = take_pointer(core);
	return 0;
}

/* The DSP may boot later than this program. */
static bool ssc_detect(void)
{
	int found = qrtr_probe(SSC_SERVICE, PROBE_TIMEOUT_MS);

	return found > 0 || (found != -EAFNOSUPPORT && machine_is_qualcomm("") &&
			     !machine_has_sensor_manager(""));
}

static bool ssc_is_complete(void *source)
{
	const struct ssc_core *core = source;

	return core->phase == SSC_PHASE_RUNNING && core->has_registry &&
	       !ssc_discovery_is_busy(core);
}

const struct source_driver ssc_driver = {
	.name = "ssc",
	.usage = "ssc[:SOCKET]",
	.detect = ssc_detect,
	.open = ssc_open,
	.close = ssc_close,
	.is_complete = ssc_is_complete,
};
