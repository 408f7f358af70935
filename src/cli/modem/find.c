#include "cli/modem/find.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "cli/doctor/doctor.h"
#include "cli/modem/ports.h"
#include "modem/core/values.h"
#include "modem/drivers.h"
#include "modem/transport/port.h"

#define PROBE_MS 400
#define PROBES 3

/* Serial adapters lead to anything but a modem, and MBIM's nodes have the name of QMI's. */
#define OTHER_DRIVERS "cdc_mbim ch341-uart cp210x ftdi_sio huawei_cdc_ncm pl2303"

static bool has_other_driver(const char *root, const char *port)
{
	static const char *const classes[] = { "tty", "usbmisc" };
	char path[PATH_MAX];

	for (size_t i = 0; i < ARRAY_SIZE(classes); i++) {
		text_format(path, sizeof(path), "%s/sys/class/%s%s/device/driver", root, classes[i],
			    strrchr(port, '/'));

		autofree char *driver = realpath(path, NULL);

		if (driver && modem_list_has(OTHER_DRIVERS, strrchr(driver, '/') + 1))
			return true;
	}
	return false;
}

struct probe {
	struct port port;
	char heard[4]; /* the last bytes */
	bool answered;
};

static void received(struct port *port, const uint8_t *bytes, size_t length)
{
	struct probe *probe = container_of(port, struct probe, port);

	for (size_t i = 0; i < length; i++) {
		memmove(probe->heard, probe->heard + 1, sizeof(probe->heard) - 1);
		probe->heard[sizeof(probe->heard) - 1] = (char)bytes[i];
		probe->answered |= memcmp(probe->heard, "\nOK\r", sizeof(probe->heard)) == 0;
	}
}

static void lost(struct port *port, int error)
{
	port_close(port);
}

/* A USB modem also has serial ports for diagnostics, position and sound. 1, 0 or a negative errno.
 */
static int answers_at(const char *name)
{
	autofree struct probe *probe = calloc(1, sizeof(*probe));
	struct loop *loop = loop_new();
	int result = -ENOMEM;

	if (probe && loop) {
		probe->port.received = received;
		probe->port.lost = lost;
		result = port_open(&probe->port, loop, name);
	}
	for (int i = 0; !result && i < PROBES && loop_io_active(&probe->port.io); i++) {
		int64_t end_ns = clock_now_ns() + PROBE_MS * NS_PER_MS;

		port_write(&probe->port, "ATV1\r", strlen("ATV1\r"));
		while (!probe->answered && clock_now_ns() < end_ns)
			loop_dispatch(loop, PROBE_MS / 4);
		result = probe->answered;
	}
	if (result >= 0)
		port_close(&probe->port);
	if (loop)
		loop_free(loop);
	return result;
}

static bool suits(const char *protocol, const char *port)
{
	return !protocol || strcmp(protocol, modem_protocol_of(port)) == 0;
}

bool find_modem(const char *root, const char *protocol, char port[static PATH_MAX])
{
	static const char *const patterns[] = { MODEM_PORT_PATTERNS };
	automatches glob_t found = { 0 };

	*port = '\0';
	if (!*root && suits(protocol, "qrtr") && modem_is_on_qrtr())
		return text_copy(port, PATH_MAX, "qrtr");
	for (size_t i = 0; i < ARRAY_SIZE(patterns); i++)
		look_for(&(struct doctor){ root }, patterns[i], &found);
	for (size_t i = 0; i < found.gl_pathc; i++) {
		const char *name = found.gl_pathv[i];

		if (!suits(protocol, name) || has_other_driver(root, name))
			continue;

		int result = text_after(strrchr(name, '/'), "/tty") ? answers_at(name) : 1;

		/* If no other answers, one that would not open gets to tell why. */
		if (result > 0 || (result < 0 && !*port))
			text_copy(port, PATH_MAX, name);
		if (result > 0)
			break;
	}
	return *port;
}

/* 1 or 0, or -1 if we may not look. */
static int holds(const char *process, const char *port)
{
	automatches glob_t files = { 0 };
	struct stat wanted, open;

	if (stat(port, &wanted) < 0)
		return 0;
	if (!look_for(&(struct doctor){ process }, "/fd/*", &files))
		return S_ISCHR(wanted.st_mode) && !text_after(port, "/dev/pts/") &&
				       text_after(port, "/dev/")
			       ? -1
			       : 0;
	for (size_t i = 0; i < files.gl_pathc; i++) {
		if (stat(files.gl_pathv[i], &open) == 0 && S_ISCHR(open.st_mode) &&
		    open.st_rdev == wanted.st_rdev)
			return 1;
	}
	return 0;
}

void warn_of_modem_manager(const char *root, const char *const ports[static MODEM_PORTS_MAX])
{
	const struct doctor system = { root };
	automatches glob_t processes = { 0 };
	char name[ATTRIBUTE_MAX];

	if (!look_is_running(&system, "ModemManager"))
		return;
	look_for(&system, "/proc/[0-9]*", &processes);
	for (size_t i = 0; i < processes.gl_pathc; i++) {
		/* It reaches a QMI node through libqmi's proxy. */
		if (!modem_list_has("ModemManager qmi-proxy",
				    look_at(processes.gl_pathv[i], "comm", name)))
			continue;
		for (size_t j = 0; j < MODEM_PORTS_MAX && ports[j]; j++) {
			int held = strcmp(ports[j], "qrtr") == 0
					   ? -1
					   : holds(processes.gl_pathv[i], ports[j]);

			if (!held)
				continue;
			log_warning(
				"ModemManager %s %s, and may take replies and messages\n"
				"Borrow the modem with 'mmcli -m any --inhibit', or stop it with 'systemctl stop ModemManager'.",
				held > 0 ? "holds" : "is running, perhaps on", ports[j]);
			return;
		}
	}
}
