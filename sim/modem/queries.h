/* The control commands that only look. Each answers in JSON. */
#pragma once

#include "sim/control.h"

int query_state(struct control_request *request);
int query_services(struct control_request *request);
int query_messages(struct control_request *request);
int query_fate(struct control_request *request);
int query_sent(struct control_request *request);
int query_faults(struct control_request *request);
