/* The sensor DSP behind a FastRPC node: its listener, through which it calls the file server. */
#pragma once

#include "fastrpc/abi.h"
#include "sim/fastrpc/trap.h"

#define DSP_BUFFERS_MAX 4

/* A server must take these steps in order. */
enum dsp_stage {
	DSP_DOWN,
	DSP_RUNNING,
	DSP_ATTACHED,
	DSP_LISTENER_OPEN,
	DSP_REGISTERED,
	DSP_LISTENER_CLOSED,
	DSP_INITIALIZED,
	DSP_LISTENING, /* a next2 waits for a call */
	DSP_CALLING,
};

struct dsp_call {
	uint32_t handle, scalars;
	const void *request;
	size_t length;

	uint32_t result;
	uint8_t *reply; /* to be freed */
	size_t reply_length;
};

struct dsp {
	const char *node_path;
	int trap_fd, server_fd; /* the second is a pidfd */
	enum dsp_stage stage;
	ino_t node; /* any other file is the node of an earlier life */
	bool booted;
	bool boots_first; /* the next boot is as a phone's very first */

	struct trapped next; /* while listening */
	struct fastrpc_buffer buffers[DSP_BUFFERS_MAX];
	uint32_t context;
	struct dsp_call *call; /* while calling */

	unsigned int attachments, faults, mappings;
};

/* Makes the node appear. */
int dsp_start(struct dsp *dsp);

/* Fails the waiting call and removes the node. */
void dsp_crash(struct dsp *dsp);

/* Handles one ioctl of the server, if it comes in time. */
int dsp_serve(struct dsp *dsp, int timeout_ms);

/* Hands the server a call and waits for its reply. -ENOTCONN if none listens. */
int dsp_call(struct dsp *dsp, struct dsp_call *call);

/* boot.c: loads the registry through the server as the firmware does, and logs the outcome. */
void dsp_boot(struct dsp *dsp);
