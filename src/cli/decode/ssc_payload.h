/* The sensor core's protobuf messages as named fields. */
#pragma once

#include "cli/report.h"
#include "sensors/drivers/ssc/attributes.h"

/* An event's meaning depends on its sender's data type, which earlier messages reveal. */
struct ssc_directory {
	size_t count; /* past the capacity, the oldest are forgotten */
	struct {
		struct ssc_suid suid;
		char data_type[SSC_NAME_SIZE];
	} sensors[256];
};

/* Adds a request or a list of events to `out`, or fails like a capture_decode_fn. */
int ssc_report(struct ssc_directory *directory, struct ssc_bytes protobuf, struct json_object *out,
	       const char **cause);
