#include "laf/host/interrupt.h"

#include <errno.h>
#include <signal.h>
#include <unistd.h>

#include "base/file.h"
#include "base/log.h"

static volatile sig_atomic_t interrupted;
static bool deferred;

static void note_signal(int number)
{
	static const char notice[] =
		"\nStopping at a safe point. A second Ctrl-C stops at once, even in a write.\n";
	int saved_errno = errno;

	if (number == SIGINT)
		fd_write_all(STDERR_FILENO, notice, sizeof(notice) - 1);
	interrupted = 1;
	errno = saved_errno;
}

static void catch_signal(int number, int flags)
{
	struct sigaction action = { .sa_handler = note_signal, .sa_flags = flags }, old;

	/* What nohup has switched off stays off. */
	if (!sigaction(number, NULL, &old) && old.sa_handler != SIG_IGN)
		sigaction(number, &action, NULL);
}

void laf_interrupt_catch(void)
{
	interrupted = 0;
	catch_signal(SIGINT, (int)SA_RESETHAND);
	catch_signal(SIGTERM, (int)SA_RESETHAND);
	catch_signal(SIGHUP, 0);
	/* A closed pipe or a file size limit must not end the process in the middle of a write. */
	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);
}

bool laf_interrupted(void)
{
	return interrupted && !deferred;
}

int laf_interrupt_check(void)
{
	return laf_interrupted() ? log_fail(-EINTR, "interrupted") : 0;
}

void laf_interrupt_defer(bool on)
{
	deferred = on;
}
