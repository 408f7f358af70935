/* This takes the place of modem/port.c, which is then never linked. */
#include "tests/rigs/modem/rig.h"

#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "modem/core/internal.h"
#include "modem/transport/port.h"

#define STANDSTILL_PERCENT 1000000
#define WRITES_MAX 1000

struct write {
	struct list link;
	size_t length;
	uint8_t bytes[];
};

struct rig rig;
static struct port *open_port;
static struct list writes;

int port_check_name(const char *name)
{
	return 0;
}

const char *port_strerror(int error)
{
	return "it hung up";
}

int port_open(struct port *port, struct loop *loop, const char *name)
{
	open_port = port;
	rig.opens++;
	return 0;
}

void port_close(struct port *port)
{
	open_port = NULL;
}

void port_write(struct port *port, const void *bytes, size_t length)
{
	struct write *write = calloc(1, sizeof(*write) + length + 1);

	write->length = length;
	memcpy(write->bytes, bytes, length);
	list_append(&writes, &write->link);
}

static void reopen(struct loop_timer *timer)
{
	struct port_wait *wait = container_of(timer, struct port_wait, timer);

	wait->attempt(wait);
}

void port_wait_start(struct port_wait *wait, struct modem *modem, const char *name,
		     void (*attempt)(struct port_wait *wait))
{
	wait->attempt = attempt;
	loop_timer_start(rig.loop, &wait->timer, 0, reopen);
}

void port_wait_stop(struct port_wait *wait)
{
	loop_timer_stop(&wait->timer);
}

static void note_event(void *user, const struct modem_event *event)
{
	rig.event_counts[event->kind]++;
	rig.last_events[event->kind] = *event;
}

void rig_feed(const void *bytes, size_t length)
{
	if (open_port)
		open_port->received(open_port, bytes, length);
}

static bool pass_on_write(void)
{
	struct write *write = list_first(&writes, struct write, link);

	if (!write)
		return false;
	list_remove(&write->link);
	rig.written(write->bytes, write->length);
	free(write);
	return true;
}

/* A write is answered before any timer gets its turn, so a slow machine causes no timeout. */
void rig_settle(void)
{
	int count = 0;

	do {
		while (count++ < WRITES_MAX && pass_on_write())
			continue;
		loop_dispatch(rig.loop, 0);
	} while (count < WRITES_MAX && !list_empty(&writes));
}

void rig_hurry(bool hurried)
{
	rig.modem->config.timeout_percent = hurried ? 1 : STANDSTILL_PERCENT;
}

static void completed(struct modem_request *request)
{
	container_of(request, struct rig_request, request)->completions++;
}

void rig_submit(struct rig_request *request, enum modem_request_kind kind)
{
	request->completions = 0;
	request->request.kind = kind;
	request->request.done = completed;
	modem_submit(rig.modem, &request->request);
	rig_settle();
}

void rig_open(struct modem_config config, void (*written)(const uint8_t *bytes, size_t length))
{
	rig = (struct rig){ .loop = loop_new(), .written = written };
	list_init(&writes);
	log_set_level(LOG_LEVEL_ERROR);
	config.ports[0] = "rig";
	config.timeout_percent = STANDSTILL_PERCENT;
	config.event = note_event;
	if (modem_open(rig.loop, &config, &rig.modem) < 0)
		abort();
	rig_settle();
}

void rig_close(void)
{
	modem_close(rig.modem);
	while (pass_on_write())
		continue;
	loop_free(rig.loop);
}
