#include "base/child.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/memfd.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <termios.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/text.h"

#define SYSTEM_DIRECTORIES "/usr/sbin:/sbin"
#define LEAVE_MS 500
#define LEAVE_STEP_MS 2
#define EXIT_NOT_STARTED 127

/* The last is CHILD_FILE. udhcpc takes 3 and 4 for itself, whatever they hold. */
static const int places[] = { STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO, 9 };
#define DESCRIPTORS ARRAY_SIZE(places)

static bool find_in(const char *directories, const char *name, char path[static PATH_MAX])
{
	while (directories && *directories) {
		int length = (int)strcspn(directories, ":");

		if (*directories == '/' &&
		    text_format(path, PATH_MAX, "%.*s/%s", length, directories, name) &&
		    access(path, X_OK) == 0)
			return true;
		directories += length + (directories[length] == ':');
	}
	return false;
}

bool child_find(const char *name, char path[static PATH_MAX])
{
	return find_in(getenv("PATH"), name, path) || find_in(SYSTEM_DIRECTORIES, name, path);
}

static int reap(struct child *child)
{
	int status = -1;

	loop_io_close(&child->terminal);
	for (int ms = 0; !waitpid(child->pid, &status, ms > LEAVE_MS ? 0 : WNOHANG);
	     ms += LEAVE_STEP_MS) {
		if (ms == LEAVE_MS)
			kill(child->pid, SIGKILL);
		usleep(LEAVE_STEP_MS * 1000);
	}
	loop_io_close(&child->output);
	child->pid = 0;
	return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

void child_stop(struct child *child)
{
	if (!child_runs(child))
		return;
	kill(child->pid, SIGTERM);
	reap(child);
}

static void read_output(struct loop_io *io, uint32_t events)
{
	struct child *child = container_of(io, struct child, output);
	char text[1024];
	ssize_t count = read(io->fd, text, sizeof(text));
	pid_t pid = child->pid;

	if (!count || (count < 0 && errno != EAGAIN && errno != EINTR))
		child->ended(child, reap(child));
	for (ssize_t i = 0; i < count && child->pid == pid; i++) {
		if (text[i] == '\n') {
			child->line[child->length] = '\0';
			child->length = 0;
			child->said(child, child->line);
		} else if (child->length < sizeof(child->line) - 1) {
			child->line[child->length++] = text[i];
		}
	}
}

static void read_terminal(struct loop_io *io, uint32_t events)
{
	struct child *child = container_of(io, struct child, terminal);
	uint8_t bytes[2048];
	ssize_t count = read(io->fd, bytes, sizeof(bytes));

	if (count > 0)
		child->received(child, bytes, (size_t)count);
	else if (!count || (errno != EAGAIN && errno != EINTR))
		loop_io_close(io);
}

void child_send(struct child *child, const void *bytes, size_t length)
{
	if (loop_io_active(&child->terminal))
		fd_write_all(child->terminal.fd, bytes, length);
}

void child_hold(struct child *child, bool held)
{
	if (loop_io_active(&child->terminal))
		loop_io_set_events(&child->terminal, held ? 0 : EPOLLIN);
}

/* Returns the helper's end, or -1 with errno set. */
static int open_terminal(int *own_end)
{
	struct termios settings;
	char name[64];

	*own_end = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
	if (*own_end < 0 || unlockpt(*own_end) < 0 || ptsname_r(*own_end, name, sizeof(name)) ||
	    tcgetattr(*own_end, &settings) < 0)
		return -1;
	cfmakeraw(&settings);
	return tcsetattr(*own_end, TCSANOW, &settings) < 0
		       ? -1
		       : open(name, O_RDWR | O_NOCTTY | O_CLOEXEC);
}

/* The parent may have threads, so nothing here takes a lock. */
static void become(const char *const *arguments, int fds[static DESCRIPTORS], pid_t parent)
{
	static char path[] = "PATH=/usr/bin:/bin:" SYSTEM_DIRECTORIES;
	sigset_t none;

	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
	/* A terminal's interrupt is the parent's to handle, which then ends the helper in order. */
	setsid();
	prctl(PR_SET_PDEATHSIG, SIGTERM);
	for (size_t i = 0; i < DESCRIPTORS; i++)
		fds[i] = fcntl(fds[i], F_DUPFD_CLOEXEC, places[DESCRIPTORS - 1] + 1);
	for (size_t i = 0; i < DESCRIPTORS; i++) {
		if (dup2(fds[i], places[i]) < 0)
			_exit(EXIT_NOT_STARTED);
	}
	if (getppid() == parent)
		execve(arguments[0], (char *const *)(uintptr_t)arguments, (char *[]){ path, NULL });
	_exit(EXIT_NOT_STARTED);
}

int child_start(struct child *child, struct loop *loop, const char *const *arguments,
		const char *file)
{
	autoclose int terminal = -1;
	autoclose int input = child->received ? open_terminal(&terminal)
					      : open("/dev/null", O_RDONLY | O_CLOEXEC);
	autoclose int memory = input < 0 ? -1 : (int)syscall(SYS_memfd_create, "file", MFD_CLOEXEC);
	pid_t parent = getpid();
	int ends[2];

	if (memory < 0 || fd_write_all(memory, file, strlen(file)) < 0 ||
	    pipe2(ends, O_CLOEXEC) < 0)
		return -errno;

	autoclose int output = ends[0], its_output = ends[1];
	pid_t pid = fork();

	if (pid < 0)
		return -errno;
	if (!pid)
		become(arguments, (int[]){ input, its_output, its_output, memory }, parent);
	child->pid = pid;
	child->length = 0;
	fcntl(output, F_SETFL, O_NONBLOCK);

	int error = loop_io_start(loop, &child->output, output, EPOLLIN, read_output);

	if (!error)
		take_fd(&output);
	if (!error && terminal >= 0)
		error = loop_io_start(loop, &child->terminal, terminal, EPOLLIN, read_terminal);
	if (error)
		child_stop(child);
	else
		take_fd(&terminal);
	return error;
}
