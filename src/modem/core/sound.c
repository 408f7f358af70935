/* Runs the sound hook, one run at a time, so that "stop" never overtakes "start". */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/log.h"
#include "modem/core/internal.h"

#define HOOK_SECONDS 10
#define LOOK_MS 20
#define EXIT_CANNOT_RUN 127

int modem_sound_check(const struct modem_config *config)
{
	const char *path = config->sound_hook;
	struct stat status;

	if (!path)
		return 0;

	int error = stat(path, &status) || access(path, X_OK) ? errno
		    : S_ISDIR(status.st_mode)		      ? EISDIR
							      : 0;

	if (error)
		return log_fail(
			-EINVAL,
			"cannot run the sound hook %s: %s\nGive the path of an executable file.",
			path, strerror(error));
	return 0;
}

/*
 * Not as base's helpers are: it keeps the environment, for the user's sound server, and what it
 * starts may outlast it and this program.
 */
static pid_t spawn(const char *path, bool on)
{
	char *const arguments[] = { (char *)path, (char *)(on ? "start" : "stop"), NULL };
	pid_t pid = fork();
	sigset_t none;

	if (pid)
		return pid;
	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
	sigaction(SIGPIPE, &(struct sigaction){ .sa_handler = SIG_DFL }, NULL);
	dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
	dup2(STDERR_FILENO, STDOUT_FILENO);
	execve(path, arguments, environ);
	_exit(EXIT_CANNOT_RUN);
}

static void reap(struct modem *modem)
{
	struct modem_sound_hook *hook = &modem->sound;
	int status = 0;

	if (waitpid(hook->pid, &status, WNOHANG)) {
		hook->pid = 0;
		if (status)
			log_warning("the sound hook's \"%s\" failed with %s %d",
				    hook->told ? "start" : "stop",
				    WIFEXITED(status) ? "status" : "signal",
				    WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status));
	} else if (clock_now_ns() >= hook->deadline_ns) {
		log_warning("ending the sound hook: it has %d s, so start what lasts in the "
			    "background",
			    HOOK_SECONDS);
		kill(hook->pid, SIGKILL);
		hook->deadline_ns = INT64_MAX;
	}
}

/* False once nothing runs or is due. */
static bool advance(struct modem *modem)
{
	struct modem_sound_hook *hook = &modem->sound;

	if (hook->pid)
		reap(modem);
	if (hook->pid || hook->told == hook->on || !modem->config.sound_hook)
		return hook->pid;
	hook->told = hook->on;
	hook->deadline_ns = clock_now_ns() + modem_delay_ns(modem, INT64_C(1000) * HOOK_SECONDS);
	if ((hook->pid = spawn(modem->config.sound_hook, hook->on)) < 0) {
		log_warning("cannot start the sound hook: %s", strerror(errno));
		hook->pid = 0;
	}
	return hook->pid;
}

/* A library has no SIGCHLD, and old kernels no pidfd, so a run that lasts is looked at. */
static void look(struct loop_timer *timer)
{
	struct modem *modem = container_of(timer, struct modem, sound.timer);

	if (advance(modem))
		loop_timer_start(modem->loop, timer, LOOK_MS * NS_PER_MS, look);
}

void modem_sound_follow(struct modem *modem)
{
	bool on = false;

	for (size_t i = 0; modem->phase == MODEM_PHASE_UP && i < modem->calls.count; i++)
		on |= modem->calls.items[i].state < MODEM_CALL_INCOMING;
	if (on == modem->sound.on || modem->phase == MODEM_PHASE_CLOSING)
		return;
	modem->sound.on = on;
	look(&modem->sound.timer);
	modem_tell(modem, &(struct modem_event){ MODEM_EVENT_SOUND, .on = on });
}

void modem_sound_finish(struct modem *modem)
{
	loop_timer_stop(&modem->sound.timer);
	/* One that has been killed and still stays is left to the system. */
	while (advance(modem) &&
	       (modem->sound.deadline_ns != INT64_MAX || modem->sound.told != modem->sound.on))
		usleep(LOOK_MS * 1000);
}
