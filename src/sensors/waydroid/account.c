#include "sensors/waydroid/account.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <pwd.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>

#include "base/cleanup.h"
#include "base/log.h"

#define NOBODY_ID 65534
#define STATE_IN(parent)                                                      \
	{                                                                     \
		parent "/" WAYDROID_USER, parent "/" WAYDROID_USER "/sensors" \
	}

/* The second serves a read-only system, until it is switched off. */
static const struct {
	const char *directory, *file;
} homes[] = { STATE_IN("/var/lib"), STATE_IN("/run") };

static const char *claim_home(uid_t uid, gid_t gid)
{
	for (size_t i = 0; i < ARRAY_SIZE(homes); i++) {
		mkdir(homes[i].directory, 0755);

		autoclose int fd =
			open(homes[i].directory, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);

		if (fd >= 0 && !fchown(fd, uid, gid))
			return homes[i].file;
	}
	log_warning("cannot write to %s, so the list of sensors is not kept", homes[0].directory);
	return NULL;
}

int waydroid_leave_root(const char **roster_path)
{
	if (geteuid()) {
		*roster_path = claim_home(geteuid(), getegid());
		return 0;
	}

	const struct passwd *user = getpwnam(WAYDROID_USER);
	uid_t uid = user ? user->pw_uid : NOBODY_ID;
	gid_t gid = user ? user->pw_gid : NOBODY_ID;

	*roster_path = claim_home(uid, gid);
	/* The user's groups may be what opens the service's socket. */
	if ((user ? initgroups(WAYDROID_USER, gid) : setgroups(0, NULL)) < 0 ||
	    setresgid(gid, gid, gid) < 0 || setresuid(uid, uid, uid) < 0 ||
	    prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) < 0)
		return log_fail(-errno, "cannot give up root: %s", strerror(errno));
	return 0;
}
