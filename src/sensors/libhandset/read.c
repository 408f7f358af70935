/* Reading events, and the library's own notices among them. */
#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>

#include "sensors/libhandset/admin.h"
#include "sensors/libhandset/internal.h"

void handset_acknowledge(struct handset *handset)
{
	struct request request = { REQUEST_ACKNOWLEDGE, .value = handset->unacknowledged };

	if (handset->unacknowledged &&
	    send(handset->control, &request, sizeof(request), MSG_NOSIGNAL) > 0)
		handset->unacknowledged = 0;
}

/* False for a sample that was already on its way when its subscription ended. */
static bool note_event(struct handset *handset, const struct handset_event *event)
{
	struct wish *wish = wish_find(handset, 0, event->sensor);

	if (event->type > 0) {
		handset->unacknowledged += event->flags & HANDSET_FLAG_WAKE_UP;
		if (wish && wish->one_shot)
			wish->fired = true;
		return wish && event->value_count <= HANDSET_MAX_VALUES;
	}
	if (event->type == HANDSET_NOTICE_SENSOR_ADDED)
		wishes_restore(handset);
	if (event->type != HANDSET_NOTICE_FLUSHED || !wish)
		return true;
	/* While some are lost, what we are reading is the rest of the earlier connection's. */
	if (wish->lost_flushes)
		wish->lost_flushes--;
	else if (wish->flushes)
		wish->flushes--;
	return true;
}

static size_t take_received(struct handset *handset, struct handset_event *events, size_t capacity)
{
	size_t count = 0;

	for (; count < capacity && handset->next < handset->count; handset->next++)
		if (note_event(handset, &handset->packet[handset->next]))
			events[count++] = handset->packet[handset->next];
	return count;
}

static size_t make_notice(struct handset_event *event, enum handset_notice notice, int32_t sensor)
{
	*event = (struct handset_event){ .size = sizeof(*event), .sensor = sensor, .type = notice };
	return 1;
}

static size_t take_own_notice(struct handset *handset, struct handset_event *event)
{
	struct wish *wish = wish_with_lost_flush(handset);

	if (wish) {
		wish->lost_flushes--;
		return make_notice(event, HANDSET_NOTICE_FLUSHED, wish->request.sensor);
	}
	if (handset->owes_disconnected) {
		handset->owes_disconnected = false;
		return make_notice(event, HANDSET_NOTICE_DISCONNECTED, 0);
	}
	if (!handset->owes_reconnected)
		return 0;
	handset->owes_reconnected = false;
	return make_notice(event, HANDSET_NOTICE_RECONNECTED, 0);
}

/* -EAGAIN if nothing happened. */
static int receive(struct handset *handset)
{
	if (handset->control < 0)
		return clock_now_ns() >= handset->retry_at_ns && !handset_reconnect(handset)
			       ? 0
			       : -EAGAIN;

	ssize_t length =
		recv(handset->events.fd, handset->packet, sizeof(handset->packet), MSG_DONTWAIT);

	if (length < 0 && (errno == EAGAIN || errno == EINTR))
		return -EAGAIN;
	if (length <= 0 || (size_t)length % sizeof(handset->packet[0])) {
		link_disconnect(handset);
		return 0;
	}
	handset->next = 0;
	handset->count = (size_t)length / sizeof(handset->packet[0]);
	return 0;
}

/* -ETIMEDOUT once the deadline has passed. A negative one never does. */
static int wait_for_work(struct handset *handset, int64_t deadline_ns)
{
	struct pollfd watch = { handset->control < 0 ? handset_fd(handset) : handset->events.fd,
				POLLIN };
	int64_t left_ns = deadline_ns < 0 ? 1 : deadline_ns - clock_now_ns();
	struct timespec left = timespec_from_ns(left_ns);

	if (left_ns <= 0)
		return -ETIMEDOUT;
	handset_update_alarm(handset);
	return ppoll(&watch, 1, deadline_ns < 0 ? NULL : &left, NULL) < 0 ? -errno : 0;
}

int handset_read(struct handset *handset, struct handset_event *events, size_t capacity,
		 int timeout_ms)
{
	int64_t deadline_ns = timeout_ms > 0 ? clock_now_ns() + timeout_ms * NS_PER_MS : timeout_ms;
	size_t count = 0;
	int error = capacity ? 0 : -EINVAL;

	/* Coming back for more shows that the caller has dealt with what it read before. */
	handset_acknowledge(handset);
	while (!error) {
		count = take_received(handset, events, capacity)
				?: take_own_notice(handset, events);
		if (count)
			break;
		handset_acknowledge(handset); /* what was just passed over */
		error = receive(handset);
		if (error == -EAGAIN)
			error = wait_for_work(handset, deadline_ns);
	}
	handset_update_alarm(handset);
	return error && error != -ETIMEDOUT ? error : (int)count;
}
