/* Preloaded into a program: a byte for each allocation goes to the file $ALLOCATIONS. glibc only.
 */
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/macro.h"

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t nmemb, size_t size);
void *__libc_realloc(void *ptr, size_t size);

static int tally = -1;

__attribute__((constructor)) static void open_tally(void)
{
	tally = open(getenv("ALLOCATIONS") ?: "", O_WRONLY | O_APPEND | O_CREAT, 0644);
}

static void *counted(void *memory)
{
	if (tally >= 0 && write(tally, ".", 1) != 1)
		abort();
	return memory;
}

EXPORT void *malloc(size_t size)
{
	return counted(__libc_malloc(size));
}

EXPORT void *calloc(size_t nmemb, size_t size)
{
	return counted(__libc_calloc(nmemb, size));
}

EXPORT void *realloc(void *ptr, size_t size)
{
	return counted(__libc_realloc(ptr, size));
}
