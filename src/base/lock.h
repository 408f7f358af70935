/* For the libraries that foreign threads call into. */
#pragma once

#include <pthread.h>

/* Holds a mutex until the end of the scope. */
#define LOCKED(mutex) \
	__typeof__(mutex) locked_ __attribute__((cleanup(unlock_scope), unused)) = lock_scope(mutex)

static inline pthread_mutex_t *lock_scope(pthread_mutex_t *mutex)
{
	pthread_mutex_lock(mutex);
	return mutex;
}

static inline void unlock_scope(pthread_mutex_t **mutex)
{
	pthread_mutex_unlock(*mutex);
}
