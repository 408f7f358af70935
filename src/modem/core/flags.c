/* Makes command-line flags of the table of drivers. */
#include <string.h>

#include "base/text.h"
#include "modem/core/internal.h"
#include "modem/drivers.h"

#define APPEND(array, ...) \
	text_format((array) + strlen(array), sizeof(array) - strlen(array), __VA_ARGS__)

static char protocols[128];
static int protocol; /* 0 for "auto", and then the drivers */
static const struct flag protocol_flag = FLAG_CHOICE(
	"protocol", protocols, &protocol, "What the modem speaks (default: by the device's name)");

static const char *sound_hook;
static const struct flag hook_flag =
	FLAG_STRING("sound-hook", "PROGRAM", &sound_hook,
		    "Run this with 'start' when a call needs sound, and with 'stop' after it");

static struct option_flag {
	struct flag flag;
	char help[160];
	const char *value;
	bool on;
} options[MODEM_SETTINGS_MAX];
static size_t option_count;

static void add_option(const struct modem_option *option)
{
	struct option_flag *made = options;

	while (made < options + option_count && strcmp(made->flag.name, option->name) != 0)
		made++;
	if (made < options + option_count || option_count == ARRAY_SIZE(options))
		return;
	option_count++;
	APPEND(made->help, "%s", option->help);
	for (size_t i = 0; option->choice && option->choice(i); i++)
		APPEND(made->help, "%s%s",
		       !i		       ? ": "
		       : option->choice(i + 1) ? ", "
					       : " or ",
		       option->choice(i));
	if (option->value_name)
		made->flag = (struct flag)FLAG_STRING(option->name, option->value_name,
						      &made->value, made->help);
	else
		made->flag = (struct flag)FLAG_BOOL(option->name, &made->on, made->help);
}

static void make_flags(void)
{
	APPEND(protocols, "auto");
	for (const struct modem_driver *const *driver = modem_drivers; *driver; driver++) {
		APPEND(protocols, "|%s", (*driver)->name);
		for (const struct modem_option *row = (*driver)->options; row && row->name; row++)
			add_option(row);
	}
}

const struct flag *modem_flag(size_t index)
{
	if (!protocols[0])
		make_flags();
	if (!index)
		return &protocol_flag;
	if (index <= option_count)
		return &options[index - 1].flag;
	return index == option_count + 1 ? &hook_flag : NULL;
}

void modem_flags_apply(struct modem_config *config)
{
	config->protocol = protocol ? modem_driver_name((size_t)protocol - 1) : NULL;
	config->sound_hook = sound_hook;
	for (size_t i = 0; i < option_count; i++)
		config->settings[i] =
			(struct modem_setting){ options[i].flag.name,
						options[i].on ? "" : options[i].value };
}
