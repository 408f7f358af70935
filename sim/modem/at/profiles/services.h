/* Quectel's and SIMCom's commands for sound, IMS and cells. */
#pragma once

#include "sim/modem/at/at.h"

int quectel_set_usb_sound(struct sim_at_request *request);
int quectel_configure(struct sim_at_request *request);
int quectel_list_cells(struct sim_at_request *request);

int simcom_set_usb_sound(struct sim_at_request *request);
int simcom_describe_cell(struct sim_at_request *request);
