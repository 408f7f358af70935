/*
 * When the fixed list is made, and what is in it. Android asks once, at boot, and ordinary programs
 * never see a sensor that misses it.
 */
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "sensors/driver.h"
#include "sensors/frontends/hal/hal.h"
#include "sensors/sources.h"

#define STEP_NS (100 * NS_PER_MS)

/* A source may think that it is complete while a chip is still being probed. */
#define FIRST_RUN_QUIET_NS NS_PER_S
#define NO_ACCELEROMETER_QUIET_NS (10 * NS_PER_S)

/* Android's watchdog restarts a system server that has waited for a minute. */
#define FIRST_RUN_LIMIT_NS (30 * NS_PER_S)
#define LATER_RUN_LIMIT_NS (10 * NS_PER_S)

/* So long after the start, a sensor that is missing is gone and not late. */
#define FORGET_NS (60 * NS_PER_S)

/* The hub keeps the place of a sensor that has left, and lets clients wait for its return. */
static bool reserve(struct hub *hub, struct handset_sensor *description)
{
	static const struct sensor_ops never_called;
	const struct handset_sensor *sensors[HUB_MAX_SENSORS];
	struct sensor *sensor = sensor_add(hub, description, &never_called, NULL);
	size_t count = hub_list(hub, sensors);
	bool listed = false;

	for (size_t i = 0; sensor && i < count && !listed; i++) {
		listed = !strcmp(sensors[i]->id, description->id);
		if (listed)
			*description = *sensors[i];
	}
	sensor_remove(sensor);
	return listed;
}

/* It only stands in for hardware that is late, which must remain the default of its type. */
static bool is_stand_in(const struct last_run *run, const struct handset_sensor *sensor)
{
	return run->count && sensor->flags & HANDSET_FLAG_VIRTUAL && !last_run_has(run, sensor->id);
}

static void make_list(struct hal *hal)
{
	struct last_run *run = &hal->listing.last_run;
	const struct handset_sensor *present[HUB_MAX_SENSORS], *chosen[HUB_MAX_SENSORS];
	size_t present_count = hub_list(hal->hub, present), count = 0;

	for (size_t i = 0; i < present_count; i++)
		if (!is_stand_in(run, present[i]))
			chosen[count++] = present[i];
	for (size_t i = 0, room = HUB_MAX_SENSORS - present_count; i < run->count && room; i++) {
		if (hub_has_id(hal->hub, run->sensors[i].id) ||
		    !reserve(hal->hub, &run->sensors[i]))
			continue;
		log_info("%s is listed from the last run, and silent until it is back",
			 run->sensors[i].id);
		chosen[count++] = &run->sensors[i];
		room--;
	}
	for (size_t i = 0; i < present_count; i++)
		if (is_stand_in(run, present[i]))
			chosen[count++] = present[i];
	entries_make_list(hal, chosen, count);
}

/* Returns whether it has kept a sensor that is missing. */
static bool remember(struct hal *hal, bool may_forget)
{
	struct last_run *run = &hal->listing.last_run;
	autofree struct last_run *next = calloc(1, sizeof(*next));
	const struct handset_sensor *present[HUB_MAX_SENSORS];
	size_t count = hub_list(hal->hub, present);

	if (!next)
		return false;
	for (size_t i = 0; i < count; i++)
		if (!(present[i]->flags & HANDSET_FLAG_DYNAMIC))
			next->sensors[next->count++] = *present[i];
	count = next->count;
	may_forget &= sources_are_complete(hal->sources);
	for (size_t i = 0; i < run->count && next->count < HUB_MAX_SENSORS && !may_forget; i++)
		if (!last_run_has(next, run->sensors[i].id))
			next->sensors[next->count++] = run->sensors[i];

	/* The hub gives out the handles anew in each run. */
	bool changed = next->count != run->count;

	for (size_t i = 0; i < next->count; i++) {
		run->sensors[i].handle = next->sensors[i].handle;
		changed |= memcmp((const char *)&run->sensors[i], (const char *)&next->sensors[i],
				  sizeof(run->sensors[i])) != 0;
		run->sensors[i] = next->sensors[i];
	}
	run->count = next->count;
	if (changed)
		last_run_save(run, hub_state_directory(hal->hub));
	return run->count > count;
}

static void keep_up(struct loop_timer *timer)
{
	struct hal *hal = container_of(timer, struct hal, listing.timer);
	int64_t forget_ns = hal->listing.started_ns + FORGET_NS;
	bool may_forget = clock_now_ns() >= forget_ns;

	if (remember(hal, may_forget) && !may_forget)
		loop_timer_start_at(hal->loop, timer, forget_ns, keep_up);
}

static int64_t quiet_needed_ns(const struct hal *hal)
{
	if (hal->listing.last_run.count)
		return STEP_NS;
	return hub_find_default(hal->hub, HANDSET_SENSOR_ACCELEROMETER) ? FIRST_RUN_QUIET_NS
									: NO_ACCELEROMETER_QUIET_NS;
}

static void look_again(struct loop_timer *timer)
{
	struct hal *hal = container_of(timer, struct hal, listing.timer);
	const struct hal_listing *listing = &hal->listing;
	int64_t now_ns = clock_now_ns();
	int64_t limit_ns = listing->last_run.count ? LATER_RUN_LIMIT_NS : FIRST_RUN_LIMIT_NS;
	bool complete = sources_are_complete(hal->sources);

	if (now_ns - listing->started_ns < limit_ns &&
	    (!complete || now_ns - listing->changed_ns < quiet_needed_ns(hal))) {
		loop_timer_start(hal->loop, timer, STEP_NS, look_again);
		return;
	}
	if (!complete)
		log_warning("a source is still starting, but Android's boot cannot wait longer");
	make_list(hal);
	keep_up(timer);
	hal->listed = true;
	pthread_cond_broadcast(&hal->changed);
}

void listing_start(struct hal *hal)
{
	last_run_load(&hal->listing.last_run, hub_state_directory(hal->hub));
	hal->listing.started_ns = hal->listing.changed_ns = clock_now_ns();
	loop_timer_start(hal->loop, &hal->listing.timer, STEP_NS, look_again);
}

void listing_changed(struct hal *hal)
{
	hal->listing.changed_ns = clock_now_ns();
	if (hal->listed)
		loop_timer_start(hal->loop, &hal->listing.timer, STEP_NS, keep_up);
}

void listing_stop(struct hal *hal)
{
	loop_timer_stop(&hal->listing.timer);
	if (hal->listed)
		remember(hal, true);
}
