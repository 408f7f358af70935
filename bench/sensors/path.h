/* A way from a source of samples to their reader, through another process. */
#pragma once

#include <stdio.h>
#include <stdlib.h>

#include "base/macro.h"

#define BATCH_MAX 32

struct path {
	void (*open)(char **arguments);
	void (*ask_for_batches)(void);	    /* optional */
	void (*send)(size_t records);	    /* one message */
	size_t (*receive)(size_t *dropped); /* waits; returns how many records came */
};

/* A process that does nothing but recv and send. */
extern const struct path relay_path;

/* handset-sensord, with us as its Sensor Core. Arguments: our socket, the simulator's, the
 * service's. */
extern const struct path service_path;

static inline void require(bool condition, const char *what)
{
	if (condition)
		return;
	perror(what);
	_Exit(EXIT_FAILURE);
}
