/* Who may use the rild socket. Whoever does can make calls and read messages. */
#pragma once

#include <stdbool.h>
#include <sys/socket.h>
#include <sys/types.h>

/* Android's user and group "radio", which oFono also takes on to connect. */
#define ACCESS_RADIO_ID 1001
/* No user was named: uid 1001 is let in, unless the peer is somebody's ordinary account. */
#define ACCESS_DEFAULT_USER ((uid_t)-1)

/* Root, the daemon's own user and `user` are let in. Logs the cause of a refusal. */
bool access_is_allowed(int fd, const struct ucred *peer, uid_t user);
