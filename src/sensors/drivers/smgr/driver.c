/* The source `smgr`: keeps the link, and hands each message to the part that it is for. */
#include <errno.h>

#include "base/backoff.h"
#include "base/cleanup.h"
#include "base/log.h"
#include "base/machine.h"
#include "qmi/qrtr.h"
#include "sensors/config/config.h"
#include "sensors/drivers/smgr/manager.h"
#include "sensors/drivers/smgr/registry.h"
#include "sensors/sources.h"

#define PROBE_TIMEOUT_MS 500
#define SETTLE_TIMEOUT_NS (3 * NS_PER_S)
#define ANSWER_TIMEOUT_NS (4 * NS_PER_S)
#define START_OVER_FIRST_NS (250 * NS_PER_MS)
#define START_OVER_LONGEST_NS (256 * NS_PER_S)
/* A young report is kept a little longer even then. logind waits for 5 s. */
#define SUSPEND_PATIENCE_NS (3 * NS_PER_S)

static const struct qmi_endpoint on_qrtr = { SMGR_SERVICE, SMGR_VERSION, SMGR_INSTANCE };

static int connect_client(struct smgr_manager *manager);
static void reconnect(struct loop_timer *timer);

static void forget_service(struct smgr_manager *manager)
{
	smgr_discovery_stop(manager);
	loop_timer_stop(&manager->overdue);
	suspend_guard_ready(&manager->suspend);
}

/* A new socket is a new client to the manager, and has no reports. */
static void start_over(struct smgr_manager *manager)
{
	forget_service(manager);
	qmi_client_close(take_pointer(manager->client));
	loop_timer_start(
		manager->loop, &manager->reconnect,
		backoff_next(&manager->silences, START_OVER_FIRST_NS, START_OVER_LONGEST_NS),
		reconnect);
}

static void reconnect(struct loop_timer *timer)
{
	struct smgr_manager *manager = container_of(timer, struct smgr_manager, reconnect);

	if (connect_client(manager) < 0)
		start_over(manager);
}

static void give_up_waiting(struct loop_timer *timer)
{
	log_limited("device fault: the sensor manager does not answer; connecting anew");
	start_over(container_of(timer, struct smgr_manager, overdue));
}

void smgr_request_start(struct smgr_manager *manager, struct qmi_builder *builder,
			uint8_t buffer[static SMGR_REQUEST_MAX], enum smgr_message id)
{
	qmi_builder_start(builder, buffer, SMGR_REQUEST_MAX, QMI_REQUEST,
			  qmi_next_transaction(&manager->transaction), (uint16_t)id);
}

/* One that cannot be sent is one more that gets no answer. */
void smgr_request_send(struct smgr_manager *manager, struct qmi_builder *builder)
{
	ssize_t length = qmi_builder_finish(builder);

	if (length > 0)
		qmi_client_send(manager->client, builder->out.data, (size_t)length);
	if (!loop_timer_active(&manager->overdue))
		loop_timer_start(manager->loop, &manager->overdue, ANSWER_TIMEOUT_NS,
				 give_up_waiting);
}

void smgr_malformed(struct smgr_manager *manager, const char *what)
{
	manager->malformed++;
	log_limited("device fault: dropped a malformed %s from the sensor manager", what);
}

static bool another_answer_is_due(struct smgr_manager *manager, uint16_t answered)
{
	smgr_for_each_unit(unit, manager)
		if (unit->transaction && unit->transaction != answered)
			return true;
	return false;
}

static void receive(void *data, const struct qmi_message *message)
{
	struct smgr_manager *manager = data;
	bool is_latest = message->transaction == manager->transaction;

	if (message->kind == QMI_INDICATION && message->id == SMGR_SAMPLES)
		smgr_samples_receive(manager, message);
	if (message->kind != QMI_RESPONSE)
		return;
	if (is_latest && !another_answer_is_due(manager, message->transaction))
		loop_timer_stop(&manager->overdue);
	else if (loop_timer_active(&manager->overdue))
		loop_timer_start(manager->loop, &manager->overdue, ANSWER_TIMEOUT_NS,
				 give_up_waiting);
	if (manager->phase == SMGR_PHASE_RUNNING)
		smgr_report_answered(manager, message);
	else if (manager->phase == SMGR_PHASE_ASKING && is_latest &&
		 !smgr_discovery_answered(manager, message))
		start_over(manager);
}

static void service_arrived(void *data)
{
	struct smgr_manager *manager = data;

	if (manager->phase == SMGR_PHASE_ABSENT && !manager->silences)
		log_info("the sensor manager is up");
	smgr_discovery_start(manager);
}

static void service_lost(void *data)
{
	struct smgr_manager *manager = data;

	log_limited("the sensor manager went away; its sensors resume when it returns");
	manager->losses++;
	manager->silences = 0;
	forget_service(manager);
}

static void service_missing(void *data)
{
	struct smgr_manager *manager = data;

	manager->phase = SMGR_PHASE_ABSENT;
	if (manager->path)
		log_warning("no sensor manager at %s yet; waiting for it\n"
			    "Start one with: handset-sim smgr --socket %s",
			    manager->path, manager->path);
	else
		log_info("no sensor manager (QRTR service %d) yet; waiting for it\n"
			 "It comes once the DSP has read its registry. If not, run: handset doctor",
			 SMGR_SERVICE);
}

static int connect_client(struct smgr_manager *manager)
{
	static const struct qmi_client_ops ops = { service_arrived, service_lost, service_missing,
						   receive };
	struct qmi_endpoint endpoint = on_qrtr;

	endpoint.path = manager->path;
	return qmi_client_open(manager->loop, &endpoint, &ops, manager, &manager->client);
}

/* A manager that is up lists its sensors in milliseconds. The first client should see them all. */
static void settle(struct smgr_manager *manager)
{
	int64_t end_ns = clock_now_ns() + SETTLE_TIMEOUT_NS;

	while (manager->phase == SMGR_PHASE_LOOKING || manager->phase == SMGR_PHASE_ASKING) {
		int64_t left_ms = (end_ns - clock_now_ns()) / NS_PER_MS;

		if (left_ms <= 0 || loop_dispatch(manager->loop, (int)left_ms) < 0)
			break;
	}
}

static void sleep_changed(struct suspend_guard *guard)
{
	smgr_reports_update(container_of(guard, struct smgr_manager, suspend));
}

static void smgr_close(void *source)
{
	struct smgr_manager *manager = source;

	forget_service(manager);
	loop_timer_stop(&manager->reconnect);
	suspend_guard_stop(&manager->suspend);
	qmi_client_close(manager->client);
	smgr_registry_close(manager->registry);
	list_remove(&manager->dumper.link);
	free(manager->path);
	free(manager);
}

static int start_manager(struct smgr_manager *manager, const char *argument)
{
	if (argument && !(manager->path = strdup(argument)))
		return log_fail(-ENOMEM, "out of memory");

	int error = connect_client(manager);

	if (error)
		return error;
	manager->registry = smgr_registry_open(
		manager->loop, argument, config_get(hub_config(manager->hub), "smgr", "registry"));
	if (!manager->registry)
		return log_fail(-ENOMEM, "out of memory");
	hub_add_dumper(manager->hub, &manager->dumper, smgr_dump);
	manager->suspend = (struct suspend_guard){ sleep_changed, SUSPEND_PATIENCE_NS, argument };
	suspend_guard_start(&manager->suspend, manager->loop);
	settle(manager);
	return 0;
}

static int smgr_open(struct hub *hub, const char *argument, void **source)
{
	struct smgr_manager *manager = calloc(1, sizeof(*manager));

	if (!manager)
		return log_fail(-ENOMEM, "out of memory");
	manager->hub = hub;
	manager->loop = hub_loop(hub);

	int error = start_manager(manager, argument);

	if (error)
		smgr_close(manager);
	else
		*source = manager;
	return error;
}

/* The DSP announces nothing until it has read the registry, so the chip has to tell. */
static bool smgr_detect(void)
{
	int found = qrtr_probe_endpoint(&on_qrtr, PROBE_TIMEOUT_MS);

	return found > 0 || (found != -EAFNOSUPPORT && machine_has_sensor_manager(""));
}

static bool smgr_is_complete(void *source)
{
	return ((struct smgr_manager *)source)->phase == SMGR_PHASE_RUNNING;
}

const struct source_driver smgr_driver = {
	.name = "smgr",
	.usage = "smgr[:SOCKET]",
	.detect = smgr_detect,
	.open = smgr_open,
	.close = smgr_close,
	.is_complete = smgr_is_complete,
};
