#include "sensors/waydroid/session.h"

#include <poll.h>
#include <sys/eventfd.h>

#include "base/lock.h"
#include "base/log.h"
#include "sensors/model/android/abi.h"

int waydroid_session_init(struct waydroid_session *session, const char *roster_path,
			  int owner_alarm)
{
	pthread_mutex_init(&session->lock, NULL);
	pthread_cond_init(&session->poll_ended, NULL);
	waydroid_roster_load(&session->streams.roster, roster_path);
	session->owner_alarm = owner_alarm;
	session->poll_alarm = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	return session->poll_alarm < 0 ? -errno : 0;
}

static void announce_change(struct waydroid_session *session)
{
	eventfd_write(session->poll_alarm, 1);
	eventfd_write(session->owner_alarm, 1);
}

static void end_turn(struct waydroid_session *session)
{
	waydroid_streams_reset(&session->streams);
	session->turn++;
	session->client = 0;
	session->client_polls = false;
	announce_change(session);
}

pid_t waydroid_session_client(struct waydroid_session *session, bool *has_active_sensors)
{
	LOCKED(&session->lock);

	*has_active_sensors = waydroid_streams_any_active(&session->streams);
	return session->client;
}

void waydroid_session_drop(struct waydroid_session *session, pid_t client)
{
	LOCKED(&session->lock);

	if (session->client == client)
		end_turn(session);
}

/* A second poll beside one that waits, or one from another process: the client has restarted. */
static void admit_poller(struct waydroid_session *session, pid_t caller)
{
	if ((session->poll_waits && session->poll_turn == session->turn) ||
	    (session->client_polls && session->client != caller)) {
		log_info("a new client has come; all sensors stop");
		end_turn(session);
	}
	if (session->client != caller)
		eventfd_write(session->owner_alarm, 1);
	session->client = caller;
	session->client_polls = true;
}

/* It waits on the thread that took the call, as only that one may reply. */
static size_t wait_for_events(struct waydroid_session *session, struct handset_event *events,
			      size_t capacity)
{
	struct pollfd watched[] = { { session->poll_alarm, POLLIN }, { -1, POLLIN } };
	unsigned int turn = session->turn;
	size_t count = 0;
	int timeout_ms;

	while (session->poll_waits && session->turn == turn)
		pthread_cond_wait(&session->poll_ended, &session->lock);
	while (session->turn == turn) {
		count = waydroid_streams_read(&session->streams, events, capacity, &watched[1].fd,
					      &timeout_ms);
		if (count)
			break;
		session->poll_waits = true;
		session->poll_turn = turn;
		pthread_mutex_unlock(&session->lock);
		if (poll(watched, ARRAY_SIZE(watched), timeout_ms) > 0 && watched[0].revents)
			eventfd_read(session->poll_alarm, &(eventfd_t){ 0 });
		pthread_mutex_lock(&session->lock);
		session->poll_waits = false;
		pthread_cond_broadcast(&session->poll_ended);
	}
	return count;
}

static void answer_poll(struct waydroid_session *session, int32_t most, pid_t caller,
			struct hidl_parcel *reply)
{
	struct handset_event events[ISENSORS_MAX_EVENTS];
	int32_t result = most > 0 ? 0 : -EINVAL;
	size_t count = 0;

	/* Android's first call is a poll for 0 events. */
	if (most >= 0)
		admit_poller(session, caller);
	if (most > 0)
		count = wait_for_events(session, events, (size_t)MIN(most, ISENSORS_MAX_EVENTS));
	/* Without an error, two living clients would displace each other for ever. */
	if (most > 0 && !count && session->client && session->client != caller)
		result = -EPERM;
	isensors_put_events(reply, result, events, count);
}

static int32_t change_sensor(struct waydroid_session *session, uint32_t code,
			     const struct isensors_call *call, pid_t caller)
{
	struct waydroid_streams *streams = &session->streams;
	int32_t result;

	if (code == ISENSORS_ACTIVATE)
		result = waydroid_streams_activate(streams, call->number, call->enabled);
	else if (code == ISENSORS_BATCH)
		result = waydroid_streams_batch(streams, call->number, call->period_ns,
						call->latency_ns);
	else
		result = waydroid_streams_flush(streams, call->number);
	if (!result && call->enabled && !session->client)
		session->client = caller;
	announce_change(session);
	return result;
}

static void answer_for_sensors(struct waydroid_session *session, uint32_t code,
			       const struct isensors_call *call, pid_t caller,
			       struct hidl_parcel *reply)
{
	LOCKED(&session->lock);

	if (code == ISENSORS_POLL) {
		answer_poll(session, call->number, caller, reply);
	} else if (code == ISENSORS_LIST) {
		waydroid_streams_fix_list(&session->streams);
		isensors_put_list(reply, session->streams.list, session->streams.count);
		announce_change(session);
	} else {
		hidl_put_int(reply, change_sensor(session, code, call, caller));
	}
}

static int32_t set_mode(int32_t mode)
{
	if (mode == HAL_MODE_NORMAL)
		return 0;
	return mode == HAL_MODE_INJECTION ? ISENSORS_UNSUPPORTED : -EINVAL;
}

int32_t waydroid_session_answer(struct waydroid_session *session, uint32_t code, struct reader in,
				pid_t caller, struct hidl_parcel *reply)
{
	struct isensors_call call;
	int32_t status = isensors_parse(code, in, &call);

	if (status) {
		log_limited("client fault: call %#x of pid %d %s", code, caller,
			    status == ISENSORS_UNKNOWN_METHOD ? "is no method of ours"
			    : status == ISENSORS_TOO_SHORT    ? "lacks arguments"
							      : "names another interface");
		return status;
	}
	hidl_put_int(reply, 0);
	switch (code) {
	case HIDL_PING:
		break;
	case HIDL_CHAIN:
		isensors_put_chain(reply);
		break;
	case HIDL_DESCRIPTOR:
		hidl_put_string(reply, ISENSORS_NAME);
		break;
	case ISENSORS_SET_MODE:
		hidl_put_int(reply, set_mode(call.number));
		break;
	case ISENSORS_INJECT:
	case ISENSORS_UNREGISTER_CHANNEL:
		hidl_put_int(reply, ISENSORS_UNSUPPORTED);
		break;
	case ISENSORS_REGISTER_CHANNEL:
	case ISENSORS_CONFIGURE_REPORT:
		hidl_put_int(reply, ISENSORS_UNSUPPORTED);
		hidl_put_int(reply, -1); /* the channel, or the token */
		break;
	default:
		answer_for_sensors(session, code, &call, caller, reply);
	}
	return 0;
}
