#include "sim/pty.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <termios.h>

#include "base/cleanup.h"
#include "base/log.h"

static int create(struct pty *pty, const char *link)
{
	struct termios settings;
	struct stat status;
	char name[64];

	pty->fd = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
	if (pty->fd < 0 || unlockpt(pty->fd) < 0 || ptsname_r(pty->fd, name, sizeof(name)))
		return -errno;
	pty->held_fd = open(name, O_RDWR | O_NOCTTY | O_CLOEXEC);
	if (pty->held_fd < 0 || tcgetattr(pty->held_fd, &settings) < 0)
		return -errno;
	cfmakeraw(&settings);
	if (!lstat(link, &status) && S_ISLNK(status.st_mode))
		unlink(link);
	if (tcsetattr(pty->held_fd, TCSANOW, &settings) < 0 || symlink(name, link) < 0)
		return -errno;
	pty->link = link;
	return 0;
}

int pty_open(struct pty *pty, const char *link)
{
	*pty = (struct pty){ .fd = -1, .held_fd = -1 };

	int error = create(pty, link);

	if (error) {
		pty_close(pty);
		log_error("cannot create a terminal at %s: %s", link, strerror(-error));
	}
	return error;
}

void pty_close(struct pty *pty)
{
	if (pty->link)
		unlink(take_pointer(pty->link));
	close_fd(&pty->held_fd);
	close_fd(&pty->fd);
}
