#include "tests/rigs/unit.h"

#include <errno.h>
#include <stdlib.h>

#include "base/hex.h"
#include "fastrpc/abi.h"
#include "fastrpc/call.h"
#include "fastrpc/server.h"

#define OPEN_APPS_STD \
	"08000000 00000000 09000000 10000000 09000000 00000000 617070735f73746400 08000000 10000000"

static uint8_t bytes[256];

static size_t load(const char *hex)
{
	ssize_t length = hex_decode_loose(hex, bytes, sizeof(bytes));

	assert_true(length >= 0);
	return length;
}

static void apps_std_opens(void **state)
{
	struct fastrpc_server *server = fastrpc_server_new(NULL);

	assert_int_equal(load(OPEN_APPS_STD), 41);

	struct fastrpc_reply reply = fastrpc_server_call(server, 0, 0x00020200, bytes, 41);

	assert_int_equal(reply.result, FASTRPC_SUCCESS);
	assert_int_equal(reply.length, load("08000000 00000000 01000000 00000000 10000000 00000000"
					    "00000000 00000000 00000000 00000000"));
	assert_memory_equal(reply.bytes, bytes, reply.length);
	free(reply.bytes);

	for (size_t length = load(OPEN_APPS_STD); length--;) {
		reply = fastrpc_server_call(server, 0, 0x00020200, bytes, length);
		assert_true(reply.result == FASTRPC_BAD_ARGUMENT && !reply.length);
	}
	fastrpc_server_free(server);
}

static void scalars_are_the_firmwares(void **state)
{
	assert_int_equal(FASTRPC_REMOTECTL_OPEN, 0x00020200);
	assert_int_equal(FASTRPC_REMOTECTL_CLOSE, 0x01010200);
	assert_int_equal(FASTRPC_LISTENER_INIT, 0x03000000);
	assert_int_equal(FASTRPC_LISTENER_NEXT, 0x04020200);
	assert_int_equal(FASTRPC_LISTENER_GET_REST, 0x05010200);
}

/* An ioctl's number holds the size of its argument. */
static void structures_are_the_kernels(void **state)
{
	assert_int_equal(sizeof(struct fastrpc_invocation), FASTRPC_INVOKE >> 16 & 0x3FFF);
	assert_int_equal(sizeof(struct fastrpc_mapping), FASTRPC_MAP >> 16 & 0x3FFF);
	assert_int_equal(sizeof(struct fastrpc_unmapping), FASTRPC_UNMAP >> 16 & 0x3FFF);
	assert_int_equal(sizeof(struct fastrpc_buffer), 24);
}

static void empty_buffers_have_no_padding(void **state)
{
	size_t length = load("0c000000 00000000 07000000 00000000 00000000  00000000"
			     "01000000 00000000");
	struct fastrpc_call call;

	assert_int_equal(call_unpack(&call, FASTRPC_SCALARS(5, 2, 2), bytes, length), 0);
	assert_int_equal(call_bind(&call, "wdb", 1), 0);
	assert_true(call.numbers[0] == 7 && !call.data.left && !call.buffer.capacity);
	assert_int_equal(call.reply_length, load("01000000 00000000 00 00000000"));
	assert_memory_equal(call.reply, bytes, call.reply_length);
	free(call.reply);
}

static void wide_numbers_align_behind_an_escaped_method(void **state)
{
	size_t length = load("10000000 00000000 28000000 ffffffff 0100000000000080");
	struct fastrpc_call call;

	assert_int_equal(call_unpack(&call, FASTRPC_SCALARS(31, 1, 0), bytes, length), 0);
	assert_int_equal(call.method, 40);
	assert_int_equal(call_bind(&call, "q", 0), 0);
	assert_int_equal(call.numbers[0], UINT64_C(0x8000000000000001));
	free(call.reply);
}

static void lengths_must_agree_with_their_buffers(void **state)
{
	/* The name's length, then that of the error text, is one too large. */
	for (size_t at = 8; at <= 12; at += 4) {
		size_t length = load(OPEN_APPS_STD);
		struct fastrpc_call call;

		bytes[at]++;
		assert_int_equal(call_unpack(&call, FASTRPC_REMOTECTL_OPEN, bytes, length), 0);
		assert_int_equal(call_bind(&call, "sb", 8), -EINVAL);
		free(call.reply);
	}
}

UNIT_MAIN(UNIT(apps_std_opens), UNIT(scalars_are_the_firmwares), UNIT(structures_are_the_kernels),
	  UNIT(empty_buffers_have_no_padding), UNIT(wide_numbers_align_behind_an_escaped_method),
	  UNIT(lengths_must_agree_with_their_buffers))
