/* The table of drivers, and the choice among them. */
#include "modem/drivers.h"

#include <errno.h>
#include <string.h>
#include <strings.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "modem/core/internal.h"

/* One row for each `const struct modem_driver`. The first takes the ports that none claims. */
/* clang-format off */
#define DRIVERS(ROW) \
	ROW(at_driver) \
	ROW(qmi_driver)
/* clang-format on */

#define DECLARATION(driver) extern const struct modem_driver driver;
#define ADDRESS(driver) &(driver),

DRIVERS(DECLARATION)
const struct modem_driver *const modem_drivers[] = { DRIVERS(ADDRESS) NULL };

const char *modem_driver_name(size_t driver)
{
	return modem_drivers[driver] ? modem_drivers[driver]->name : NULL;
}

const char *modem_driver_title(size_t driver)
{
	return modem_drivers[driver] ? modem_drivers[driver]->title : NULL;
}

const void *modem_find_operation(const struct modem_driver *driver, enum modem_request_kind kind)
{
	const void *row;

	for (size_t i = 0; (row = driver->operations(i)); i++) {
		for (const enum modem_request_kind *its = row; *its; its = row) {
			if (*its == kind)
				return row;
			row = (const char *)row + driver->operation_size;
		}
	}
	return NULL;
}

bool modem_driver_supports(size_t driver, enum modem_request_kind kind)
{
	return modem_request_is(kind, MODEM_ANSWERED_BY_CORE) ||
	       modem_find_operation(modem_drivers[driver], kind);
}

const char *modem_driver_caveat(size_t driver, enum modem_request_kind kind)
{
	for (const struct modem_caveat *row = modem_drivers[driver]->caveats; row && row->kind;
	     row++) {
		if (row->kind == kind)
			return row->text;
	}
	return NULL;
}

static bool claims(const struct modem_driver *driver, const char *path)
{
	const char *slash = strrchr(path, '/');

	return driver->claims && driver->claims(slash ? slash + 1 : path);
}

static const struct modem_driver *find_driver(const struct modem_config *config)
{
	autofree char *target = realpath(config->ports[0], NULL);

	for (const struct modem_driver *const *driver = modem_drivers; *driver; driver++) {
		if (config->protocol ? strcasecmp(config->protocol, (*driver)->name) == 0
				     : claims(*driver, config->ports[0]) ||
					       (target && claims(*driver, target)))
			return *driver;
	}
	return config->protocol ? NULL : modem_drivers[0];
}

const char *modem_protocol_of(const char *port)
{
	return find_driver(&(struct modem_config){ { port } })->name;
}

static const struct modem_option *find_option(const struct modem_driver *driver, const char *name)
{
	for (const struct modem_option *row = driver->options; row && row->name; row++) {
		if (strcmp(row->name, name) == 0)
			return row;
	}
	return NULL;
}

static bool takes_setting(const struct modem_driver *driver, const char *name)
{
	for (const struct modem_driver *const *other = modem_drivers; *other; other++) {
		const struct modem_option *option = find_option(*other, name);

		if (option && (*other == driver || option->advisory))
			return true;
	}
	return false;
}

int modem_choose_driver(const struct modem_config *config, const struct modem_driver **out)
{
	const struct modem_driver *driver = find_driver(config);

	if (!driver)
		return log_fail(-EINVAL, "there is no modem protocol \"%s\"", config->protocol);
	if (driver->ports_max < MODEM_PORTS_MAX && config->ports[driver->ports_max])
		return log_fail(-EINVAL, "too many ports: %s takes %zu", driver->title,
				driver->ports_max);
	for (size_t i = 0; i < MODEM_PORTS_MAX && config->ports[i]; i++) {
		if (port_check_name(config->ports[i]) < 0)
			return -EINVAL;
	}
	for (size_t i = 0; i < MODEM_SETTINGS_MAX && config->settings[i].name; i++) {
		if (config->settings[i].value && !takes_setting(driver, config->settings[i].name))
			return log_fail(-EINVAL, "%s does not take --%s", driver->title,
					config->settings[i].name);
	}
	*out = driver;
	return 0;
}

const char *modem_option(const struct modem *modem, const char *name)
{
	const struct modem_setting *settings = modem->config.settings;

	for (size_t i = 0; i < MODEM_SETTINGS_MAX && settings[i].name; i++) {
		if (strcmp(settings[i].name, name) == 0)
			return settings[i].value;
	}
	return NULL;
}

const char *modem_protocol_title(const struct modem *modem)
{
	return modem->driver->title;
}

bool modem_has_trait(const struct modem *modem, enum modem_trait trait)
{
	const struct modem_driver *driver = modem->driver;

	return (driver->traits | (driver->found_traits ? driver->found_traits(modem->state) : 0)) &
	       trait;
}
