#include "modem/frontends/ril/options.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "base/android.h"
#include "base/bytes.h"
#include "base/command.h"
#include "base/log.h"
#include "base/text.h"
#include "modem/drivers.h"

#define WORDS_MAX 64

static struct modem_config parsed;
static struct flag_list devices;
static const char *socket_path, *client_id;
static int64_t tcp_port, timeout_percent = 100;
static bool complete;
static int dialect_index = -1;

/* The letters are those of Android's reference library. */
static const struct flag flags[] = {
	FLAG_LIST("device", "PATH", &devices,
		  "The modem's port, or qrtr; repeat it for further AT ports", .letter = 'd'),
	FLAG_INT("port", "PORT", &tcp_port, 1, UINT16_MAX, "A TCP port on loopback instead",
		 .letter = 'p'),
	FLAG_STRING("socket", "PATH", &socket_path, "A Unix socket instead", .letter = 's'),
	FLAG_STRING("interface", "NAME", &parsed.interface,
		    "The network interface of data calls (default: the modem's own)"),
	FLAG_INT("timeout-percent", "N", &timeout_percent, 1, 1000,
		 "Scale every timeout (default 100)"),
	FLAG_BOOL("log-private", &parsed.log_private, "Let debug logs show PINs and messages"),
	FLAG_CHOICE("dialect", RIL_DIALECT_NAMES, &dialect_index,
		    "Whose layouts to use (default: legacy, or on Android by its version)"),
	FLAG_STRING("client", "ID", &client_id, "Ignored; Android's rild adds it", .letter = 'c'),
};

static int check_options(int count, char **operands)
{
	static char address[sizeof("unix:") + PATH_MAX];

	if ((devices.count > 0) + (tcp_port > 0) + (socket_path != NULL) != 1)
		return command_misuse("name the modem with one of -d PATH, -p PORT and -s PATH");
	if (devices.count > MODEM_PORTS_MAX)
		return command_misuse("-d can be given at most %d times", MODEM_PORTS_MAX);
	if (tcp_port)
		text_format(address, sizeof(address), "tcp:%" PRId64, tcp_port);
	if (socket_path)
		text_format(address, sizeof(address), "unix:%s", socket_path);
	parsed.ports[0] = address;
	memcpy(parsed.ports, devices.items, devices.count * sizeof(*parsed.ports));
	modem_flags_apply(&parsed);
	parsed.timeout_percent = (int)timeout_percent;
	complete = true;
	return 0;
}

static const struct command command = {
	.name = "libhandset-ril.so",
	.summary = "Android's vendor RIL for AT and QMI modems",
	.example = "handset-rild -l libhandset-ril.so -- -d /dev/ttyUSB2 -d /dev/ttyUSB3\n"
		   "handset-rild -l libhandset-ril.so -- -d qrtr",
	COMMAND_FLAGS(flags),
	.more_flags = modem_flag,
	.run = check_options,
};

int options_parse(int argc, char **argv, struct modem_config *config,
		  const struct ril_dialect **dialect)
{
	/* The daemon's vector need not end with NULL, nor outlive RIL_Init. */
	static char text[PATH_MAX];
	struct writer store = writer_from(text, sizeof(text));
	char *words[WORDS_MAX + 2] = { NULL };

	for (int i = 1; i < argc && i <= WORDS_MAX; i++) {
		words[i] = text + store.length;
		writer_bytes(&store, argv[i], strlen(argv[i]) + 1);
	}
	if (argc > WORDS_MAX + 1 || !writer_ok(&store))
		return log_fail(-E2BIG, "%s takes at most %d arguments, of %zu bytes in all",
				command.name, WORDS_MAX, sizeof(text));
	command_main(&command, MAX(argc, 1), words);
	*config = parsed;
	*dialect = dialect_index < 0 ? ril_dialect_for_android(android_api_level())
				     : &ril_dialects[dialect_index];
	return complete ? 0 : -EINVAL;
}
