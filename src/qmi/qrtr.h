/* QRTR, the kernel's router between the processors of a Qualcomm chip, and its name service. */
#pragma once

#include "base/macro.h"

#define QRTR_FAMILY 42
#define QRTR_CONTROL_PORT 0xFFFFFFFEu
#define QRTR_CONTROL_SIZE 20

struct qrtr_address {
	uint16_t family, padding;
	uint32_t node, port;
};

enum qrtr_command {
	QRTR_BYE = 3,
	QRTR_NEW_SERVER = 4,
	QRTR_DEL_SERVER = 5,
	QRTR_DEL_CLIENT = 6,
	QRTR_NEW_LOOKUP = 10,
	QRTR_DEL_LOOKUP = 11,
};

struct qrtr_control {
	uint32_t command;
	uint32_t service, instance, version; /* 0 in QRTR_BYE and QRTR_DEL_CLIENT */
	uint32_t node, port;
};

/* -EBADMSG unless it is a packet of one of the commands above. */
int qrtr_control_parse(const void *bytes, size_t length, struct qrtr_control *packet);

/*
 * Asks the name service and waits at most `timeout_ms`. 1 if the service is announced, 0 if not,
 * -EAFNOSUPPORT if the kernel has no QRTR, -ETIMEDOUT or another errno. It does not log.
 */
int qrtr_probe(uint32_t service, int timeout_ms);

struct qmi_endpoint;

/* The same for one version and instance of a service. */
int qrtr_probe_endpoint(const struct qmi_endpoint *endpoint, int timeout_ms);

/*
 * A socket on which the name service lists an endpoint's servers, ends the listing, and from then
 * on tells of each that comes or goes. Reading gives -EAGAIN unless a packet of its is there.
 */
int qrtr_lookup_open(const struct qmi_endpoint *endpoint);
int qrtr_lookup_read(int fd, struct qrtr_control *packet);
bool qrtr_ends_listing(const struct qrtr_control *packet);
