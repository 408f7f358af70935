#include "fastrpc/call.h"

#include <errno.h>
#include <stdlib.h>

#include "fastrpc/abi.h"

#define HANDLE_COUNTS 0xFFu

static size_t padding_at(size_t offset)
{
	return -offset % 8;
}

/* Each buffer is its length and, unless that is 0, its bytes at the next multiple of 8. */
static int make_reply(struct fastrpc_call *call, struct reader *capacities)
{
	size_t length_at[CALL_BUFFERS_MAX], size = 0;

	for (size_t i = 0; i < call->output_count; i++) {
		size_t capacity = reader_le32(capacities);

		if (capacity > CALL_SIZE_MAX || size + capacity > CALL_SIZE_MAX)
			return -ENOMEM;
		length_at[i] = size;
		size += 4 + (capacity ? padding_at(size + 4) + capacity : 0);
		call->outputs[i].capacity = capacity;
	}
	if (!reader_ok(capacities))
		return -EINVAL;
	if (!(call->reply = calloc(1, size + 8)))
		return -ENOMEM;
	call->reply_length = size;
	for (size_t i = 0; i < call->output_count; i++) {
		put_le32(call->reply + length_at[i], (uint32_t)call->outputs[i].capacity);
		call->outputs[i].data =
			call->reply + length_at[i] + 4 + padding_at(length_at[i] + 4);
	}
	return 0;
}

int call_unpack(struct fastrpc_call *call, uint32_t scalars, const void *request, size_t length)
{
	struct reader in = reader_from(request, length);

	*call = (struct fastrpc_call){ FASTRPC_METHOD(scalars), FASTRPC_INPUTS(scalars),
				       FASTRPC_OUTPUTS(scalars) };
	if (MAX(call->input_count, call->output_count) > CALL_BUFFERS_MAX ||
	    scalars & HANDLE_COUNTS)
		return -ENOSYS;
	for (size_t i = 0; i < call->input_count; i++) {
		size_t size = reader_le32(&in);

		reader_bytes(&in, size ? padding_at(length - reader_left(&in)) : 0);
		call->inputs[i] = reader_slice(&in, size);
	}
	if (call->method == FASTRPC_METHOD_ESCAPE && reader_left(&call->inputs[0]) >= 4)
		call->method = get_le32(call->inputs[0].at);
	return make_reply(call, &in);
}

/* The first input holds the numbers and the length of every other buffer. */
int call_bind(struct fastrpc_call *call, const char *signature, size_t results_size)
{
	struct reader *primary = &call->inputs[0];
	size_t size = reader_left(primary), numbers = 0, texts = 0;
	size_t input = 1, output = results_size > 0;

	reader_bytes(primary, call->method >= FASTRPC_METHOD_ESCAPE ? 4 : 0);
	for (; *signature; signature++) {
		struct reader bytes;

		if (*signature == 'q') {
			reader_bytes(primary, padding_at(size - reader_left(primary)));
			call->numbers[numbers++] = reader_le64(primary);
			continue;
		}

		uint32_t word = reader_le32(primary);

		if (*signature == 'w') {
			call->numbers[numbers++] = word;
		} else if (*signature == 'b') {
			call->buffer = call->outputs[output++];
			if (word > call->buffer.capacity)
				return -EINVAL;
			call->buffer.capacity = word;
		} else {
			bytes = reader_slice(&call->inputs[input++], word);
			if (!reader_ok(&bytes) ||
			    (*signature == 's' && (!word || !memchr(bytes.at, '\0', word))))
				return -EINVAL;
			if (*signature == 's')
				call->texts[texts++] = (const char *)bytes.at;
			else
				call->data = bytes;
		}
	}
	call->results = call->outputs[0];
	return reader_ok(primary) && input == call->input_count && output == call->output_count &&
			       call->results.capacity >= results_size
		       ? 0
		       : -EINVAL;
}
