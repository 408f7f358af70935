/* A call from the DSP: the buffers of its request and its reply, and the arguments in them. */
#pragma once

#include "base/bytes.h"

/* Of a request, and of a reply. The largest real ones carry a block of a DSP library. */
#define CALL_SIZE_MAX (16 << 20)
/* No method that Linux serves has more. */
#define CALL_BUFFERS_MAX 6

struct fastrpc_call {
	uint32_t method;
	size_t input_count, output_count;
	struct reader inputs[CALL_BUFFERS_MAX];
	struct writer outputs[CALL_BUFFERS_MAX]; /* within `reply` */
	uint8_t *reply; /* zeroed, with the lengths in place; to be freed */
	size_t reply_length;

	/* What call_bind finds, each kind in the order of the signature. */
	uint64_t numbers[CALL_BUFFERS_MAX];
	const char *texts[CALL_BUFFERS_MAX];
	struct reader data;
	struct writer results, buffer;
};

/* -EINVAL for a malformed request, -ENOMEM past the limit, -ENOSYS for a shape that nothing has. */
int call_unpack(struct fastrpc_call *call, uint32_t scalars, const void *request, size_t length);

/*
 * Checks the buffers against a method's signature, a letter for each argument: w a word, q 64 bits,
 * s a string, d data that comes in, b a buffer that goes out. `results_size` is that of the scalar
 * results. -EINVAL if they disagree.
 */
int call_bind(struct fastrpc_call *call, const char *signature, size_t results_size);
