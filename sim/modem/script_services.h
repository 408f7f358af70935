/* The control commands for IMS and the toolkit. */
#pragma once

#include "sim/control.h"

int script_offer_ims(struct control_request *request);
int script_issue_toolkit_command(struct control_request *request);
