#pragma once

#include <pthread.h>
#include <signal.h>

/* Starts a thread that takes no signals: they belong to whichever program embeds our code. */
static inline int thread_spawn(pthread_t *thread, void *(*run)(void *), void *data)
{
	sigset_t all, before;

	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);

	int error = -pthread_create(thread, NULL, run, data);

	pthread_sigmask(SIG_SETMASK, &before, NULL);
	return error;
}
