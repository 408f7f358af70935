/* The entry points that the daemon calls, the lock that they take, and the library's thread. */
#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>

#include "base/hex.h"
#include "base/log.h"
#include "base/version.h"
#include "modem/frontends/ril/library.h"
#include "modem/frontends/ril/options.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct library library = { .radio_state = RIL_RADIO_UNAVAILABLE };
static pthread_t thread;
static bool running;

/*
 * The thread sleeps without the lock. A request is thus written to the modem by the thread that
 * brings it, which saves waking this one.
 */
static void *run_loop(void *unused)
{
	for (bool go_on = true; go_on;) {
		/* Watchers are level-triggered, so the dispatch finds this event again. */
		epoll_wait(loop_fd(library.loop), &(struct epoll_event){ 0 }, 1, -1);
		pthread_mutex_lock(&lock);
		loop_dispatch(library.loop, 0);
		go_on = running;
		pthread_mutex_unlock(&lock);
	}
	return NULL;
}

static void on_request(int request, void *data, size_t length, void *token)
{
	pthread_mutex_lock(&lock);
	if (running) {
		loop_round_begin(library.loop);
		library_request(&library, request, data, length, token);
		loop_round_end(library.loop);
	} else {
		library.env->complete(token, RIL_RADIO_NOT_AVAILABLE, NULL, 0);
	}
	pthread_mutex_unlock(&lock);
}

static int get_radio_state(void)
{
	return library.radio_state;
}

static int supports(int request)
{
	return library_supports(&library, request);
}

/* Cancelling is a hint. The request completes as it would have. */
static void cancel(void *token)
{
}

/* The daemon asks for this whenever a client connects. */
static const char *describe(void)
{
	pthread_mutex_lock(&lock);
	if (running) {
		sms_ack_forget_client(&library.acks);
		modem_offer_sms_again(library.modem);
		modem_toolkit_listen(library.modem, false);
		apdu_forget_client(&library);
		cells_forget_client(&library);
	}
	pthread_mutex_unlock(&lock);
	return "Handset RIL " HANDSET_VERSION;
}

static void show_due_message(void *acks)
{
	pthread_mutex_lock(&lock);
	if (running)
		sms_ack_show(acks);
	pthread_mutex_unlock(&lock);
}

static void wants_to_show(struct sms_ack *acks)
{
	library.env->call_later(show_due_message, acks, NULL);
}

static void show(struct sms_ack *acks, const struct sms_ack_message *message)
{
	char hex[2 * MODEM_PDU_MAX + 1];

	/* From Android 8 on, the length counts the digits. */
	library.env->event(message->status_report ? RIL_EVENT_NEW_SMS_STATUS_REPORT
						  : RIL_EVENT_NEW_SMS,
			   hex_encode(message->pdu.bytes, message->pdu.length, hex, true),
			   2 * message->pdu.length);
}

/* Signals are the daemon's, so the thread blocks them all. */
static int start_thread(void)
{
	sigset_t all, before;

	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	running = true;

	int error = pthread_create(&thread, NULL, run_loop, NULL);

	pthread_sigmask(SIG_SETMASK, &before, NULL);
	if (!error)
		return 0;
	running = false;
	return log_fail(-error, "cannot start the modem's thread: %s", strerror(error));
}

static void release(void)
{
	if (library.modem)
		modem_close(library.modem);
	loop_timer_stop(&library.acks.timer);
	loop_timer_stop(&library.ussd.delay);
	cells_forget_client(&library);
	loop_free(library.loop);
}

const struct ril_functions *RIL_Init(const struct ril_env *env, int argc, char **argv)
{
	static struct ril_functions functions = {
		0, on_request, get_radio_state, supports, cancel, describe,
	};
	struct modem_config config;

	if (library.env) {
		log_error("RIL_Init was called twice; run a daemon for each modem");
		return NULL;
	}
	library.env = env;
	if (options_parse(argc, argv, &config, &library.dialect) < 0)
		return NULL;
	functions.version = library.dialect->version;
	log_debug("speaking the dialect %s, as RIL version %d", library.dialect->name,
		  functions.version);
	library.loop = loop_new();
	if (!library.loop) {
		log_error("cannot start the event loop: %s", strerror(errno));
		return NULL;
	}
	library.acks =
		(struct sms_ack){ library.loop, wants_to_show, show, config.timeout_percent };
	config.receive_sms = true;
	config.toolkit = config.serves_ims = true;
	config.event = library_on_modem_event;
	config.user = &library;
	if (modem_open(library.loop, &config, &library.modem) < 0 || start_thread() < 0) {
		release();
		return NULL;
	}
	return &functions;
}

static void wake_up(struct loop_task *task)
{
}

/* The ABI has no call for this, but a modem must get its channels and client ids back. */
__attribute__((destructor)) static void shut_down(void)
{
	struct loop_task nudge = { 0 };

	if (!running || pthread_equal(pthread_self(), thread))
		return;
	pthread_mutex_lock(&lock);
	running = false;
	loop_task_queue(library.loop, &nudge, wake_up);
	pthread_mutex_unlock(&lock);
	pthread_join(thread, NULL);

	pthread_mutex_lock(&lock);
	release();
	pthread_mutex_unlock(&lock);
}
