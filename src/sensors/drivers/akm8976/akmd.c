#include "sensors/drivers/akm8976/akmd.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/eventfd.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "sensors/drivers/akm8976/chip.h"
#include "sensors/drivers/akm8976/device.h"

#define STEP_PERIOD_MS 1000
#define FAILED_STATE_PERIOD_MS 1000
#define SETTLING_MS 10

static struct akm_device device;
static int stop_fd;
static volatile sig_atomic_t quitting;

/* A signal just before a blocking call would not end that call, so an alarm follows it. */
static void on_signal(int number)
{
	quitting = true;
	alarm(1);
}

static void catch_signals(void)
{
	struct sigaction action = { .sa_handler = on_signal };

	sigaction(SIGTERM, &action, NULL);
	sigaction(SIGINT, &action, NULL);
	sigaction(SIGALRM, &action, NULL);
}

/* False once the client has left. */
static bool pause_for(int period_ms)
{
	struct pollfd stop = { .fd = stop_fd, .events = POLLIN };

	return poll(&stop, 1, akm_device_pause_ms(&device, period_ms)) <= 0;
}

static void publish(unsigned long request, void *values)
{
	int error = akm_chip_call(device.fd, request, values);

	if (error)
		log_limited("the kernel's driver refused a report: %s", strerror(-error));
}

static int wanted_period_ms(void)
{
	int16_t period_ms = 0;

	akm_chip_call(device.fd, AKM_GET_DELAY, &period_ms);
	return period_ms;
}

static void *report_compass(void *unused)
{
	struct akm_report report;

	if (!pause_for(SETTLING_MS))
		return NULL;
	while (pause_for(wanted_period_ms()))
		if (!akm_device_measure(&device, &report))
			publish(AKM_SET_YPR, &report);
	return NULL;
}

static void *report_steps(void *unused)
{
	uint16_t steps;

	while (pause_for(STEP_PERIOD_MS))
		if (!akm_device_count_steps(&device, &steps))
			publish(AKM_SET_STEP_CNT, &steps);
	return NULL;
}

static int wait_for_state(unsigned long request, int32_t *state)
{
	int error = akm_chip_call(device.fd, request, state);

	if (!error || error == -EINTR)
		return 0;
	return log_fail(error, "cannot ask the kernel's driver for its clients: %s%s",
			strerror(-error),
			error == -ENOTTY ? "\nThe device is not an AKM8976A's daemon node." : "");
}

/*
 * Once the driver has given up on the chip, it no longer lets anyone wait, and only a client can
 * change that. The client is served all the same, and the state is looked at now and then.
 */
static int wait_for_close(enum akm_client client)
{
	while (!quitting) {
		int32_t state = client;
		int error = wait_for_state(AKM_GET_CLOSE_STATUS, &state);

		if (error || (state != AKM_CLIENT_FAILED && state != client))
			return error;
		if (state == AKM_CLIENT_FAILED)
			poll(NULL, 0, FAILED_STATE_PERIOD_MS);
	}
	return 0;
}

/* Signals must interrupt the waiting thread, so the other one blocks them. */
static int start_reporter(pthread_t *thread, void *(*report)(void *unused))
{
	sigset_t all, before;

	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);

	int error = pthread_create(thread, NULL, report, NULL);

	pthread_sigmask(SIG_SETMASK, &before, NULL);
	return error ? log_fail(-error, "cannot start a thread: %s", strerror(error)) : 0;
}

static int serve(enum akm_client client)
{
	pthread_t reporter;

	akm_device_start(&device, client);

	int error = start_reporter(&reporter,
				   client == AKM_CLIENT_COMPASS ? report_compass : report_steps);

	if (!error) {
		error = wait_for_close(client);
		eventfd_write(stop_fd, 1);
		pthread_join(reporter, NULL);
		eventfd_read(stop_fd, &(eventfd_t){ 0 });
	}
	akm_device_stop(&device);
	return error;
}

static int serve_next_client(void)
{
	int32_t state = AKM_CLIENT_NONE;
	int error = 0;

	while (!error && !quitting && state == AKM_CLIENT_NONE)
		error = wait_for_state(AKM_GET_OPEN_STATUS, &state);
	if (error || quitting)
		return error;
	return serve(state == AKM_CLIENT_PEDOMETER ? AKM_CLIENT_PEDOMETER : AKM_CLIENT_COMPASS);
}

int akmd_run(const char *device_path, const char *settings_path)
{
	autoclose int event_fd = eventfd(0, EFD_CLOEXEC);

	if (event_fd < 0)
		return log_fail(-errno, "cannot create an event descriptor: %s", strerror(errno));

	int error = akm_device_open(&device, device_path, settings_path);

	if (error)
		return error;
	stop_fd = event_fd;
	catch_signals();
	log_info("ready on %s", device_path);
	while (!error && !quitting) {
		akm_device_rest(&device);
		error = serve_next_client();
	}
	akm_device_close(&device);
	return error;
}
