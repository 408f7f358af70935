/* QMUX, the framing of QMI on a character device: each message names its service and client. */
#pragma once

#include "qmi/message.h"

#define QMUX_MARKER 0x01
#define QMUX_HEADER_SIZE 6
#define QMUX_CONTROL 0 /* the service that hands out clients */
#define QMUX_BROADCAST 0xFF

enum {
	QMUX_ALLOCATE = 0x22,
	QMUX_RELEASE = 0x23,
	QMUX_SYNC = 0x27, /* as a request it releases all clients; as an indication it says so */
	QMUX_TLV_CLIENT = 0x01, /* u8 service and, but in a request to allocate, u8 client */
};

struct qmux_frame {
	uint8_t service, client;
	bool from_modem;
	struct qmi_message message;
};

/* The size of the frame that the bytes begin; 0 if more must come to tell; -EBADMSG if none. */
ssize_t qmux_frame_size(const uint8_t *bytes, size_t length);

/* One whole frame. On -EBADMSG, `cause` says what is wrong. */
int qmux_parse(const uint8_t *bytes, size_t length, struct qmux_frame *frame, const char **cause);

/* Frames a request of qmi_builder. One for QMUX_CONTROL keeps only 8 bits of its transaction. */
void qmux_write_request(struct writer *out, uint8_t service, uint8_t client, const uint8_t *request,
			size_t length);
