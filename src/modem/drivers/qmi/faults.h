/* The error numbers of QMI responses. */
#pragma once

#include "modem/types.h"

enum modem_error qmi_fault_error(int fault);

/* NULL if it is not known. */
const char *qmi_fault_name(int fault);
