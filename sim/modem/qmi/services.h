/* The QMI face's parts for the toolkit, the card's channels, IMS and cells. */
#pragma once

#include "modem/drivers/qmi/service_numbers.h"
#include "sim/modem/qmi/qmi.h"

extern const struct sim_qmi_service sim_qmi_cat_service, sim_qmi_imsa_service, sim_qmi_ims_service;

/* apdu.c, for sim.c */
int sim_qmi_uim_open_channel(struct sim_qmi_exchange *exchange);
int sim_qmi_uim_close_channel(struct sim_qmi_exchange *exchange);
int sim_qmi_uim_send_apdu(struct sim_qmi_exchange *exchange);
int sim_qmi_uim_watch_refresh(struct sim_qmi_exchange *exchange);
int sim_qmi_uim_end_refresh(struct sim_qmi_exchange *exchange);
void sim_qmi_uim_report_refresh(struct sim_qmi_subscriber *subscriber, const struct event *event);

/* ims.c, for sms.c */
int sim_qmi_wms_watch_transport(struct sim_qmi_exchange *exchange);
int sim_qmi_wms_get_transport(struct sim_qmi_exchange *exchange);
void sim_qmi_wms_report_transport(struct sim_qmi_subscriber *subscriber, const struct event *event);

/* cells.c, for network.c */
int sim_qmi_nas_get_cells(struct sim_qmi_exchange *exchange);
