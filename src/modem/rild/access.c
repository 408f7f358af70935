#include "modem/rild/access.h"

#include <errno.h>
#include <grp.h>
#include <pwd.h>
#include <string.h>
#include <unistd.h>

#include "base/log.h"

#define RADIO_ACCOUNT "radio"
#define TRUSTED_GROUP "handset-radio"
#define PEER_GROUPS_MAX 1024
#define ENTRY_BYTES_MAX 16384

/*
 * Where uid 1001 has no account, only root can take it on. A look-up that fails counts as an
 * account. The _r forms are needed because a vendor library has threads of its own.
 */
static bool is_ordinary_account(uid_t uid)
{
	char text[ENTRY_BYTES_MAX];
	struct passwd entry, *found = NULL;
	int error = getpwuid_r(uid, &entry, text, sizeof(text), &found);

	if (error)
		return error != ENOENT;
	return found && strcmp(found->pw_name, RADIO_ACCOUNT) != 0;
}

/*
 * oFono changes only its effective ids, and so keeps the groups of its unit or of root's shell.
 * The kernel notes them at connect(). The real uid in /proc proves nothing: by the time that we
 * look, the peer may have run a set-uid program.
 */
static bool has_trusted_group(int fd)
{
	char text[ENTRY_BYTES_MAX];
	struct group entry, *trusted = NULL;
	gid_t groups[PEER_GROUPS_MAX];
	socklen_t size = sizeof(groups);

	if (getsockopt(fd, SOL_SOCKET, SO_PEERGROUPS, groups, &size) < 0)
		return false;
	getgrnam_r(TRUSTED_GROUP, &entry, text, sizeof(text), &trusted);
	for (size_t i = 0; i < size / sizeof(*groups); i++)
		if (groups[i] == 0 || (trusted && groups[i] == trusted->gr_gid))
			return true;
	return false;
}

bool access_is_allowed(int fd, const struct ucred *peer, uid_t user)
{
	uid_t expected = user == ACCESS_DEFAULT_USER ? ACCESS_RADIO_ID : user;

	if (peer->uid == 0 || peer->uid == geteuid())
		return true;
	if (peer->uid != expected) {
		log_limited("refusing process %d: its user %u is neither root nor user %u\n"
			    "Name the telephony stack's user with --user.",
			    peer->pid, peer->uid, expected);
		return false;
	}
	if (user != ACCESS_DEFAULT_USER || has_trusted_group(fd) || !is_ordinary_account(expected))
		return true;
	log_limited("refusing process %d: user %u is an ordinary account here\n"
		    "If it is the telephony stack, start it with the group " TRUSTED_GROUP
		    ", as oFono's unit does after a restart, or give --user %u.",
		    peer->pid, expected, expected);
	return false;
}
