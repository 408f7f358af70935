/* The sensor core's protobuf messages as named fields. */
#pragma once

#include "cli/report.h"
#include "sensors/drivers/ssc/wire.h"

/*
 * Adds a request or a list of events to `out`, or fails like a capture_decode_fn. An event's
 * meaning depends on its sender's data type, which this learns from the messages that it is given.
 */
int ssc_report(struct ssc_bytes protobuf, struct json_object *out, const char **cause);
