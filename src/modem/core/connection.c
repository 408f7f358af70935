/* Has the driver connect, and starts over when the modem goes away. */
#include "base/text.h"
#include "modem/core/internal.h"
#include "modem/core/job.h"
#include "modem/net/net.h"

#define DISTURBANCE_MS 1000

void modem_disconnect(struct modem *modem)
{
	struct modem_connection *connection = &modem->connection;
	struct modem_job *job;

	modem->driver->disconnect(modem->state);
	while ((job = list_first(&connection->jobs, struct modem_job, link)))
		modem_job_reply(job, NULL, MODEM_ERROR_UNAVAILABLE);
	modem_net_stop(modem);
	connection->set_up = false;
	connection->timeouts = 0;
	loop_task_cancel(&connection->teardown);
	loop_timer_stop(&connection->disturbance);
	port_wait_stop(&connection->wait);
}

static void connect_again(struct port_wait *wait)
{
	modem_connect(container_of(wait, struct modem, connection.wait));
}

void modem_connect(struct modem *modem)
{
	size_t port = 0;

	modem_net_recover(modem);

	int result = modem->driver->connect(modem->state, &port);
	const char *name = modem->config.ports[port];

	if (result >= 0) {
		modem_report_starting(modem);
		return;
	}
	modem_disconnect(modem);
	modem_report_down(modem, "cannot open %s: %s", name, port_strerror(result));
	port_wait_start(&modem->connection.wait, modem, name, connect_again);
}

void modem_connect_now(struct modem *modem)
{
	if (!loop_timer_active(&modem->connection.wait.timer))
		return;
	port_wait_stop(&modem->connection.wait);
	modem_connect(modem);
}

static void tear_down(struct loop_task *task)
{
	struct modem *modem = container_of(task, struct modem, connection.teardown);
	const char *name = modem->config.ports[0];

	modem_disconnect(modem);
	modem_report_down(modem, "no modem on %s: %s", name, modem->connection.failure);
	port_wait_start(&modem->connection.wait, modem, name, connect_again);
}

bool modem_is_dropped(const struct modem *modem)
{
	return list_linked(&modem->connection.teardown.link);
}

void modem_drop(struct modem *modem, const char *cause)
{
	if (!modem_is_dropped(modem))
		text_copy(modem->connection.failure, sizeof(modem->connection.failure), cause);
	if (modem->driver->halt)
		modem->driver->halt(modem->state);
	loop_task_queue(modem->loop, &modem->connection.teardown, tear_down);
}

bool modem_is_set_up(const struct modem *modem)
{
	return modem->connection.set_up;
}

static void catch_up(struct loop_timer *timer)
{
	struct modem *modem = container_of(timer, struct modem, connection.disturbance);

	if (modem->driver->catch_up)
		modem->driver->catch_up(modem->state);
	modem_sms_check(modem);
	modem_refresh(modem, MODEM_TOPIC_CALLS);
}

void modem_disturbed(struct modem *modem)
{
	struct loop_timer *timer = &modem->connection.disturbance;

	if (modem_is_set_up(modem) && !loop_timer_active(timer))
		loop_timer_start(modem->loop, timer, modem_delay_ns(modem, DISTURBANCE_MS),
				 catch_up);
}
