/* Variables that release what they hold on leaving scope, so that errors can return early. */
#pragma once

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define autofree __attribute__((cleanup(cleanup_free), unused))
#define autoclose __attribute__((cleanup(close_fd), unused))
#define autofclose __attribute__((cleanup(cleanup_fclose), unused))

/* Hands the pointer on and leaves NULL behind. */
#define take_pointer(pointer)                        \
	({                                           \
		__typeof__(pointer) taken = pointer; \
		(pointer) = NULL;                    \
		taken;                               \
	})

/* Hands the descriptor on and leaves -1 behind. */
static inline int take_fd(int *fd)
{
	int taken = *fd;

	*fd = -1;
	return taken;
}

/* Closes the descriptor unless it is negative, and leaves -1 behind. */
static inline void close_fd(int *fd)
{
	if (*fd >= 0)
		close(take_fd(fd));
}

static inline void cleanup_free(void *pointer)
{
	free(*(void **)pointer);
}

static inline void cleanup_fclose(FILE **file)
{
	if (*file)
		fclose(*file);
}
