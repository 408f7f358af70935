/*
 * Both ends of a QMI service, over QRTR or over a Unix datagram socket. One datagram is one
 * message, and the socket is the client: there is no client number to allocate. A process may hold
 * any number of clients and servers.
 *
 * Callbacks come from the loop, never from within a call of this header, and may close what they
 * belong to. A malformed datagram is logged and dropped; a message lasts until the callback
 * returns.
 */
#pragma once

#include "base/loop.h"
#include "qmi/message.h"

struct qmi_endpoint {
	uint32_t service;
	uint8_t version;   /* for a client, version 0 takes any version and instance */
	uint32_t instance; /* usually 0 */
	const char *path;  /* of a Unix socket, which must outlive the link; NULL for QRTR */
};

struct qmi_client;

struct qmi_client_ops {
	void (*arrived)(void *data);
	/* The service forgot this client, and what was queued is dropped. It may arrive again. */
	void (*lost)(void *data);
	/* Optional: the first look found no such service. The client goes on waiting. */
	void (*missing)(void *data);
	void (*received)(void *data, const struct qmi_message *message);
};

/* Logs the cause of a failure and the next step: -EAFNOSUPPORT if the kernel has no QRTR. */
int qmi_client_open(struct loop *loop, const struct qmi_endpoint *endpoint,
		    const struct qmi_client_ops *ops, void *data, struct qmi_client **client);
void qmi_client_close(struct qmi_client *client);

/* Sends a request or queues it, in order. -ENOTCONN without a service, -ENOBUFS past 1 MiB. */
int qmi_client_send(struct qmi_client *client, const void *bytes, size_t length);

struct qmi_server;
struct qmi_peer;

struct qmi_server_ops {
	void (*received)(void *data, struct qmi_peer *peer, const struct qmi_message *message);
	/* Optional. The peer is freed on return, so this one may not close the server. */
	void (*left)(void *data, struct qmi_peer *peer);
};

/* Announces the service to at most 64 peers. Logs the cause of a failure. */
int qmi_server_open(struct loop *loop, const struct qmi_endpoint *endpoint,
		    const struct qmi_server_ops *ops, void *data, struct qmi_server **server);

/* Withdraws the service and frees its peers, without calling `left`. Takes NULL. */
void qmi_server_close(struct qmi_server *server);

/* Sends a message or queues it, in order. -ENOBUFS once the peer is 16 MiB behind. */
int qmi_peer_send(struct qmi_peer *peer, const void *bytes, size_t length);

/* A pointer for the server's own use, at first NULL. */
void qmi_peer_set_data(struct qmi_peer *peer, void *data);
void *qmi_peer_data(const struct qmi_peer *peer);
