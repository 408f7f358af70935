/* Payloads, converted between a client's parcels and a library's C structures. */
#pragma once

#include "base/bytes.h"

/* The longest body of a request, and the longest that every client accepts from us. */
#define RIL_REQUEST_MAX 8192
#define RIL_RESPONSE_MAX 8188
#define RIL_LIST_MAX 64 /* of strings or structures */

/* Of cell broadcast: the first and last service, the first and last coding, and a flag. */
#define BROADCAST_RANGE_LAYOUT "iiiic"

/* Enough for any request: UTF-16 grows by half as UTF-8, and the structures come on top. */
#define PAYLOAD_STORE_SIZE (2 * RIL_REQUEST_MAX)

struct rild_payload {
	const void *data;
	size_t length;
	int version; /* the library's, which decides between structures of one length */
};

/*
 * Builds a request's data in `store`, which is empty and aligned for a pointer. The reader goes bad
 * on a malformed parcel. Surplus bytes at its end are no fault: oFono sends some.
 */
typedef struct rild_payload payload_read_fn(struct reader *in, struct writer *store);

payload_read_fn payload_read_nothing, payload_read_integers, payload_read_string,
	payload_read_strings, payload_read_bytes, payload_read_dial, payload_read_sim_io,
	payload_read_forwarding, payload_read_stored_sms, payload_read_attach_apn,
	payload_read_apdu, payload_read_broadcast_ranges, payload_read_ims_sms;

/* Takes data that is not NULL. False if its length or its counts fit no known structure. */
typedef bool payload_write_fn(struct writer *out, const struct rild_payload *payload);

payload_write_fn payload_write_nothing, payload_write_integer, payload_write_integers,
	payload_write_string, payload_write_strings, payload_write_bytes, payload_write_card_status,
	payload_write_calls, payload_write_fail_cause, payload_write_signal,
	payload_write_sms_response, payload_write_sim_io_response, payload_write_data_calls,
	payload_write_forwardings, payload_write_service_notice, payload_write_network_time,
	payload_write_broadcast_ranges, payload_write_sim_refresh, payload_write_cells;
