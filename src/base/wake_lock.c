#include "base/wake_lock.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>

#include "base/file.h"
#include "base/log.h"
#include "base/text.h"

#define RENEWAL_NS NS_PER_S

void wake_lock_hold(struct wake_lock *lock, bool *holding)
{
	int64_t now_ns = clock_now_ns();
	char request[96];

	lock->holders += !*holding;
	*holding = true;
	if (now_ns < lock->renew_after_ns)
		return;

	lock->renew_after_ns = now_ns + RENEWAL_NS;
	text_format(request, sizeof(request), "%s %" PRId64, lock->name,
		    WAKE_LOCK_TIMEOUT_NS + RENEWAL_NS);

	int error = file_write_text(AT_FDCWD, "/sys/power/wake_lock", request);

	if (error && error != -ENOENT)
		log_limited("cannot take a wake lock: %s\n"
			    "It needs CAP_BLOCK_SUSPEND and write access to /sys/power/wake_lock.",
			    strerror(-error));
}

void wake_lock_release(struct wake_lock *lock, bool *holding)
{
	if (!*holding)
		return;
	*holding = false;
	if (--lock->holders)
		return;
	lock->renew_after_ns = 0;
	file_write_text(AT_FDCWD, "/sys/power/wake_unlock", lock->name);
}
