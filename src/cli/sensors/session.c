#include "cli/sensors/session.h"

#include <errno.h>
#include <string.h>

#include "base/clock.h"
#include "base/log.h"
#include "base/text.h"
#include "cli/sensors/commands.h"
#include "sensors/libhandset/admin.h"
#include "sensors/model/types.h"

#define APPEARANCE_WAIT_NS (2 * NS_PER_S)

static const struct {
	int error;
	const char *text;
} causes[] = {
	{ -EPERM, "only root may do that\nRun the command with sudo." },
	{ -EUSERS,
	  "this user has too many connections to it\nEnd some programs that use sensors." },
	{ -EDQUOT, "this user's programs hold too much of the service's memory\n"
		   "End some, or ask for less latency." },
	{ -ETIMEDOUT, "the service does not answer\nRestart handset-sensord." },
	{ -ENOTCONN, "the service has gone\nStart handset-sensord again." },
	{ -EBUSY, "another program is doing that\nSee who with 'handset sensors dump'." },
	{ -EACCES, "permission denied\nJoin the group that owns the socket, or run as root." },
	{ -EPROTOTYPE,
	  "that socket belongs to another program\nGive the path that handset-sensord listens on." },
};

int session_fail(int error, const char *what)
{
	const char *cause = strerror(-error);

	for (size_t i = 0; i < ARRAY_SIZE(causes); i++)
		if (causes[i].error == error)
			cause = causes[i].text;
	return log_fail(error, "cannot %s: %s", what, cause);
}

int session_open(struct session *session)
{
	const char *path = handset_socket_path(sensors_socket_path);
	int error = handset_connect(path, &session->handset);
	char what[256];

	if (error == -ENOENT || error == -ECONNREFUSED)
		return log_fail(error,
				"the sensor service is not running at %s\n"
				"Start handset-sensord, or give its socket with --socket.",
				path);
	text_format(what, sizeof(what), "reach the sensor service at %s", path);
	return error ? session_fail(error, what) : 0;
}

void session_close(struct session *session)
{
	handset_close(session->handset);
}

static int add_handle(struct session *session, int32_t handle)
{
	const struct handset_sensor *sensors;
	int count = handset_list(session->handset, &sensors);

	for (size_t i = 0; i < session->count; i++)
		if (session->sensors[i].handle == handle)
			return 0;
	if (session->count == SESSION_MAX_SENSORS)
		return log_fail(-E2BIG, "too many sensors: the limit is %d", SESSION_MAX_SENSORS);
	for (int i = 0; i < count; i++) {
		if (sensors[i].handle == handle) {
			session->sensors[session->count++] = sensors[i];
			return 0;
		}
	}
	return session_fail(count < 0 ? count : -ENODEV, "describe a sensor");
}

static int refuse_name(struct session *session, const char *name)
{
	const struct handset_sensor *sensors;
	int count = handset_list(session->handset, &sensors);
	char names[1500] = "";

	for (int i = 0; i < count; i++) {
		size_t length = strlen(names);

		text_format(names + length, sizeof(names) - length, "%s%s", i ? ", " : "",
			    sensors[i].type_name);
	}
	if (count <= 0)
		return log_fail(-ENOENT,
				"there is no sensor '%s': the service has no sensors at all\n"
				"Run 'handset doctor' to see what is missing.",
				name);
	return log_fail(-ENOENT, "there is no sensor '%s'\nChoose from 'handset sensors list': %s.",
			name, names);
}

int session_add(struct session *session, const char *name)
{
	int64_t deadline_ns = clock_now_ns() + (sensor_type_by_name(name) ? APPEARANCE_WAIT_NS : 0);
	struct handset_event notice;
	int handle;

	while ((handle = handset_find(session->handset, name)) == -ENOENT) {
		int64_t left_ms = (deadline_ns - clock_now_ns()) / NS_PER_MS;

		if (left_ms <= 0)
			return refuse_name(session, name);
		handset_read(session->handset, &notice, 1, (int)left_ms);
	}
	return handle < 0 ? session_fail(handle, "list the sensors") : add_handle(session, handle);
}

int session_open_with(struct session *session, int count, char **names, const int32_t *usual,
		      size_t usual_count)
{
	int error = session_open(session);

	for (int i = 0; i < count && !error; i++)
		error = session_add(session, names[i]);
	for (size_t i = 0; !count && i < usual_count && !error; i++) {
		int handle = handset_find(session->handset, sensor_type_find(usual[i])->name);

		error = handle > 0 ? add_handle(session, handle) : 0;
	}
	return error || session->count ? error
				       : refuse_name(session, sensor_type_find(usual[0])->name);
}

int session_subscribe(struct session *session, double rate_hz, double latency_ms)
{
	for (size_t i = 0; i < session->count; i++) {
		int error = handset_subscribe(session->handset, session->sensors[i].handle,
					      rate_hz ? (int64_t)(1e9 / rate_hz) : 0,
					      (int64_t)(latency_ms * 1e6));
		char what[80];

		text_format(what, sizeof(what), "start %s", session->sensors[i].type_name);
		if (error)
			return session_fail(error, what);
	}
	if (handset_privacy(session->handset, PRIVACY_UNCHANGED) > 0)
		log_warning("privacy is on: nothing will come until 'handset sensors privacy off'");
	return 0;
}
