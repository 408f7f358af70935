#pragma once

#include "cli/report.h"
#include "qmi/message.h"

/* Adds "fields" for the modem's messages whose layout is known. */
void qmi_report_fields(uint8_t service, const struct qmi_message *message, struct json_object *out);
