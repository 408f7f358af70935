/*
 * The source "mediatek": picks the kernel's interface, and surveys it on a thread until the sensor
 * hub, if there is one, has started.
 */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>

#include "base/backoff.h"
#include "base/cleanup.h"
#include "base/log.h"
#include "base/thread.h"
#include "sensors/config/config.h"
#include "sensors/drivers/common/mediatek/interface.h"
#include "sensors/sources.h"

#define PATIENCE_MS 3000
#define PAUSE_MS 500
/* A kernel without a hub may look for ever like one whose hub is late. */
#define PROMPT_SURVEYS 120u
#define LONGEST_PAUSE_MS (3600 * 1000)

struct mediatek {
	struct hub *hub;
	const struct mtk_interface *interface;
	struct mtk_session *session;
	struct loop_io io;
	pthread_t thread;

	/* The thread's: */
	int fd;
	struct mtk_phone phone;
};

static const struct mtk_interface *find_interface(int root)
{
	static const struct mtk_interface *const interfaces[] = { &mtk_hf_interface,
								  &mtk_sensors1_interface };

	for (size_t i = 0; root >= 0 && i < ARRAY_SIZE(interfaces); i++)
		if (interfaces[i]->is_there(root))
			return interfaces[i];
	return NULL;
}

static bool is_news(const struct mtk_survey *survey, const struct mtk_phone *phone)
{
	return !phone->surveys || survey->is_final || survey->count != phone->last.count ||
	       survey->is_starting != phone->last.is_starting;
}

static void *keep_surveying(void *data)
{
	struct mediatek *source = data;
	struct mtk_phone *phone = &source->phone;
	struct pollfd hang_up = { source->fd, POLLIN };
	int64_t pause_ms;

	do {
		struct mtk_survey survey = { 0 };

		source->interface->survey(phone, &survey);
		if (is_news(&survey, phone))
			send(source->fd, &survey, sizeof(survey), MSG_NOSIGNAL);
		phone->last = survey;
		phone->surveys++;
		pause_ms = backoff_pause(phone->surveys - MIN(phone->surveys, PROMPT_SURVEYS),
					 PAUSE_MS, LONGEST_PAUSE_MS);
	} while (!phone->last.is_final && poll(&hang_up, 1, (int)pause_ms) <= 0);
	return NULL;
}

/* Subscriptions outlast the moment between the two sessions. */
static void take_survey(struct loop_io *io, uint32_t events)
{
	struct mediatek *source = container_of(io, struct mediatek, io);
	struct mtk_survey survey;

	if (recv(io->fd, &survey, sizeof(survey), MSG_DONTWAIT) != sizeof(survey))
		return;
	mtk_session_free(source->session);
	source->session =
		mtk_session_new(source->hub, source->interface, source->phone.root, &survey);
	if (!source->session)
		log_error("out of memory");
}

static void close_source(void *data)
{
	struct mediatek *source = data;

	loop_io_close(&source->io);
	pthread_join(source->thread, NULL);
	mtk_session_free(source->session);
	close(source->fd);
	close(source->phone.root);
	free(source);
}

static int start_surveys(struct mediatek *source)
{
	int ends[2];

	if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) < 0)
		return -errno;
	source->fd = ends[1];

	int error = loop_io_start(hub_loop(source->hub), &source->io, ends[0], EPOLLIN, take_survey)
			    ?: thread_spawn(&source->thread, keep_surveying, source);

	if (error) {
		loop_io_stop(&source->io);
		close(ends[0]);
		close(ends[1]);
	}
	return error;
}

static int open_source(struct hub *hub, const char *argument, void **result)
{
	const char *root_path = argument ?: "/";
	autoclose int root = open(root_path, O_PATH | O_DIRECTORY | O_CLOEXEC);

	if (root < 0)
		return log_fail(-errno, "cannot open %s: %m", root_path);

	autofree struct mediatek *source = calloc(1, sizeof(*source));

	if (!source)
		return log_fail(-ENOMEM, "out of memory");
	source->hub = hub;
	source->phone.root = root;
	source->phone.also_has = config_get(hub_config(hub), "mediatek", "also_has");
	source->interface = find_interface(root);
	if (!source->interface)
		return log_fail(-ENODEV,
				"no MediaTek sensor below %s: there is no node such as "
				"dev/m_acc_misc or dev/hf_manager\n"
				"They come with MediaTek's Android kernels. On a mainline kernel, "
				"use the source iio.",
				root_path);

	int error = start_surveys(source);

	if (error)
		return log_fail(error, "cannot start a thread: %s", strerror(-error));
	take_fd(&root);
	/* The first client should see the sensors of a kernel that is ready. */
	if (poll(&(struct pollfd){ source->io.fd, POLLIN }, 1, PATIENCE_MS) > 0)
		take_survey(&source->io, EPOLLIN);
	*result = take_pointer(source);
	return 0;
}

static bool detect(void)
{
	autoclose int root = open("/", O_PATH | O_DIRECTORY | O_CLOEXEC);

	return find_interface(root);
}

static bool is_complete(void *data)
{
	const struct mediatek *source = data;

	return source->session && !source->session->survey.is_starting;
}

const struct source_driver mediatek_driver = {
	.name = "mediatek",
	.usage = "mediatek[:ROOT]",
	.detect = detect,
	.open = open_source,
	.close = close_source,
	.is_complete = is_complete,
};
