/* The simulated modem as a whole: the baseband, the face that gives it a protocol, and its ports.
 */
#pragma once

#include "sim/control.h"
#include "sim/modem/core/baseband.h"
#include "sim/modem/faults.h"
#include "sim/modem/port.h"

struct face {
	size_t state_size; /* of `face_state`, which starts zeroed */
	void (*port_opened)(struct simulator *simulator, struct port *port);
	void (*port_closed)(struct simulator *simulator, struct port *port);
	void (*received)(struct simulator *simulator, struct port *port, const uint8_t *bytes,
			 size_t length);
	void (*report)(struct simulator *simulator, const struct event *event);
	/* Optional, for a link that is not a port. */
	int (*plug)(struct simulator *simulator);
	void (*unplug)(struct simulator *simulator);
	void (*silence_ended)(struct simulator *simulator);
};

extern const struct face at_face, qmi_face;

struct simulator {
	struct baseband baseband;
	const struct profile *profile;
	const struct face *face;
	void *face_state;

	struct port ports[PORTS_MAX];
	struct loop_io listener;
	bool on_qrtr, plugged;
	struct loop_timer replug, silence;
	struct loop_task restart;

	struct faults faults;
	/* Apart from the faults' own, whose draws then do not depend on the host's timing. */
	struct random trickle_random;
};

/* The caller sets `profile`, `face`, the links and the baseband's loop and hardware. */
int simulator_start(struct simulator *simulator, const char *pin);
void simulator_stop(struct simulator *simulator);

int simulator_plug(struct simulator *simulator);

/* With a negative time, until simulator_plug. */
void simulator_unplug(struct simulator *simulator, int64_t duration_ms);

void simulator_restart(struct simulator *simulator);

/* The same once the request in hand is answered. */
void simulator_restart_soon(struct simulator *simulator);

/* It drops what it receives, and holds back what it would send. 0 ends that. */
void simulator_fall_silent(struct simulator *simulator, int64_t duration_ms);

static inline bool simulator_is_silent(const struct simulator *simulator)
{
	return loop_timer_active(&simulator->silence);
}

struct control *simulator_open_control(struct simulator *simulator, const char *path);
