/* Messages on their way out. */
#include <stdlib.h>

#include "sim/modem/qmi/qmi.h"

#define WAITING_MAX 4096

struct letter {
	struct list link;
	struct sim_qmi_face *face;
	struct loop_timer late;
	struct sim_qmi_recipient to;
	unsigned int faults;
	size_t length;
	uint8_t bytes[];
};

static void post(struct sim_qmi_face *face, const struct sim_qmi_recipient *to,
		 const uint8_t *bytes, size_t length, unsigned int faults)
{
	uint8_t noise[NOISE_MAX];

	if (to->port && faults & FAULT_BIT(FAULT_SPLIT))
		sim_port_trickle(to->port);
	if (to->port && faults & FAULT_BIT(FAULT_NOISE))
		sim_port_write(to->port, noise, faults_make_noise(&face->simulator->faults, noise));
	sim_qmi_link_write(to, bytes, length);
}

static void letter_free(struct letter *letter)
{
	letter->face->mail_count--;
	loop_timer_stop(&letter->late);
	list_remove(&letter->link);
	free(letter);
}

static bool is_held(const struct sim_qmi_face *face)
{
	return face->executing || simulator_is_silent(face->simulator);
}

void sim_qmi_mail_flush(struct sim_qmi_face *face)
{
	struct letter *letter;

	if (is_held(face))
		return;
	list_for_each_safe(letter, &face->mail, link) {
		if (!loop_timer_active(&letter->late)) {
			post(face, &letter->to, letter->bytes, letter->length, letter->faults);
			letter_free(letter);
		}
	}
}

static void fall_due(struct loop_timer *timer)
{
	sim_qmi_mail_flush(container_of(timer, struct letter, late)->face);
}

void sim_qmi_mail_send(struct sim_qmi_face *face, const struct sim_qmi_recipient *to,
		       const uint8_t *bytes, size_t length, unsigned int faults)
{
	bool late = faults & FAULT_BIT(FAULT_LATE);

	if (!late && !is_held(face)) {
		post(face, to, bytes, length, faults);
		return;
	}

	struct letter *letter =
		face->mail_count < WAITING_MAX ? malloc(sizeof(*letter) + length) : NULL;

	if (!letter)
		return;
	*letter = (struct letter){ .face = face, .to = *to, .faults = faults, .length = length };
	memcpy(letter->bytes, bytes, length);
	list_append(&face->mail, &letter->link);
	face->mail_count++;
	if (late)
		baseband_wait(&face->simulator->baseband, &letter->late, DELAY_LATE, fall_due);
}

void sim_qmi_mail_forget(struct sim_qmi_face *face, const struct qmi_peer *peer,
			 const struct sim_port *port)
{
	struct letter *letter;

	list_for_each_safe(letter, &face->mail, link) {
		if ((!peer && !port) || (letter->to.peer == peer && letter->to.port == port))
			letter_free(letter);
	}
}
