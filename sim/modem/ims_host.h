/* As on the SDM845, the modem asks the host for IMS's data call, and registers only with one. */
#pragma once

#include <sys/un.h>

#include "qmi/link.h"

struct sim_modem;

struct sim_ims_host {
	struct qmi_client *client;
	char path[sizeof(((struct sockaddr_un *)0)->sun_path)], apn[64];
	bool present, asked, answered;
	uint8_t id;
	uint16_t transaction;
	uint32_t sequence, refusals;
};

/* `place` is "qrtr" or the path of a Unix socket. */
int sim_ims_host_start(struct sim_modem *simulator, const char *place, const char *apn);
void sim_ims_host_stop(struct sim_modem *simulator);

/* Asks for the call when IMS could register, and gives it back when not. */
void sim_ims_host_update(struct sim_modem *simulator);
