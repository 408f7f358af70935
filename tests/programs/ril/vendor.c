/*
 * A vendor library that is not ours, for testing the daemon. It includes none of our headers and
 * declares Android's structures anew. Arguments: --version N, --fail.
 *
 * OEM_HOOK_STRINGS carries the tests' commands; the other requests echo what they were given.
 */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>

struct environment {
	void (*OnRequestComplete)(void *token, int error, void *response, size_t length);
	void (*OnUnsolicitedResponse)(int id, const void *data, size_t length);
	void (*RequestTimedCallback)(void (*)(void *), void *, const struct timeval *);
	void (*OnRequestAck)(void *token);
};

struct radio_functions {
	int version;
	void (*onRequest)(int request, void *data, size_t length, void *token);
	int (*onStateRequest)(void);
	int (*supports)(int request);
	void (*onCancel)(void *token);
	const char *(*getVersion)(void);
};

__attribute__((visibility("default"))) const struct radio_functions *
RIL_Init(const struct environment *given, int argc, char **argv);

static const struct environment *env;
static char arguments[256];
static _Atomic int state;
static void *held[1024];
static size_t held_count;
static pthread_t request_thread, worker;

static void reply_text(void *token, const char *text)
{
	env->OnRequestComplete(token, 0, &text, sizeof(text));
}

static void on_timer(void *token)
{
	reply_text(token, pthread_equal(pthread_self(), request_thread) ? "same" : "other");
}

static void *ask_for_timer(void *token)
{
	env->RequestTimedCallback(on_timer, token, &(struct timeval){ 0, 50000 });
	return NULL;
}

static void *send_events(void *count)
{
	char text[1000];

	for (long i = 0; i < (long)count; i++) {
		snprintf(text, sizeof(text), "%0999ld", i);
		env->OnUnsolicitedResponse(1003, text, sizeof(char *));
	}
	return NULL;
}

static void start_worker(void *(*work)(void *), void *argument)
{
	pthread_create(&worker, NULL, work, argument);
	pthread_detach(worker);
}

static void send_time(void *unused)
{
	env->OnUnsolicitedResponse(1008, "24/02/29,12:00:00+04,0", sizeof(char *));
	fputs("time sent\n", stderr);
}

static void run_command(const char *name, long number, void *token)
{
	if (!strcmp(name, "hold")) {
		held[held_count++] = token;
		return;
	}
	if (!strcmp(name, "timer")) {
		start_worker(ask_for_timer, token);
		return;
	}
	if (!strcmp(name, "release")) {
		while (held_count)
			reply_text(held[--held_count], "held");
	} else if (!strcmp(name, "twice")) {
		reply_text(token, "first");
		reply_text(&token, "forged");
	} else if (!strcmp(name, "flood")) {
		start_worker(send_events, (void *)number);
	} else if (!strcmp(name, "state")) {
		state = (int)number;
		env->OnUnsolicitedResponse(1000, NULL, 0);
	} else if (!strcmp(name, "time")) {
		env->RequestTimedCallback(send_time, NULL, &(struct timeval){ 0, number });
	} else if (!strcmp(name, "bad events")) {
		env->OnUnsolicitedResponse(4242, NULL, 0);
		env->OnUnsolicitedResponse(1003, NULL, 0);
		env->OnUnsolicitedResponse(1009, "abc", 3);
	} else if (!strcmp(name, "acknowledge")) {
		env->OnRequestAck(token);
	}
	reply_text(token, name);
}

static void echo_sim_io(void *data, size_t length, void *token)
{
	struct {
		int command, fileid;
		char *path;
		int p1, p2, p3;
		char *data, *pin2, *aid;
	} *io = data;
	char text[256];
	struct {
		int sw1, sw2;
		char *simResponse;
	} response = { 0x90, length == sizeof(*io), text };

	snprintf(text, sizeof(text), "%d %x %s %d %d %d %s %s %s", io->command, io->fileid,
		 io->path, io->p1, io->p2, io->p3, io->data, io->pin2 ?: "-", io->aid ?: "-");
	env->OnRequestComplete(token, 0, &response, sizeof(response));
}

static void on_request(int request, void *data, size_t length, void *token)
{
	static char large[5000];
	char **strings = data;

	request_thread = pthread_self();
	if (request == 60 && length == 2 * sizeof(char *))
		run_command(strings[0], atol(strings[1]), token);
	else if (request == 60 || request == 59 || request == 35 || request == 69)
		env->OnRequestComplete(token, 0, data, length);
	else if (request == 28)
		echo_sim_io(data, length, token);
	else if (request == 51)
		env->OnRequestComplete(token, 0, arguments, sizeof(char *));
	else if (request == 2)
		env->OnRequestComplete(token, 3, &(int){ 2 }, sizeof(int));
	else if (request == 1)
		env->OnRequestComplete(token, 0, large, 12);
	else if (request == 38)
		env->OnRequestComplete(token, 0, memset(large, '1', sizeof(large) - 1), 0);
	else
		env->OnRequestComplete(token, 0, NULL, 0);
}

static int get_state(void)
{
	return state;
}

const struct radio_functions *RIL_Init(const struct environment *given, int argc, char **argv)
{
	static struct radio_functions functions = { 12, on_request, get_state };

	env = given;
	env->OnUnsolicitedResponse(1000, NULL, 0);
	for (int i = 0; i < argc; i++) {
		size_t used = strlen(arguments);

		snprintf(arguments + used, sizeof(arguments) - used, "%s|", argv[i]);
		if (!strcmp(argv[i], "--fail"))
			return NULL;
		if (!strcmp(argv[i], "--version"))
			functions.version = atoi(argv[i + 1]);
	}
	return &functions;
}
