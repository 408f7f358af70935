#include "sensors/sources.h"

#include <errno.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"

static const struct source_driver *const drivers[] = {
	&ssc_driver,	  &smgr_driver, &iio_driver,	&akm8976_driver,
	&mediatek_driver, &hal_driver,	&socket_driver, &replay_driver,
};

struct sources {
	size_t count;
	struct {
		const struct source_driver *driver;
		void *state;
	} open[];
};

static int refuse_spec(const char *spec)
{
	char known[256] = "";

	for (size_t i = 0; i < ARRAY_SIZE(drivers); i++) {
		size_t length = strlen(known);

		if (drivers[i])
			text_format(known + length, sizeof(known) - length, "%s%s",
				    length ? ", " : "", drivers[i]->usage);
	}
	return log_fail(-EINVAL, "'%s' is not a source\nThe sources are: %s.", spec, known);
}

static int open_driver(struct sources *sources, struct hub *hub, const struct source_driver *driver,
		       const char *argument)
{
	int error = driver->open(hub, argument, &sources->open[sources->count].state);

	if (!error)
		sources->open[sources->count++].driver = driver;
	/* -EINVAL is kept for a spec that makes no sense. */
	return error == -EINVAL ? -EIO : error;
}

static int open_spec(struct sources *sources, struct hub *hub, const char *spec)
{
	for (size_t i = 0; i < ARRAY_SIZE(drivers); i++) {
		const char *rest = drivers[i] ? text_after(spec, drivers[i]->name) : NULL;

		if (rest && !rest[0] && !drivers[i]->needs_argument)
			return open_driver(sources, hub, drivers[i], NULL);
		if (rest && rest[0] == ':' && rest[1] && strchr(drivers[i]->usage, ':'))
			return open_driver(sources, hub, drivers[i], rest + 1);
	}
	return refuse_spec(spec);
}

/* One kind of hardware that fails to open is no reason to go without the others. */
static void open_detected(struct sources *sources, struct hub *hub)
{
	for (size_t i = 0; i < ARRAY_SIZE(drivers); i++)
		if (drivers[i] && drivers[i]->detect && drivers[i]->detect())
			open_driver(sources, hub, drivers[i], NULL);
}

int sources_open(struct hub *hub, const char *const *specs, size_t count, struct sources **sources)
{
	struct sources *opened = calloc(1, sizeof(*opened) + MAX(count, ARRAY_SIZE(drivers)) *
								     sizeof(opened->open[0]));
	int error = 0;

	if (!opened)
		return log_fail(-ENOMEM, "out of memory");
	if (!count)
		open_detected(opened, hub);
	for (size_t i = 0; i < count && !error; i++)
		error = open_spec(opened, hub, specs[i]);

	if (error)
		sources_close(opened);
	else
		*sources = opened;
	return error;
}

void sources_close(struct sources *sources)
{
	for (size_t i = sources ? sources->count : 0; i--;)
		sources->open[i].driver->close(sources->open[i].state);
	free(sources);
}

bool sources_are_complete(const struct sources *sources)
{
	for (size_t i = 0; i < sources->count; i++)
		if (sources->open[i].driver->is_complete &&
		    !sources->open[i].driver->is_complete(sources->open[i].state))
			return false;
	return true;
}
