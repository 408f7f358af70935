#include "sim/fastrpc/dsp.h"

#include <errno.h>
#include <fcntl.h>

#include "base/bytes.h"
#include "base/cleanup.h"
#include "base/log.h"

#define DEFAULT_LISTENER_HANDLE 0x36C46F40
#define FIRST_CONTEXT 0x91
#define HEAP_ADDRESS 0x10000000
#define REPLY_MAX (64 << 20)
#define REPLY_TIMEOUT_MS 30000
#define KEEPS_WAITING INT32_MAX

int dsp_start(struct dsp *dsp)
{
	autoclose int fd = open(dsp->node_path, O_RDONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0660);
	struct stat status;

	if (fd < 0 || fstat(fd, &status) < 0)
		return -errno;
	dsp->node = status.st_ino;
	dsp->stage = DSP_RUNNING;
	dsp->booted = false;
	return 0;
}

void dsp_crash(struct dsp *dsp)
{
	if (dsp->stage != DSP_DOWN)
		unlink(dsp->node_path);
	if (dsp->stage == DSP_LISTENING)
		trapped_return(&dsp->next, -EPIPE);
	dsp->stage = DSP_DOWN;
}

static int fault(struct dsp *dsp, const char *what)
{
	log_warning("server fault: %s", what);
	dsp->faults++;
	return FASTRPC_BAD_ARGUMENT;
}

/* Reads a buffer of exactly this many words. */
static int read_words(const struct trapped *call, const struct fastrpc_buffer *buffer,
		      uint32_t *words, size_t count)
{
	if (buffer->length != count * sizeof(*words))
		return -EINVAL;
	return trapped_read(call, buffer->address, words, count * sizeof(*words));
}

static int write_words(const struct trapped *call, const struct fastrpc_buffer *buffer,
		       const uint32_t *words, size_t count)
{
	if (buffer->length != count * sizeof(*words))
		return -EINVAL;
	return trapped_write(call, buffer->address, words, count * sizeof(*words));
}

static int open_listener(struct dsp *dsp, const struct trapped *call)
{
	char name[sizeof(FASTRPC_DEFAULT_LISTENER)];
	uint32_t lengths[2];
	int error = read_words(call, &dsp->buffers[0], lengths, 2)
			    ?: trapped_read(call, dsp->buffers[1].address, name, sizeof(name));

	if (error)
		return error;
	if (lengths[0] != sizeof(name) || lengths[1] != dsp->buffers[3].length ||
	    memcmp(name, FASTRPC_DEFAULT_LISTENER, sizeof(name)) != 0)
		return fault(dsp, "it opens something else than the default listener");
	return write_words(call, &dsp->buffers[2], (uint32_t[]){ DEFAULT_LISTENER_HANDLE, 0 }, 2);
}

static int close_listener(struct dsp *dsp, const struct trapped *call)
{
	uint32_t words[2];
	int error = read_words(call, &dsp->buffers[0], words, 2);

	if (!error && words[0] != DEFAULT_LISTENER_HANDLE)
		return fault(dsp, "it closes a handle that is not open");
	return error ?: write_words(call, &dsp->buffers[1], (uint32_t[]){ 0 }, 1);
}

static int take_reply(struct dsp *dsp, const struct trapped *call, uint32_t result)
{
	struct dsp_call *answered = dsp->call;

	answered->result = result;
	/* hexagonrpcd sends a reply with a failure too, and firmware does not mind. */
	answered->reply_length = (size_t)dsp->buffers[1].length;
	if (answered->reply_length > REPLY_MAX ||
	    !(answered->reply = malloc(answered->reply_length + 1)))
		return -ENOMEM;
	return trapped_read(call, dsp->buffers[1].address, answered->reply, answered->reply_length);
}

static int take_next(struct dsp *dsp, const struct trapped *call)
{
	enum {
		CONTEXT,
		RESULT,
		REPLY_LENGTH,
		CAPACITY
	};
	bool first = dsp->stage == DSP_INITIALIZED;
	uint32_t words[4];
	int error = read_words(call, &dsp->buffers[0], words, 4);

	if (error)
		return error;
	if (words[REPLY_LENGTH] != dsp->buffers[1].length ||
	    words[CAPACITY] != dsp->buffers[3].length)
		return fault(dsp, "the lengths in next2 are not those of its buffers");
	if (first ? words[CONTEXT] || words[RESULT] != UINT32_MAX || words[REPLY_LENGTH]
		  : words[CONTEXT] != dsp->context)
		return fault(dsp, "next2 answers a call that was not made");
	if (!first && (error = take_reply(dsp, call, words[RESULT])))
		return error;
	dsp->next = *call;
	return KEEPS_WAITING;
}

static int give_rest(struct dsp *dsp, const struct trapped *call)
{
	enum {
		CONTEXT,
		OFFSET,
		CAPACITY
	};
	uint32_t words[3], length = (uint32_t)dsp->call->length;
	int error = read_words(call, &dsp->buffers[0], words, 3);

	if (error)
		return error;
	if (words[CONTEXT] != dsp->context || words[OFFSET] > length ||
	    words[CAPACITY] != dsp->buffers[2].length)
		return fault(dsp, "get_in_bufs2 does not fit the call");
	return write_words(call, &dsp->buffers[1], &length, 1)
		       ?: trapped_write(call, dsp->buffers[2].address,
					(const uint8_t *)dsp->call->request + words[OFFSET],
					MIN(length - words[OFFSET], words[CAPACITY]));
}

/* What may be called at each stage, and the stage that follows its success. */
static const struct step {
	enum dsp_stage stage, next;
	uint32_t handle, scalars;
	int (*run)(struct dsp *dsp, const struct trapped *call);
} steps[] = {
	{ DSP_ATTACHED, DSP_LISTENER_OPEN, FASTRPC_REMOTECTL, FASTRPC_REMOTECTL_OPEN,
	  open_listener },
	{ DSP_LISTENER_OPEN, DSP_REGISTERED, DEFAULT_LISTENER_HANDLE,
	  FASTRPC_DEFAULT_LISTENER_REGISTER },
	{ DSP_REGISTERED, DSP_LISTENER_CLOSED, FASTRPC_REMOTECTL, FASTRPC_REMOTECTL_CLOSE,
	  close_listener },
	{ DSP_LISTENER_CLOSED, DSP_INITIALIZED, FASTRPC_LISTENER, FASTRPC_LISTENER_INIT },
	{ DSP_INITIALIZED, DSP_LISTENING, FASTRPC_LISTENER, FASTRPC_LISTENER_NEXT, take_next },
	{ DSP_CALLING, DSP_LISTENING, FASTRPC_LISTENER, FASTRPC_LISTENER_NEXT, take_next },
	{ DSP_CALLING, DSP_CALLING, FASTRPC_LISTENER, FASTRPC_LISTENER_GET_REST, give_rest },
};

static int take_step(struct dsp *dsp, const struct trapped *call, const struct step *step,
		     uint64_t buffers)
{
	size_t count = FASTRPC_INPUTS(step->scalars) + FASTRPC_OUTPUTS(step->scalars);
	int result = trapped_read(call, buffers, dsp->buffers, count * sizeof(*dsp->buffers));

	for (size_t i = 0; !result && i < count; i++)
		if (dsp->buffers[i].fd != -1)
			result = fault(dsp, "a buffer names a descriptor");
	if (!result && step->run)
		result = step->run(dsp, call);
	if (!result || result == KEEPS_WAITING)
		dsp->stage = step->next;
	return result;
}

static int invoke(struct dsp *dsp, const struct trapped *call)
{
	struct fastrpc_invocation invocation;
	int error = trapped_read(call, call->argument, &invocation, sizeof(invocation));

	if (error)
		return error;
	for (const struct step *step = steps; step < steps + ARRAY_SIZE(steps); step++)
		if (step->stage == dsp->stage && step->handle == invocation.handle &&
		    step->scalars == invocation.scalars)
			return take_step(dsp, call, step, invocation.buffers);
	return fault(dsp, dsp->stage == DSP_LISTENING ? "next2 came again while the DSP held it"
						      : "a call is unknown or out of order");
}

static int map(struct dsp *dsp, const struct trapped *call)
{
	struct fastrpc_mapping mapping;
	int error = trapped_read(call, call->argument, &mapping, sizeof(mapping));

	if (error || mapping.flags != FASTRPC_MAP_ADD_PAGES || mapping.address)
		return error ?: -EINVAL;
	mapping.dsp_address = (uint64_t)HEAP_ADDRESS * ++dsp->mappings;
	return trapped_write(call, call->argument, &mapping, sizeof(mapping));
}

static int unmap(struct dsp *dsp)
{
	if (!dsp->mappings)
		return -EINVAL;
	dsp->mappings--;
	return 0;
}

static int handle(struct dsp *dsp, const struct trapped *call)
{
	struct stat file;

	if (trapped_stat(call, &file) < 0)
		return -EBADF;
	if (!file.st_nlink)
		return -EPIPE;
	if (dsp->stage == DSP_DOWN || file.st_ino != dsp->node)
		return -ENOTTY;

	switch (call->request) {
	case FASTRPC_ATTACH_SENSORS:
		if (dsp->stage == DSP_LISTENING && trapped_is_waiting(&dsp->next))
			return -EBUSY;
		dsp->stage = DSP_ATTACHED;
		dsp->attachments++;
		dsp->mappings = 0;
		return 0;
	case FASTRPC_INVOKE:
		return invoke(dsp, call);
	case FASTRPC_MAP:
		return map(dsp, call);
	default:
		return unmap(dsp);
	}
}

int dsp_serve(struct dsp *dsp, int timeout_ms)
{
	struct trapped call;
	int result = trap_receive(dsp->trap_fd, dsp->server_fd, timeout_ms, &call);

	if (result)
		return result;
	result = handle(dsp, &call);
	return result == KEEPS_WAITING ? 0 : trapped_return(&call, result) ?: result ? -EIO : 0;
}

int dsp_call(struct dsp *dsp, struct dsp_call *call)
{
	const struct fastrpc_buffer *room = &dsp->buffers[3];

	if (dsp->stage != DSP_LISTENING)
		return -ENOTCONN;
	dsp->context = MAX(dsp->context + 1, FIRST_CONTEXT);

	uint32_t words[] = { dsp->context, call->handle, call->scalars, (uint32_t)call->length };
	int error = write_words(&dsp->next, &dsp->buffers[2], words, 4)
			    ?: trapped_write(&dsp->next, room->address, call->request,
					     (size_t)MIN(call->length, room->length))
			       ?: trapped_return(&dsp->next, 0);

	dsp->stage = DSP_CALLING;
	dsp->call = call;
	while (!error && dsp->stage == DSP_CALLING)
		error = dsp_serve(dsp, REPLY_TIMEOUT_MS);
	dsp->call = NULL;
	if (dsp->stage == DSP_LISTENING)
		return 0;
	if (dsp->stage == DSP_CALLING)
		dsp->stage = DSP_RUNNING;
	free(take_pointer(call->reply));
	return -ENOTCONN;
}
