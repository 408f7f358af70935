/*
 * The service that the host offers to the modem. From the SDM845 on, IMS does not start its own
 * data call: it asks the host for one, and registers once it has been told the address.
 */
#pragma once

struct qmi_modem;

/* Offers the service, if this program is to. It is offered anew to a modem that has restarted. */
void qmi_ims_data_start(struct qmi_modem *qmi);
void qmi_ims_data_stop(struct qmi_modem *qmi);

/* A data call is over. */
void qmi_ims_data_call_ended(struct qmi_modem *qmi, int id);
