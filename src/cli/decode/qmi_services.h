/* How a subsystem teaches `handset decode qmi` its services and its framing. */
#pragma once

#include "cli/report.h"
#include "qmi/message.h"

struct qmi_service_decoder {
	uint32_t number;
	const char *name; /* for --service: "dms" */

	/* Each is optional, and gives NULL for what it does not know. */
	const char *(*message_name)(const struct qmi_message *message);
	const char *(*tlv_name)(const struct qmi_message *message, uint8_t type);

	/* Optional: adds named fields behind the TLVs, or fails like a capture_decode_fn. */
	int (*describe)(const struct qmi_message *message, struct json_object *out,
			const char **cause);

	/* Optional: a datagram does not name its service, so this may tell it by the content. */
	bool (*recognizes)(const struct qmi_message *message);
};

struct qmi_service_table {
	const struct qmi_service_decoder *services;
	size_t count;
};

extern const struct qmi_service_table ssc_service_table OPTIONAL;
extern const struct qmi_service_table smgr_service_table OPTIONAL;
extern const struct qmi_service_table modem_service_table OPTIONAL;

/* A capture_decode_fn for input that begins with 0x01, the marker of a QMUX frame. */
int qmux_report(const uint8_t *bytes, size_t length, struct json_object *out, const char **cause)
	OPTIONAL;

/* Adds the service, header and TLVs of a parsed message to `out`, and what its decoder finds. */
int qmi_report(uint32_t service, const struct qmi_message *message, struct json_object *out,
	       const char **cause);

/* Adds a packet of QRTR's name service to `out`. False, adding nothing, if the bytes are none. */
bool qrtr_report(const uint8_t *bytes, size_t length, struct json_object *out);

/* Adds the kind, transaction and id, and a response's result. */
void qmi_report_header(const struct qmi_message *message, struct json_object *out);
