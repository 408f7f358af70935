/* The simulated modem as a whole: the baseband, the face that gives it a protocol, and its ports.
 */
#pragma once

#include "sim/control.h"
#include "sim/modem/core/baseband.h"
#include "sim/modem/faults.h"
#include "sim/modem/ims_host.h"
#include "sim/modem/packets.h"
#include "sim/modem/port.h"
#include "sim/modem/usb.h"

struct face {
	size_t state_size; /* of `face_state`, which starts zeroed */
	void (*port_opened)(struct sim_modem *simulator, struct sim_port *port);
	void (*port_closed)(struct sim_modem *simulator, struct sim_port *port);
	void (*received)(struct sim_modem *simulator, struct sim_port *port, const uint8_t *bytes,
			 size_t length);
	void (*report)(struct sim_modem *simulator, const struct event *event);
	/* Optional, for a link that is not a port. */
	int (*plug)(struct sim_modem *simulator);
	void (*unplug)(struct sim_modem *simulator);
	void (*silence_ended)(struct sim_modem *simulator);
};

extern const struct face at_face, qmi_face;

struct sim_modem {
	struct baseband baseband;
	const struct sim_modem_profile *profile;
	const struct face *face;
	void *face_state;

	struct sim_port ports[PORTS_MAX];
	struct loop_io listener;
	struct sim_usb usb;
	struct sim_packets packets;
	bool on_qrtr, answers_ppp, plugged;
	struct loop_timer replug, silence;
	struct loop_task restart;

	struct sim_ims_host ims_host;
	struct sim_modem_faults faults;
	/* Apart from the faults' own, whose draws then do not depend on the host's timing. */
	struct random trickle_random;
};

/* The caller sets `profile`, `face`, the links and the baseband's loop and hardware. */
int simulator_start(struct sim_modem *simulator, const char *pin);
void simulator_stop(struct sim_modem *simulator);

int simulator_plug(struct sim_modem *simulator);

/* With a negative time, until simulator_plug. */
void simulator_unplug(struct sim_modem *simulator, int64_t duration_ms);

void simulator_restart(struct sim_modem *simulator);

/* The same once the request in hand is answered. */
void simulator_restart_soon(struct sim_modem *simulator);

/* It drops what it receives, and holds back what it would send. 0 ends that. */
void simulator_fall_silent(struct sim_modem *simulator, int64_t duration_ms);

static inline bool simulator_is_silent(const struct sim_modem *simulator)
{
	return loop_timer_active(&simulator->silence);
}

struct control *simulator_open_control(struct sim_modem *simulator, const char *path);
