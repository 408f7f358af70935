#include "sim/modem/simulator.h"

#include <errno.h>
#include <stdlib.h>

#include "base/log.h"
#include "sim/modem/profile.h"

static void forward_event(struct baseband *baseband, const struct event *event)
{
	struct sim_modem *simulator = container_of(baseband, struct sim_modem, baseband);

	simulator->face->report(simulator, event);
	if (event->kind == EVENT_CARD && !baseband->card.present)
		baseband->applets = (struct applets){ 0 };
	if (event->kind == EVENT_CARD)
		toolkit_update(baseband);
	if (event->kind == EVENT_REGISTRATION || event->kind == EVENT_RESTARTED) {
		sim_ims_host_update(simulator);
		ims_update(baseband);
	}
}

int simulator_start(struct sim_modem *simulator, const char *pin)
{
	for (size_t i = 0; i < PORTS_MAX; i++) {
		simulator->ports[i].simulator = simulator;
		simulator->ports[i].index = i;
	}
	simulator->baseband.notify = forward_event;
	simulator->face_state = calloc(1, simulator->face->state_size);
	if (baseband_start(&simulator->baseband, pin) < 0 || !simulator->face_state)
		return log_fail(-ENOMEM, "out of memory");
	return 0;
}

void simulator_stop(struct sim_modem *simulator)
{
	simulator_unplug(simulator, -1);
	sim_packets_stop(simulator);
	loop_io_close(&simulator->listener);
	loop_timer_stop(&simulator->silence);
	loop_task_cancel(&simulator->restart);
	sim_ims_host_stop(simulator);
	baseband_stop(&simulator->baseband);
	free(simulator->face_state);
}

int simulator_plug(struct sim_modem *simulator)
{
	loop_timer_stop(&simulator->replug);
	if (simulator->plugged)
		return 0;
	simulator->plugged = true;
	return sim_ports_plug(simulator)
		       ?: simulator->face->plug ? simulator->face->plug(simulator)
						: 0;
}

static void plug_again(struct loop_timer *timer)
{
	struct sim_modem *simulator = container_of(timer, struct sim_modem, replug);

	if (simulator_plug(simulator) < 0)
		loop_quit(simulator->baseband.loop, EXIT_FAILURE);
}

void simulator_unplug(struct sim_modem *simulator, int64_t duration_ms)
{
	sim_ports_unplug(simulator);
	if (simulator->plugged && simulator->face->unplug)
		simulator->face->unplug(simulator);
	simulator->plugged = false;
	sim_broadcasts_restart(&simulator->baseband);
	loop_timer_stop(&simulator->replug);
	if (duration_ms >= 0)
		loop_timer_start(simulator->baseband.loop, &simulator->replug,
				 duration_ms * NS_PER_MS, plug_again);
}

void simulator_restart(struct sim_modem *simulator)
{
	if (simulator->plugged && (simulator->on_qrtr || simulator->profile->leaves_bus))
		simulator_unplug(simulator, simulator->baseband.delays_ms[DELAY_REPLUG]);
	simulator_fall_silent(simulator, 0);
	simulator->packets.format = (struct sim_packet_format){ 0 };
	baseband_restart(&simulator->baseband);
}

static void restart_now(struct loop_task *task)
{
	simulator_restart(container_of(task, struct sim_modem, restart));
}

void simulator_restart_soon(struct sim_modem *simulator)
{
	loop_task_queue(simulator->baseband.loop, &simulator->restart, restart_now);
}

static void speak_again(struct loop_timer *timer)
{
	struct sim_modem *simulator = container_of(timer, struct sim_modem, silence);

	for (size_t i = 0; i < PORTS_MAX; i++)
		sim_port_flush(&simulator->ports[i]);
	if (simulator->face->silence_ended)
		simulator->face->silence_ended(simulator);
}

void simulator_fall_silent(struct sim_modem *simulator, int64_t duration_ms)
{
	loop_timer_stop(&simulator->silence);
	if (duration_ms)
		loop_timer_start(simulator->baseband.loop, &simulator->silence,
				 duration_ms * NS_PER_MS, speak_again);
	else
		speak_again(&simulator->silence);
}
