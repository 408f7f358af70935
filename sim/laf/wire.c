#include "sim/laf/wire.h"

#include <errno.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "laf/codec/hdlc.h"

#define TRANSFER_SIZE 16384
#define BUFFER_SIZE (LAF_HEADER_SIZE + LAF_BODY_MAX + TRANSFER_SIZE)
#define SPLIT_PAUSE_NS (200 * NS_PER_US)

/* The rest of a request that takes this long will not come: its sender was killed. */
#define IDLE_NS (1500 * NS_PER_MS)

static void consume(struct writer *in, size_t length)
{
	in->length -= length;
	memmove(in->data, in->data + length, in->length);
}

static void pause_over(struct loop_timer *timer)
{
	wire_resume(container_of(timer, struct wire, pause));
}

static void drop_partial_request(struct loop_timer *timer)
{
	container_of(timer, struct wire, idle)->in.length = 0;
}

static void pace(struct wire *wire, size_t bytes)
{
	if (wire->bytes_per_s <= 0)
		return;
	/* A little credit makes up for timers that fire late. */
	wire->free_at_ns = MAX(wire->free_at_ns, clock_now_ns() - 20 * NS_PER_MS) +
			   (int64_t)((double)bytes * 1e9 / wire->bytes_per_s);
	loop_timer_start_at(wire->loop, &wire->pause, wire->free_at_ns, pause_over);
}

/* Commands are capitals, which no HDLC packet begins with. False if more bytes are needed. */
static bool take_request(struct wire *wire)
{
	const uint8_t *bytes = wire->in.data;
	size_t available = wire->in.length, length = 1;
	struct laf_frame frame;

	if (!available)
		return false;
	if (bytes[0] < 'A' || bytes[0] > 'Z') {
		const uint8_t *flag =
			memchr(bytes + 1, HDLC_FLAG, MIN(available, HDLC_REQUEST_MAX) - 1);

		if (!flag && available < HDLC_REQUEST_MAX)
			return false;
		if (flag) {
			length = (size_t)(flag - bytes) + 1;
			daemon_answer_hdlc(wire->daemon, bytes, length, &wire->out);
		}
	} else if (available < LAF_HEADER_SIZE) {
		return false;
	} else if (laf_header_parse(bytes, &frame) && frame.length <= LAF_BODY_MAX) {
		length = LAF_HEADER_SIZE + frame.length;
		if (available < length)
			return false;
		daemon_answer(wire->daemon, bytes, length, &wire->out);
	}
	consume(&wire->in, length);
	pace(wire, length + wire->out.length);
	return true;
}

static size_t limit(size_t length, int64_t countdown)
{
	return countdown && (uint64_t)countdown < length ? (size_t)countdown : length;
}

static bool runs_out(int64_t *countdown, ssize_t bytes)
{
	return *countdown && !(*countdown -= bytes);
}

/* False if the host takes nothing at present. */
static bool send_some(struct wire *wire)
{
	struct sim_laf_faults *faults = &wire->daemon->faults;
	size_t length = MIN(wire->out.length - wire->sent, TRANSFER_SIZE);

	if (faults->split)
		length = 1 + random_below(&wire->daemon->random, (uint32_t)length);
	length = limit(limit(length, faults->cut), faults->freeze);

	ssize_t sent = write(wire->io.fd, wire->out.data + wire->sent, length);

	if (sent <= 0)
		return false;
	wire->sent += (size_t)sent;
	if (wire->sent == wire->out.length)
		wire->sent = wire->out.length = 0;
	else if (faults->split)
		loop_timer_start(wire->loop, &wire->pause, SPLIT_PAUSE_NS, pause_over);
	if (runs_out(&faults->freeze, sent)) {
		log_info("frozen");
		wire->frozen = true;
	}
	if (runs_out(&faults->cut, sent))
		wire->cut(wire);
	return true;
}

void wire_resume(struct wire *wire)
{
	uint32_t events = 0;

	loop_timer_stop(&wire->idle);
	while (loop_io_active(&wire->io) && !events && !wire->frozen &&
	       !loop_timer_active(&wire->pause)) {
		if (wire->out.length)
			events = send_some(wire) ? 0 : EPOLLOUT;
		else
			events = take_request(wire) ? 0 : EPOLLIN;
	}
	if (events == EPOLLIN && wire->in.length)
		loop_timer_start(wire->loop, &wire->idle, IDLE_NS, drop_partial_request);
	if (loop_io_active(&wire->io))
		loop_io_set_events(&wire->io, events);
}

static void io_ready(struct loop_io *io, uint32_t events)
{
	struct wire *wire = container_of(io, struct wire, io);

	if (events & EPOLLHUP && wire->host_left) {
		wire->host_left(wire);
		return;
	}
	if (events & EPOLLIN) {
		ssize_t length = read(io->fd, wire->in.data + wire->in.length,
				      wire->in.capacity - wire->in.length);

		wire->in.length += (size_t)MAX(length, 0);
	}
	wire_resume(wire);
}

int wire_start(struct wire *wire, int fd)
{
	wire->in = writer_from(malloc(BUFFER_SIZE), BUFFER_SIZE);
	wire->out = writer_from(malloc(BUFFER_SIZE), BUFFER_SIZE);
	wire->sent = 0;

	int error = wire->in.data && wire->out.data
			    ? loop_io_start(wire->loop, &wire->io, fd, EPOLLIN, io_ready)
			    : -ENOMEM;

	return error ? log_fail(error, "cannot serve the link: %s", strerror(-error)) : 0;
}

void wire_stop(struct wire *wire)
{
	loop_io_stop(&wire->io);
	loop_timer_stop(&wire->pause);
	loop_timer_stop(&wire->idle);
	free(take_pointer(wire->in.data));
	free(take_pointer(wire->out.data));
}
