#pragma once

#include "modem/services.h"
#include "qmi/message.h"

/* The cells of a response to NAS_GET_CELLS, as the modem gave them. False if one is cut short. */
bool qmi_parse_cells(const struct qmi_message *response, struct modem_cells *cells);
