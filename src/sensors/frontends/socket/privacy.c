/* The privacy switch. It is a file in the state directory, so that no restart turns sensors back
 * on. */
#include <errno.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "sensors/frontends/socket/connection.h"

static const char content[] = "handset privacy 1\n";

static bool find_path(const struct socket_server *server, char path[static PATH_MAX])
{
	const char *directory = hub_state_directory(server->hub);

	return directory && text_format(path, PATH_MAX, "%s/privacy", directory);
}

void privacy_restore(struct socket_server *server)
{
	char path[PATH_MAX];

	if (!find_path(server, path) || access(path, F_OK) < 0)
		return;
	server->privacy = true;
	hub_set_privacy(server->hub, true);
	log_info("privacy is on: no sensor runs until 'handset sensors privacy off'");
}

static int store(const struct socket_server *server, const char *path)
{
	if (!server->privacy)
		return unlink(path) < 0 && errno != ENOENT ? -errno : 0;
	return directory_create(hub_state_directory(server->hub), 0700)
		       ?: file_replace(path, content, sizeof(content) - 1, 0600);
}

int privacy_set(struct socket_server *server, bool on)
{
	char path[PATH_MAX];

	server->privacy = on;
	hub_set_privacy(server->hub, on);

	int error = find_path(server, path) ? store(server, path) : 0;

	if (error)
		return log_fail(-EIO, "the privacy switch will not survive a restart: %s: %s", path,
				strerror(-error));
	return 0;
}
